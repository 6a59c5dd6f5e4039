package catalog

func dclFamilies() []Family { return nil }
