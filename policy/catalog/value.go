package catalog

func valueFamilies() []Family { return nil }
