package value

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
)

// Work is counted in steps, each priced at about the time that it takes a
// server's core, so that a seed and a budget give the same policy every time.
const (
	defaultWork = 90 * time.Second
	quickWork   = 8 * time.Second
	mostWork    = 20 * time.Minute
	// plannedShare of a budget is planned as work. If the machine is too slow
	// even for that, the clock hurries the training.
	plannedShare = 0.6
	// The learner runs on one core, and keeps up with the rollouts on about this many.
	usefulWorkers = 4
	subsetsShare  = 0.1
	// These size the trial that ends the training.
	workPerTrialJob = 50 * time.Microsecond
	fewestTrialJobs = 20_000
)

// These hold a file, with the largest demand that it keeps, to 256 kB.
const (
	wholeRows   = 4400
	subsetsRows = 900
)

// Train learns a policy for the problem, starting from the index. The presets,
// "default" and "quick", fix the work. A budget with no preset sets it.
func Train(ctx context.Context, problem policy.Problem, t policy.Training) (*Policy, error) {
	t.Workers = max(t.Workers, 1)
	work := defaultWork
	preset := strings.ToLower(t.Preset)
	switch {
	case preset == "quick":
		work = quickWork
	case preset == "" && t.Budget > 0:
		work = time.Duration(min(float64(mostWork), plannedShare*float64(t.Budget)*float64(min(t.Workers, usefulWorkers))))
	case preset != "" && preset != "default":
		return nil, fmt.Errorf("value has no preset %q: use default or quick", t.Preset)
	}
	return train(ctx, problem, t, work)
}

func train(ctx context.Context, problem policy.Problem, t policy.Training, work time.Duration) (*Policy, error) {
	began := time.Now()
	start, err := index.Solve(problem)
	if err != nil {
		return nil, err
	}
	specs := networkSpecsFor(problem)
	firsts, bests := make([]checkpoint, len(specs)), make([]checkpoint, len(specs))
	done := 0.0
	// The whole pool comes last, so that it gets any time that is left over.
	for i := len(specs) - 1; i >= 0; i-- {
		c := specs[i]
		schedule := schedule{work: time.Duration(c.share * float64(work))}
		if t.Budget > 0 {
			// A twentieth is kept back for the last round and for writing the file.
			schedule.deadline = began.Add(time.Duration(0.95 * (done + c.share) * float64(t.Budget)))
		}
		if t.Progress != nil {
			schedule.progress = func(part float64) { t.Progress(done + c.share*part) }
		}
		s := newTrainer(problem, layoutFor(problem, c.fewest, c.most, c.rows), start.BiasG, t.Seed, t.Workers)
		firsts[i] = s.checkpoint()
		if bests[i], err = schedule.run(ctx, s); err != nil {
			return nil, err
		}
		done += c.share
	}
	inTime := ctx
	if t.Budget > 0 {
		var cancel context.CancelFunc
		inTime, cancel = context.WithDeadline(ctx, began.Add(t.Budget/50*49))
		defer cancel()
	}
	best, first := policyOf(problem, bests), policyOf(problem, firsts)
	if wastesMore(inTime, problem, best, first, int(work/workPerTrialJob), t.Seed) {
		best = first
	}
	return best, ctx.Err()
}

func policyOf(problem policy.Problem, checkpoints []checkpoint) *Policy {
	p := newPolicy(problem, nil)
	p.unquantized = &floatPolicy{Policy: p}
	for _, g := range checkpoints {
		p.networks, p.unquantized.floats = append(p.networks, g.network), append(p.unquantized.floats, g.float)
	}
	return p
}

// wastesMore tries two policies on the same jobs. The evaluations go by a network's own
// estimates, which can flatter it; this counts grams. A trial that is too short
// to tell, or that runs out of time, finds nothing.
func wastesMore(ctx context.Context, problem policy.Problem, p, other policy.Policy, jobs int, seed uint64) bool {
	if jobs < fewestTrialJobs {
		return false
	}
	// Whoever measures the result may well use the training's seed, and must meet other jobs.
	ours, err := policy.Evaluate(ctx, problem, p, jobs, ^seed)
	if err != nil {
		return false
	}
	theirs, err := policy.Evaluate(ctx, problem, other, jobs, ^seed)
	return err == nil && ours.SavingOver(theirs).MeanG < 0
}

// networkSpec is one network to train.
type networkSpec struct {
	fewest, most, rows int
	share              float64 // of the work
}

func networkSpecsFor(p policy.Problem) []networkSpec {
	groups := ceilDiv(p.Reels, mostReels)
	fewest, most := p.Reels/groups, ceilDiv(p.Reels, groups)
	switch {
	case p.Reels == 1: // there is never a choice
		return []networkSpec{{1, 1, subsetsRows, 0}}
	case fewest == 2:
		return []networkSpec{{fewest, most, wholeRows, 1}}
	}
	return []networkSpec{{fewest, most, wholeRows, 1 - subsetsShare}, {2, fewest - 1, subsetsRows, subsetsShare}}
}
