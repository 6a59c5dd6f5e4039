package dcl

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

func kinds() []Kind { return []Kind{MLP, AMLP} }

// smallPlan is a preset with fewer samples.
func smallPlan(preset string, kind Kind, problem policy.Problem, samples ...int) plan {
	p := must(newPlan(preset, newFeatures(kind, problem), problem))
	p.samples, p.trialJobs = samples, 100_000
	return p
}

func waste(t *testing.T, problem policy.Problem, p policy.Policy) float64 {
	t.Helper()
	return must(policy.Evaluate(t.Context(), problem, p, 200_000, 9)).Waste().MeanG
}

func TestAFractionOfTheDefaultMatchesThePaper(t *testing.T) {
	problem := paperProblem(3, 2, "ideal")
	for kind, paperG := range map[Kind]float64{MLP: 11.490, AMLP: 12.199} {
		p := must(train(t.Context(), kind, problem, policy.Training{Seed: 1}, smallPlan("default", kind, problem, 25_000, 15_000, 15_000)))
		wasteG, floatG := waste(t, problem, p), waste(t, problem, p.Float())
		if wasteG > 1.03*paperG+0.05 || wasteG > 1.01*floatG+0.02 || p.Note() != "" {
			t.Errorf("%s wastes %.3f g, against %.3f in float and %.3f in the paper; %s", kind, wasteG, floatG, paperG, p.Note())
		}
		restored := must(Decode(kind, problem, must(p.MarshalBinary())))
		if got := waste(t, problem, restored); got != wasteG || restored.Float() != nil {
			t.Errorf("%s wastes %v g after decoding, want %v", kind, got, wasteG)
		}
	}
}

func TestOnAFloorTheNetworkServesFewerReelsToo(t *testing.T) {
	problem := paperProblem(1, 3, "good")
	p := must(train(t.Context(), AMLP, problem, policy.Training{Seed: 1}, smallPlan("default", AMLP, problem, 25_000)))
	for problem.Reels = 2; problem.Reels <= 3; problem.Reels++ {
		if got, indexG := waste(t, problem, p), waste(t, problem, p.start); got > 0.9*indexG {
			t.Errorf("%d reels waste %.2f g, and %.2f with the index", problem.Reels, got, indexG)
		}
	}
}

func TestThePaperPresetHasThePapersSizes(t *testing.T) {
	problem := paperProblem(2, 3, "ideal")
	for kind, networks := range map[Kind]int{MLP: 1, AMLP: 3} {
		p := must(newPlan("Paper", newFeatures(kind, problem), problem))
		if !slices.Equal(p.samples, []int{500_000, 500_000}) || p.scenarios != 100 || p.horizon != 40 || p.warmUp != 300 ||
			!slices.Equal(p.shape.Hidden, []int{512, 256, 128}) || p.batch != 64 || p.networks != networks ||
			p.shaped || p.softness != 0 || p.shape.Binned != 0 {
			t.Errorf("%s has the plan %+v", kind, p)
		}
	}
}

func TestThePapersRecipeLearnsAtASmallSize(t *testing.T) {
	problem := paperProblem(2, 2, "ideal")
	for _, kind := range kinds() {
		plan := smallPlan("paper", kind, problem, 5000)
		plan.shape.Hidden, plan.epochs = []int{64, 64, 32}, 80
		p := must(train(t.Context(), kind, problem, policy.Training{Seed: 1}, plan))
		p = must(Decode(kind, problem, must(p.MarshalBinary())))
		if got := waste(t, problem, p); got > 12 {
			t.Errorf("%s wastes %.2f g, where the index wastes 16.8 and the optimum 7.7", kind, got)
		}
	}
}

func TestASeedGivesOnePolicyOnAnyNumberOfCores(t *testing.T) {
	problem := paperProblem(1, 3, "ideal")
	trained := func(seed uint64, workers int) []byte {
		var reported []float64
		training := policy.Training{Seed: seed, Workers: workers, Progress: func(done float64) { reported = append(reported, done) }}
		p := must(train(t.Context(), MLP, problem, training, smallPlan("", MLP, problem, 10_000, 2000)))
		if len(reported) < 10 || !slices.IsSorted(reported) || reported[len(reported)-1] != 1 || p.Note() != "" {
			t.Errorf("progress was %v; %s", reported, p.Note())
		}
		return must(p.MarshalBinary())
	}
	if first := trained(1, 1); !bytes.Equal(first, trained(1, 5)) || bytes.Equal(first, trained(2, 2)) {
		t.Error("the policy does not depend on the seed alone")
	}
}

func TestTheBestGenerationIsKeptOrElseTheIndex(t *testing.T) {
	problem := paperProblem(1, 2, "ideal")
	start, plan := untrained(MLP, problem), smallPlan("", MLP, problem, 15_000)
	trainer := newTrainer(problem, policy.Training{}, plan, start.start)
	good := trainer.trainGenerations(t.Context(), start)[0]
	var poor []*Policy
	for seed := range uint64(4) {
		poor = append(poor, start.using(dense.Quantize([]*dense.Float{dense.NewFloat(plan.shape, seed)}, make([][][]int16, 1)), sizesUpTo(2)))
	}
	for place := range len(poor) + 1 {
		if trainer.tournament(t.Context(), start, slices.Insert(slices.Clone(poor), place, good)) != good {
			t.Errorf("the best generation was lost from place %d", place)
		}
	}
	if trainer.tournament(t.Context(), start, poor) != start {
		t.Error("a generation worse than the index was kept")
	}
}

// Without their budgets these would take hours.
func TestABudgetEndsAnyTrainingWithAUsablePolicy(t *testing.T) {
	one := must(policy.NewDemand([]policy.Size{{Grams: 1000, Share: 1}}))
	tiny := must(policy.NewDemand([]policy.Size{{Grams: 0.05, Share: 1}, {Grams: 0.3, Share: 1}}))
	for _, problem := range []policy.Problem{
		paperProblem(4, 8, "rough"), paperProblem(4, policy.MaxReels, "ideal"), paperProblem(4, 1, "good"),
		{Demand: one, ReelG: 1000, Reels: 2}, {Demand: tiny, ReelG: 8000, Reels: 3},
	} {
		for _, preset := range []string{"default", "paper"} {
			for _, kind := range kinds() {
				p := must(Train(t.Context(), kind, problem, policy.Training{Preset: preset, Budget: 40 * time.Millisecond}))
				p = must(Decode(kind, problem, must(p.MarshalBinary())))
				if tally := policy.NewSimulation(problem, p, 1).Run(100); tally.Runouts != 0 {
					t.Errorf("%s, %s, %d reels: %+v", kind, preset, problem.Reels, tally)
				}
			}
		}
	}
}

func TestWithNoTimeTheIndexDecidesAndTheNoteSaysSo(t *testing.T) {
	problem := paperProblem(1, 3, "ideal")
	p := must(Train(t.Context(), MLP, problem, policy.Training{Budget: time.Nanosecond}))
	if waste(t, problem, p) != waste(t, problem, p.start) || !strings.Contains(p.Note(), "index") {
		t.Errorf("the policy is not the index; its note is %q", p.Note())
	}
}

func TestTrainingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Train(ctx, AMLP, paperProblem(2, 2, "good"), policy.Training{Preset: "paper", Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestBadOrdersAreRefused(t *testing.T) {
	for want, c := range map[string]struct {
		kind   Kind
		reels  int
		preset string
	}{"use default or paper": {MLP, 2, "huge"}, "use mlp or amlp": {"cnn", 2, ""}, "0 reels": {AMLP, 0, ""}} {
		if _, err := Train(t.Context(), c.kind, paperProblem(1, c.reels, "ideal"), policy.Training{Preset: c.preset}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives the error %v, want %q", c, err, want)
		}
	}
}

func TestEveryPlanHasANetworkThatAFileCanHold(t *testing.T) {
	var sizes []policy.Size
	for grams := range 100 {
		sizes = append(sizes, policy.Size{Grams: float64(20 + grams), Share: 1})
	}
	for _, demand := range []policy.Demand{must(policy.PaperCase(1)), must(policy.NewDemand(sizes))} {
		for _, reels := range []int{2, 8, 9, policy.MaxReels} {
			problem := policy.Problem{Demand: demand, ReelG: 5000, Reels: reels}
			for _, preset := range []string{"default", "paper"} {
				p := must(newPlan(preset, newFeatures(MLP, problem), problem))
				net := dense.Quantize([]*dense.Float{dense.NewFloat(p.shape, 1)}, make([][][]int16, 1))[0]
				if _, _, err := dense.Decode(net.Append(nil)); err != nil || slices.Min(p.samples) < walkSamples {
					t.Errorf("%s for %d reels has %v samples and the error %v", preset, reels, p.samples, err)
				}
			}
		}
	}
}
