package catalog

import "github.com/lastgram/lastgram/policy/value"

func valueFamilies() []Family {
	f := family("value", "the least waste now and later, by a network trained on the floor", value.Train, value.Decode)
	f.Presets = []string{"default", "quick"}
	return []Family{f}
}
