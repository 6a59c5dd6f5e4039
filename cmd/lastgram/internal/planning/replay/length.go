package replay

import (
	"context"
	"math"

	"github.com/lastgram/lastgram/policy/shop"
)

const (
	// A replay aims to use up this many reels, which gives its waste to about 5%.
	wantedReels = 1000
	// These bound the jobs that a replay counts, if there is time for them.
	fewestJobs = 10_000
	mostJobs   = 30_000
	// replayMicros is the work that one of the planner's replays may take, in
	// microseconds of a server's core. It is estimated and not timed, so that a
	// seed gives the same answer on any machine.
	replayMicros = 6e6
)

// lengths returns how many jobs to run before counting, and how many to count.
func (m *model) lengths(ctx context.Context) (warmUp, counted int, err error) {
	var openG float64
	for _, pool := range m.shop.Pools {
		openG += float64(pool.Reels) * pool.ReelG
	}
	jobMicros, err := m.plannerMicros(ctx)
	if err != nil {
		return 0, 0, err
	}
	affordable := replayMicros / jobMicros
	// Full reels waste nothing, so counting waits until the most that are tried have been used up.
	warmUp = int(min(3*openG/m.meanGrams(), affordable/2, mostJobs))
	wanted := min(max(wantedReels*m.shop.Pools[0].ReelG/m.meanGrams(), fewestJobs), mostJobs)
	counted = int(min(wanted, affordable-float64(warmUp)))
	if m.MostJobs > 0 {
		counted = min(counted, m.MostJobs)
		warmUp = min(warmUp, m.MostJobs)
	}
	if !m.mix && len(m.jobs) < counted {
		// Whole rounds of the history give each of its jobs the same weight.
		counted -= counted % len(m.jobs)
	}
	return warmUp, counted, nil
}

// plannerMicros estimates the planner's work for one job, which grows with the
// printers, the reels and the part of the queue that it looks at.
func (m *model) plannerMicros(ctx context.Context) (float64, error) {
	const trialJobs, longestWindow = 5000, 8
	jobs, err := m.replayJobs(trialJobs)
	if err != nil {
		return 0, err
	}
	trial, err := shop.Replay(ctx, m.shop, jobs, shop.FirstCome(), shop.Run{Seed: m.Seed})
	if err != nil {
		return 0, err
	}
	// By Little's law.
	waiting := trial.FairWaitH.Mean * trialJobs / math.Max(jobs[trialJobs-1].ArrivalH, 1)
	reels := 0
	for _, pool := range m.shop.Pools {
		reels += pool.Reels
	}
	window := min(waiting, longestWindow)
	return 20 + 18*float64(m.shop.Printers) + 4*float64(reels) + window*(55+2*float64(reels)), nil
}
