package policy_test

import (
	"math"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/bound"
	"github.com/lastgram/lastgram/policy/exact"
	"github.com/lastgram/lastgram/policy/index"
)

// slackG covers the index table's float32.
const slackG = 1e-4

func TestTheBiasOfRandomIsTheSumOfSingleReelBiases(t *testing.T) {
	eachSmallProblem(t, func(t *testing.T, m unfolded) {
		single := must(index.Solve(m.Problem))
		gainG, bias := settled(t, m.states, m.naiveRandom)
		if math.Abs(gainG-single.RandomWasteG()) > slackG {
			t.Errorf("random wastes %v, and a single reel %v", gainG, single.RandomWasteG())
		}
		for state, wantG := range bias {
			sumG := 0.0
			for _, w := range m.reels(state) {
				sumG += single.BiasG(w)
			}
			if math.Abs(sumG-wantG) > slackG {
				t.Fatalf("reels %v have bias %v, but theirs add up to %v", m.reels(state), wantG, sumG)
			}
		}
	})
}

func TestAugmentedAndNaiveGainsAgree(t *testing.T) {
	eachSmallProblem(t, func(t *testing.T, m unfolded) {
		naiveG, _ := settled(t, m.states, m.naiveRandom)
		augmentedG, _ := settled(t, m.states*len(m.Demand.Sizes()), m.augmentedRandom)
		if math.Abs(naiveG-augmentedG) > slackG {
			t.Errorf("naive %v, augmented %v", naiveG, augmentedG)
		}
	})
}

func TestIndexIsOneStepOfPolicyImprovement(t *testing.T) {
	eachSmallProblem(t, func(t *testing.T, m unfolded) {
		sizes, p, scores := m.Demand.Sizes(), must(index.Solve(m.Problem)), make([]float64, m.Reels)
		_, bias := settled(t, m.states*len(sizes), m.augmentedRandom)
		for augmented := range bias {
			reelsG, jobG := m.reels(augmented/len(sizes)), sizes[augmented%len(sizes)].Grams
			chosen := policy.Choose(p, jobG, reelsG, scores)
			if worseG := m.augmentedCost(bias, augmented, chosen) - m.augmentedOptimal(bias, augmented); worseG > slackG {
				t.Fatalf("for %v g on %v, reel %d is %v g worse than the improving step", jobG, reelsG, chosen, worseG)
			}
		}
	})
}

func TestFoldedEqualsUnfolded(t *testing.T) {
	eachSmallProblem(t, func(t *testing.T, m unfolded) {
		solved := must(exact.Solve(t.Context(), m.Problem, policy.Training{}))
		wantG, _ := settled(t, m.states*len(m.Demand.Sizes()), m.augmentedOptimal)
		b := solved.Optimum()
		if !b.Tight() || wantG < b.LowG-100*settledG || wantG > b.HighG+100*settledG {
			t.Errorf("the unfolded optimum is %v, and the bracket %+v", wantG, b)
		}
		if playedG := m.gainOf(solved); playedG > b.HighG+slackG {
			t.Errorf("the policy wastes %v, above its bracket %+v", playedG, b)
		}
	})
}

func TestBoundOptimumIndexAndRandomAreInOrder(t *testing.T) {
	eachSmallProblem(t, func(t *testing.T, m unfolded) {
		p, b := must(index.Solve(m.Problem)), must(exact.Solve(t.Context(), m.Problem, policy.Training{})).Optimum()
		boundG, indexG := must(bound.WasteG(m.Problem)), m.gainOf(p)
		if boundG > b.HighG+slackG || b.LowG > indexG+slackG || indexG > p.RandomWasteG()+slackG {
			t.Errorf("bound %v, optimum %+v, index %v, random %v", boundG, b, indexG, p.RandomWasteG())
		}
	})
}

// One size makes the chain periodic, and every policy then wastes each reel's remainder.
func TestASingleSizeConverges(t *testing.T) {
	for _, c := range []struct{ jobG, reelG, jobsPerReel float64 }{
		{3, 1000, 333}, {7.3, 1000, 136}, {0.1, 25, 250}, {501, 1000, 1}, {1000, 1000, 1}, {1016, 5000, 4},
	} {
		for reels := 1; reels <= 2; reels++ {
			p := policy.Problem{Demand: must(policy.NewDemand([]policy.Size{{Grams: c.jobG, Share: 1}})), ReelG: c.reelG, Reels: reels}
			b := must(exact.Solve(t.Context(), p, policy.Training{})).Optimum()
			for name, gotG := range map[string]float64{
				"low": b.LowG, "high": b.HighG, "random": must(index.Solve(p)).RandomWasteG(), "bound": must(bound.WasteG(p)),
			} {
				if wantG := c.reelG/c.jobsPerReel - c.jobG; math.Abs(gotG-wantG) > slackG {
					t.Errorf("%+v on %d reels: %s is %v, want %v", c, reels, name, gotG, wantG)
				}
			}
		}
	}
}
