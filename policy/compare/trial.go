package compare

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lastgram/lastgram/policy"
)

// trial is one simulation to run.
type trial struct {
	problem policy.Problem
	policy  policy.Policy
}

// evaluate runs the trials on the same jobs, and calls progress from one goroutine at a time.
func (r *runner) evaluate(ctx context.Context, trials []trial, jobs int, progress func(done float64)) ([]policy.Evaluation, error) {
	var progressLock sync.Mutex
	decided := 0
	count := func() {
		progressLock.Lock()
		defer progressLock.Unlock()
		decided += decisionsPerCount
		// The warm-up adds a twentieth, or more where jobs are very light.
		progress(min(float64(decided)/(1.05*float64(jobs)*float64(len(trials))), 1))
	}
	runs := make([]policy.Evaluation, len(trials))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(r.Training.Workers)
	for i, t := range trials {
		group.Go(func() (err error) {
			runs[i], err = policy.Evaluate(ctx, t.problem, &counted{Policy: t.policy, count: count}, jobs, r.jobSeed())
			return err
		})
	}
	return runs, group.Wait()
}

const decisionsPerCount = 1000

// counted lets a long simulation be seen to move.
type counted struct {
	policy.Policy
	count     func()
	decisions int
	// Two of these on one cache line would slow each other's cores.
	_ [64]byte
}

func (c *counted) Score(jobG float64, reelsG, scores []float64) {
	c.decisions++
	if c.decisions == decisionsPerCount {
		c.decisions = 0
		c.count()
	}
	c.Policy.Score(jobG, reelsG, scores)
}
