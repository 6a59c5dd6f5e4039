package tuner

import (
	"context"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/rules"
)

// A trial's length follows the budget, so that it never takes much longer than the training.
const (
	trialJobsPerSecond            = 100_000
	leastTrialJobs, mostTrialJobs = 50_000, 1_000_000
)

// order is what the trainer is asked to do.
type order struct {
	Sizes  []policy.Size
	ReelG  float64
	Reels  int
	Floor  policy.Floor
	Budget time.Duration
	Seed   uint64
	// InUse is the file of the policy in use, or empty for best-fit.
	InUse []byte
}

// verdict is a new policy, and how it did in a paired simulation.
type verdict struct {
	File                   []byte
	Jobs                   int
	Waste                  policy.Estimate
	OverInUse, OverBestFit policy.Estimate // its savings
	InUseOverBestFit       policy.Estimate
}

func beyondDoubt(saving policy.Estimate) bool { return saving.MeanG > saving.ErrorG }

func (v verdict) wins() bool { return beyondDoubt(v.OverInUse) && beyondDoubt(v.OverBestFit) }

func (v verdict) inUseLoses() bool { return -v.InUseOverBestFit.MeanG > v.InUseOverBestFit.ErrorG }

// fulfil trains a policy, and tries it as it comes back from its file.
func (o order) fulfil(ctx context.Context) (v verdict, err error) {
	problem := policy.Problem{ReelG: o.ReelG, Reels: o.Reels, Floor: o.Floor}
	if problem.Demand, err = policy.NewDemand(o.Sizes); err != nil {
		return v, err
	}
	trained, err := catalog.Train(ctx, "value", problem, policy.Training{Budget: o.Budget, Seed: o.Seed, Workers: 1})
	if err != nil {
		return v, err
	}
	if v.File, err = catalog.Encode(trained); err != nil {
		return v, err
	}
	v.Jobs = min(max(int(o.Budget.Seconds()*trialJobsPerSecond), leastTrialJobs), mostTrialJobs)
	var runs [3]policy.Evaluation
	for i, data := range [][]byte{v.File, o.InUse, nil} {
		var p policy.Policy = rules.BestFit{Floor: o.Floor}
		if len(data) > 0 {
			file, err := catalog.Decode(data)
			if err != nil {
				return v, err
			}
			p = file.Policy
		}
		if runs[i], err = policy.Evaluate(ctx, problem, p, v.Jobs, ^o.Seed); err != nil {
			return v, err
		}
	}
	candidate, inUse, bestFit := runs[0], runs[1], runs[2]
	v.Waste, v.OverInUse, v.OverBestFit = candidate.Waste(), candidate.SavingOver(inUse), candidate.SavingOver(bestFit)
	v.InUseOverBestFit = inUse.SavingOver(bestFit)
	return v, nil
}
