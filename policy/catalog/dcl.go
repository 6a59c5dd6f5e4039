package catalog

import (
	"context"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/dcl"
)

func dclFamilies() []Family {
	return []Family{
		dclFamily(dcl.MLP, "the paper's network, which rates all reels at once"),
		dclFamily(dcl.AMLP, "the paper's network that rates one reel at a time"),
	}
}

func dclFamily(kind dcl.Kind, summary string) Family {
	return family(string(kind), summary,
		func(ctx context.Context, p policy.Problem, t policy.Training) (*dcl.Policy, error) {
			return dcl.Train(ctx, kind, p, t)
		},
		func(p policy.Problem, data []byte) (*dcl.Policy, error) { return dcl.Decode(kind, p, data) })
}
