package catalog

import (
	"context"
	"encoding/binary"
	"errors"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/exact"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/rules"
)

func solvedFamilies() []Family {
	return []Family{
		ruleFamily("random", "any reel, by chance",
			func(_ policy.Floor, seed uint64) policy.Policy { return rules.NewRandom(seed) }),
		ruleFamily("first-fit", "the first reel that fits",
			func(f policy.Floor, _ uint64) policy.Policy { return rules.FirstFit{Floor: f} }),
		ruleFamily("best-fit", "the lightest reel that fits",
			func(f policy.Floor, _ uint64) policy.Policy { return rules.BestFit{Floor: f} }),
		family("index", "the reel whose own future the job harms least",
			func(_ context.Context, p policy.Problem, _ policy.Training) (*index.Policy, error) {
				return index.Solve(p)
			},
			index.Decode),
		family("exact", "the optimum, for small problems on the ideal floor", exact.Solve, exact.Decode),
	}
}

// rule is a policy that a floor and a seed define.
type rule struct {
	policy.Policy
	seed uint64
}

func (r rule) MarshalBinary() ([]byte, error) {
	return binary.LittleEndian.AppendUint64(nil, r.seed), nil
}

func ruleFamily(name, summary string, build func(policy.Floor, uint64) policy.Policy) Family {
	return family(name, summary,
		func(_ context.Context, p policy.Problem, t policy.Training) (rule, error) {
			return rule{build(p.Floor, t.Seed), t.Seed}, nil
		},
		func(p policy.Problem, data []byte) (rule, error) {
			if len(data) != 8 {
				return rule{}, errors.New("its seed is not eight bytes long")
			}
			seed := binary.LittleEndian.Uint64(data)
			return rule{build(p.Floor, seed), seed}, nil
		})
}
