package dcl

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
)

// With a budget, each stage may take a share of the time that is left.
const (
	generationsShare = 0.85
	tournamentShare  = 0.6
	subsetsShare     = 0.8
	// A generation may take a third, so a short budget gives a few good
	// generations and not many poor ones.
	generationsAhead = 3
)

// Train learns a policy, and returns the generation that wastes least, which is
// the index itself if none beats it. The presets are "default" and "paper".
// The preset fixes the work, so on one kind of processor a seed gives the same
// policy with any number of workers, unless the budget cuts training short.
func Train(ctx context.Context, kind Kind, problem policy.Problem, training policy.Training) (*Policy, error) {
	if err := validate(kind, problem); err != nil {
		return nil, err
	}
	p, err := newPlan(training.Preset, newFeatures(kind, problem), problem)
	if err != nil {
		return nil, err
	}
	return train(ctx, kind, problem, training, p)
}

func validate(kind Kind, problem policy.Problem) error {
	if kind != MLP && kind != AMLP {
		return fmt.Errorf("there is no network %q: use %s or %s", kind, MLP, AMLP)
	}
	return problem.Validate()
}

type trainer struct {
	problem   policy.Problem
	plan      plan
	seed      uint64
	workers   int
	costModel *costModel
	progress  progress
}

func newTrainer(problem policy.Problem, training policy.Training, p plan, start *index.Policy) *trainer {
	t := &trainer{problem: problem, plan: p, seed: training.Seed, workers: training.Workers, costModel: newCostModel(p, start, problem)}
	if t.workers < 1 {
		t.workers = runtime.GOMAXPROCS(0)
	}
	t.progress.report = training.Progress
	return t
}

func train(ctx context.Context, kind Kind, problem policy.Problem, training policy.Training, p plan) (*Policy, error) {
	budgeted := ctx
	if training.Budget > 0 {
		var cancel context.CancelFunc
		budgeted, cancel = context.WithTimeout(ctx, training.Budget)
		defer cancel()
	}
	start, err := index.Solve(problem)
	if err != nil {
		return nil, err
	}
	t, best := newTrainer(problem, training, p, start), newPolicy(kind, problem, start)
	var generations []*Policy
	if problem.Reels > 1 {
		within(budgeted, generationsShare, func(ctx context.Context) { generations = t.trainGenerations(ctx, best) })
	}
	t.progress.begin(1)
	within(budgeted, tournamentShare, func(ctx context.Context) { best = t.tournament(ctx, best, generations) })
	within(budgeted, subsetsShare, func(ctx context.Context) { t.trySubsets(ctx, best) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t.progress.reach(1)
	return best, nil
}

// trainGenerations returns the generations that follow current, as many as there is time for.
func (t *trainer) trainGenerations(ctx context.Context, current *Policy) []*Policy {
	var generations []*Policy
	var f *fitter
	planned := len(t.plan.samples)
	for g := 0; g < planned && ctx.Err() == nil; g++ {
		r := rand.New(rand.NewPCG(t.seed, uint64(g)))
		if f == nil || t.plan.fresh {
			f = newFitter(current.features, t.plan, t.workers, t.progress.reach, r.Uint64())
		}
		var s *samples
		within(ctx, 1/float64(min(planned-g, generationsAhead)), func(ctx context.Context) {
			t.progress.begin(generationsShare * (float64(g) + t.plan.collectShare) / float64(planned))
			within(ctx, t.plan.collectShare, func(ctx context.Context) { s = t.collect(ctx, current, g, t.plan.samples[g]) })
			t.progress.begin(generationsShare * float64(g+1) / float64(planned))
			f.fit(ctx, s, r)
		})
		if len(s.heads) == 0 {
			break
		}
		current = current.using(f.quantize(s), sizesUpTo(t.problem.Reels))
		current.floats = f.snapshot()
		generations = append(generations, current)
	}
	return generations
}

func newCostModel(p plan, start *index.Policy, problem policy.Problem) *costModel {
	a := &costModel{fade: make([]float32, p.horizon), biasG: []float32{0}}
	for t := range a.fade {
		a.fade[t] = 1
	}
	if !p.shaped {
		return a
	}
	// Fading is the same as averaging over all horizons from a third to the whole.
	for t := range a.fade {
		a.fade[t] = min(1, 1.5*float32(p.horizon-t)/float32(p.horizon))
	}
	a.biasG = make([]float32, int(problem.ReelG+5*problem.Floor.FillSDG)+1)
	for grams := range a.biasG {
		a.biasG[grams] = float32(start.BiasG(float64(grams)))
	}
	return a
}
