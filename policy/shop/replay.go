package shop

import (
	"context"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/policy/plan"
)

// jobsPerCheck is how many jobs pass between two looks at the context.
const jobsPerCheck = 256

// Rule decides what a shop starts.
type Rule struct {
	name   string
	choose func(*plan.Planner, *plan.Snapshot) (plan.Step, bool, error)
	worths []*plan.Worth
}

// FirstCome starts the oldest job: see plan.Planner.FirstCome.
func FirstCome() Rule { return Rule{name: "first-come", choose: (*plan.Planner).FirstCome} }

// Careful is a good operator: see plan.Planner.Careful.
func Careful() Rule { return Rule{name: "careful", choose: (*plan.Planner).Careful} }

// Planned follows the planner. It takes a worth for each pool, where the last
// also serves the pools that remain. With none, the planner is untrained.
func Planned(worths ...*plan.Worth) Rule {
	return Rule{name: "planner", choose: (*plan.Planner).First, worths: worths}
}

// Name is "first-come", "careful" or "planner".
func (r Rule) Name() string { return r.name }

// Run says how to replay jobs.
type Run struct {
	// Seed fixes the errors of reels and readings.
	Seed uint64
	// WarmUp is how many of the first jobs are not counted. A shop begins with
	// full reels, which waste nothing for a while.
	WarmUp int
	// Quick is the planner's: see plan.Snapshot.
	Quick bool
	// Progress, if set, is told the share done, from 0 to 1.
	Progress func(done float64)
	// Started, if set, is told of each job as it starts, those of the warm-up too.
	Started func(Start)
}

// Start is one job's start.
type Start struct {
	// Job is its place among the jobs.
	Job, Printer int
	StartH, EndH float64
	// Reel is the place of the reel that it ends on among the open ones, which are
	// numbered pool by pool. LeftG is what is known to remain on it afterwards.
	Reel  int
	LeftG float64
	// Discards counts the new reels, which took the place of ones that held WasteG.
	Changes, Discards int
	WasteG            float64
}

// Replay runs jobs, which are in order of arrival, through a shop.
func Replay(ctx context.Context, s Shop, jobs []Job, rule Rule, run Run) (Result, error) {
	if err := checkReplay(s, jobs, rule, run); err != nil {
		return Result{}, err
	}
	shares := make([]float64, len(s.Pools))
	for _, job := range jobs {
		shares[job.Pool]++
	}
	for i := range shares {
		shares[i] /= float64(len(jobs))
	}
	sim := newSimulation(s, rule, shares, listed(jobs), run.Seed)
	sim.snapshot.Quick = run.Quick
	counted := newTally(len(jobs)-run.WarmUp, s.ChangeG)
	for started := 0; ; started++ {
		if started%jobsPerCheck == 0 {
			if err := ctx.Err(); err != nil {
				return Result{}, err
			}
			if run.Progress != nil {
				run.Progress(float64(started) / float64(len(jobs)))
			}
		}
		next, ok, err := sim.next()
		if err != nil {
			return Result{}, err
		}
		if !ok {
			return counted.result(), nil
		}
		if run.Started != nil {
			run.Started(sim.describe(next))
		}
		if next.number >= run.WarmUp {
			counted.add(next.number-run.WarmUp, next)
		}
	}
}

// describe is for a start that has just been made.
func (sim *simulation) describe(s start) Start {
	reel := sim.snapshot.Slots[s.printer].Reel
	return Start{
		Job: s.number, Printer: s.printer, StartH: sim.nowH, EndH: sim.printers[s.printer].freeH,
		Reel: reel, LeftG: sim.stock.known[reel].Grams + sim.shop.Errors.TailG,
		Changes: s.changes, Discards: s.discards, WasteG: s.wasteG,
	}
}

func listed(jobs []Job) source {
	return func() (Job, bool) {
		if len(jobs) == 0 {
			return Job{}, false
		}
		job := jobs[0]
		jobs = jobs[1:]
		return job, true
	}
}

func checkReplay(s Shop, jobs []Job, rule Rule, run Run) error {
	if err := s.Validate(); err != nil {
		return err
	}
	if rule.choose == nil {
		return errors.New("the rule is missing")
	}
	if run.WarmUp < 0 || run.WarmUp >= len(jobs) {
		return fmt.Errorf("%d jobs leave none to count after a warm-up of %d", len(jobs), run.WarmUp)
	}
	const mostHours = 1e12
	earliestH := 0.0
	for i, job := range jobs {
		err := check(
			limit{"its pool", float64(job.Pool), 0, float64(len(s.Pools) - 1)},
			limit{"its arrival", job.ArrivalH, earliestH, mostHours},
			limit{"its hours", job.Hours, 0, mostHours},
			limit{"its grams", job.Grams, 0, mostHours})
		if err == nil {
			err = s.checkJob(job.Pool, job.Grams)
		}
		if err != nil {
			return fmt.Errorf("job %d: %w", i+1, err)
		}
		earliestH = job.ArrivalH
	}
	return nil
}
