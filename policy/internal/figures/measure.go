package main

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
)

// trialSeed is one that no training uses.
const trialSeed = 0x7ab1e

// result is what a row measured.
type result struct {
	BestFit, Index, Int8 policy.Estimate
	// OverFloat is what quantization adds.
	OverFloat policy.Estimate
	Runouts   int
	TrainCPU  time.Duration
	FileBytes int
}

// measure judges the policy as it comes back from its file.
func measure(ctx context.Context, r row) (result, error) {
	problem, err := r.problem()
	if err != nil {
		return result{}, err
	}
	before := cpuTime()
	trained, err := catalog.Train(ctx, r.policy, problem, policy.Training{Seed: r.seed})
	if err != nil {
		return result{}, err
	}
	spent := cpuTime() - before
	twinned, ok := trained.Policy.(interface{ Float() policy.Policy })
	if !ok {
		return result{}, fmt.Errorf("%s has no float form", r.policy)
	}
	data, err := catalog.Encode(trained)
	if err != nil {
		return result{}, err
	}
	stored, err1 := catalog.Decode(data)
	bestFit, err2 := catalog.Train(ctx, "best-fit", problem, policy.Training{})
	index, err3 := catalog.Train(ctx, "index", problem, policy.Training{})
	if err := errors.Join(err1, err2, err3); err != nil {
		return result{}, err
	}
	var runs [4]policy.Evaluation
	for i, p := range []policy.Policy{bestFit.Policy, index.Policy, stored.Policy, twinned.Float()} {
		if runs[i], err = policy.Evaluate(ctx, problem, p, r.jobs(), trialSeed); err != nil {
			return result{}, err
		}
	}
	return result{
		BestFit: runs[0].Waste(), Index: runs[1].Waste(), Int8: runs[2].Waste(), OverFloat: runs[3].SavingOver(runs[2]),
		Runouts: runs[2].Tally.Runouts, TrainCPU: spent, FileBytes: len(data),
	}, nil
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
