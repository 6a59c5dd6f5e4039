package demo

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	timedshop "github.com/lastgram/lastgram/policy/shop"
)

// Outcome is what one way of running the shop made of the generated jobs.
type Outcome struct {
	WasteG  float64 `json:"waste_g"`
	Changes float64 `json:"changes"` // of reels, new ones included
	// WaitH is the mean time from a job's arrival to its start.
	WaitH float64 `json:"wait_h"`
}

// Comparison sets the cell beside two habits, on the same generated jobs. A folder that has
// also printed files, been served or been made by the first release has none.
type Comparison struct {
	Jobs     int     `json:"jobs"`
	Printers int     `json:"printers"`
	Days     float64 `json:"days"`
	// Lastgram's waste is the simulator's truth.
	Lastgram Outcome `json:"lastgram"`
	// Each habit's outcome is the mean of Replays runs, with other fills and errors in each.
	FirstCome Outcome `json:"first_come"`
	Careful   Outcome `json:"careful"`
	Replays   int     `json:"replays"`
}

// compare is empty unless the shop has printed generated jobs, and nothing else.
func (s *shop) compare(ctx context.Context, state *api.State) (Comparison, error) {
	const mostReplays, mostReplayedJobs = 50, 10_000
	w := s.physics.truth()
	at := slices.IndexFunc(state.Pools, func(p api.Pool) bool { return p.Name == industrial().Pool })
	if at < 0 || !w.Comparable {
		return Comparison{}, nil
	}
	jobs, c, err := s.printedJobs()
	if err != nil || len(jobs) == 0 {
		return Comparison{}, err
	}
	c.Printers = w.printersFor(industrial())
	c.Lastgram.WasteG = rounded(w.WasteG)
	c.Replays = min(max(mostReplayedJobs/len(jobs), 1), mostReplays)
	model := s.model(state.Pools[at], c.Printers)
	c.FirstCome, err = replay(ctx, model, jobs, timedshop.FirstCome(), c.Replays)
	if err != nil {
		return Comparison{}, err
	}
	c.Careful, err = replay(ctx, model, jobs, timedshop.Careful(), c.Replays)
	return c, err
}

// printedJobs reads the finished jobs, in order of arrival, and what the cell made of them.
func (s *shop) printedJobs() (jobs []timedshop.Job, c Comparison, err error) {
	submitted, started := map[int]api.Event{}, map[int]api.Event{}
	type numberedJob struct {
		number int
		timedshop.Job
	}
	var finished []numberedJob
	var began time.Time
	err = s.agent.Ledger.Each(1, func(e *api.Event) {
		switch e.Type {
		case api.JobSubmitted:
			submitted[e.Job] = *e
			began = cmp.Or(began, e.Time)
		case api.JobStarted:
			started[e.Job] = *e
		case api.JobFinished:
			order, start := submitted[e.Job].Order, started[e.Job]
			arrivalH := submitted[e.Job].Time.Sub(began).Hours()
			delete(submitted, e.Job)
			delete(started, e.Job)
			grams := order.Needs[0].MM * industrial().gramsPerMM()
			finished = append(finished, numberedJob{e.Job, timedshop.Job{ArrivalH: arrivalH, Hours: order.Seconds / time.Hour.Seconds(), Grams: grams}})
			c.Lastgram.Changes += float64(start.Changes)
			c.Lastgram.WaitH += start.WaitedS / time.Hour.Seconds()
			c.Days = max(c.Days, rounded(e.Time.Sub(began).Hours()/24))
		default:
		}
	})
	slices.SortFunc(finished, func(a, b numberedJob) int { return cmp.Or(cmp.Compare(a.ArrivalH, b.ArrivalH), a.number-b.number) })
	for _, job := range finished {
		jobs = append(jobs, job.Job)
	}
	c.Jobs = len(jobs)
	c.Lastgram.WaitH = rounded(c.Lastgram.WaitH / float64(max(c.Jobs, 1)))
	return jobs, c, err
}

// model is the demo's shop for the simulator, with the cell's risk of running out and as many open reels.
func (s *shop) model(pool api.Pool, printers int) timedshop.Shop {
	queue := s.agent.Config.Layout().Queue
	errs := timedshop.ErrorsOf(s.physics.errors)
	errs.SpoolSDG, errs.TailG = spoolSDG, pool.ReelG-pool.UsableG
	return timedshop.Shop{
		Printers: printers, Pools: []timedshop.Pool{{Reels: min(pool.OpenReels, policy.MaxReels), ReelG: pool.ReelG}},
		Guard: policy.Guard{RunoutRisk: pool.RunoutRisk, UseSD: errs.UseSD}, Errors: errs,
		DelayH: queue.Delay.Hours(), ChangeG: queue.ChangeG,
	}
}

func replay(ctx context.Context, model timedshop.Shop, jobs []timedshop.Job, habit timedshop.Rule, replays int) (Outcome, error) {
	var sum Outcome
	for seed := range uint64(replays) {
		result, err := timedshop.Replay(ctx, model, jobs, habit, timedshop.Run{Seed: seed})
		if err != nil {
			return Outcome{}, err
		}
		sum.WasteG += result.WasteG.Mean * float64(len(jobs))
		sum.Changes += result.Changes.Mean * float64(len(jobs))
		sum.WaitH += result.WaitH.Mean
	}
	n := float64(replays)
	return Outcome{WasteG: rounded(sum.WasteG / n), Changes: rounded(sum.Changes / n), WaitH: rounded(sum.WaitH / n)}, nil
}
