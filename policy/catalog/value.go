package catalog

import "github.com/lastgram/lastgram/policy/value"

func valueFamilies() []Family {
	return []Family{family("value", "the least waste now and later, by a network trained on the floor", value.Train, value.Decode)}
}
