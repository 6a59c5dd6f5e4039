package tuner

import (
	"context"
	"time"

	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

// A trial's length follows the budget, so that it never takes much longer than the training.
const (
	trialJobsPerSecond            = 1000
	leastTrialJobs, mostTrialJobs = 1000, 40_000
)

// trainRequest is what the trainer is asked to do.
type trainRequest struct {
	Pool     string
	Scenario *scenario
	// Jobs is how many the pool has had. It is also the seed.
	Jobs   int
	Budget time.Duration
	// InUse is the encoded worth that the planner goes by.
	InUse []byte
}

// trainResult is a new worth, and how it did beside the one in use on the same simulated jobs.
type trainResult struct {
	Worth []byte
	Jobs  int
	// CostG is the waste of a job, plus what its reel changes are worth.
	CostG   float64
	SavingG shop.Figure
}

// wins reports whether the saving is larger than its 95% interval.
func (r trainResult) wins() bool { return r.SavingG.Mean > r.SavingG.Error }

// train trains a worth within the budget, and tries it as it comes back from its file.
func (r trainRequest) train(ctx context.Context) (trainResult, error) {
	traffic, err := r.Scenario.traffic()
	if err != nil {
		return trainResult{}, err
	}
	began := time.Now()
	timeUsed := func() float64 { return time.Since(began).Seconds() / r.Budget.Seconds() }
	trained, err := shop.Train(ctx, r.Scenario.Shop, traffic, shop.Training{Budget: r.Budget, Seed: uint64(r.Jobs), TimeUsed: timeUsed})
	if err != nil {
		return trainResult{}, err
	}
	result := trainResult{Jobs: min(max(int(r.Budget.Seconds()*trialJobsPerSecond), leastTrialJobs), mostTrialJobs)}
	result.Worth, err = trained.Worth.MarshalBinary()
	if err != nil {
		return trainResult{}, err
	}
	run := shop.Run{Seed: ^uint64(r.Jobs), WarmUp: result.Jobs / 20, Quick: true}
	jobs := traffic.Jobs(r.Scenario.Shop, run.WarmUp+result.Jobs, run.Seed)
	candidate, err := r.replay(ctx, result.Worth, jobs, run)
	if err != nil {
		return trainResult{}, err
	}
	inUse, err := r.replay(ctx, r.InUse, jobs, run)
	if err != nil {
		return trainResult{}, err
	}
	result.CostG = candidate.CostG.Mean
	_, result.SavingG = candidate.SavingOver(inUse)
	return result, nil
}

// replay plans the jobs by an encoded worth or, with none, by the queue alone.
func (r trainRequest) replay(ctx context.Context, encoded []byte, jobs []shop.Job, run shop.Run) (shop.Result, error) {
	rule := shop.Planned()
	if len(encoded) > 0 {
		worth, err := plan.DecodeWorth(encoded)
		if err != nil {
			return shop.Result{}, err
		}
		rule = shop.Planned(worth)
	}
	return shop.Replay(ctx, r.Scenario.Shop, jobs, rule, run)
}
