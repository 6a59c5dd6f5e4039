package shop

import (
	"context"
	"errors"

	"github.com/lastgram/lastgram/policy/internal/worth"
	"github.com/lastgram/lastgram/policy/plan"
)

const (
	// trialsAfforded is how many trials share the work. Most shops need two.
	trialsAfforded = 3
	leastTrialJobs = 500
	mostTrialJobs  = 40_000
	// A worth's prices are raised until waits and late jobs are within these
	// shares, which leave room for a trial's noise.
	mostExtraWait = 0.005
	mostLate      = 0.003
	// Trials begin with these prices.
	leastIdleG = 0.1
	leastWaitG = 0.05
	mostRaises = 3
)

var errOutOfTime = errors.New("the time for training has run out")

// trials runs worths through the shop itself, all on the same fresh jobs.
type trials struct {
	shop     Shop
	jobs     []Job
	training Training
	count    int
}

func newTrials(s Shop, t Traffic, training Training, work float64) *trials {
	seed := training.Seed ^ 0x747269616c
	jobs := t.Jobs(s, affordableJobs(s, t, work/trialsAfforded), seed)
	training.Seed = seed
	return &trials{shop: s, jobs: jobs, training: training}
}

// affordableJobs is how many jobs the planner can run with that much work. A
// decision's work grows with the queue and the reels, up to the search's bound.
func affordableJobs(s Shop, t Traffic, work float64) int {
	const (
		leastWork   = 400
		workPerPair = 70
		mostWork    = 70_000
	)
	sim := newSimulation(s, FirstCome(), nil, t.source(s, 1), 1)
	options := float64(s.Pools[0].Reels+s.Printers) / 6
	if s.LongestWaitH > 0 {
		options *= 4
	}
	for jobs := range mostTrialJobs {
		_, _, err := sim.next()
		queue := float64(len(sim.queue) + 1)
		work -= leastWork + float64(40*len(sim.stock.known)) + min(workPerPair*queue*queue*queue*options, mostWork)
		if err != nil || work < 0 {
			return jobs
		}
	}
	return mostTrialJobs
}

// choose sets the model's prices, and returns it unless the table does better.
func (tr *trials) choose(ctx context.Context, model, table *worth.Model) (Trained, error) {
	out := Trained{Worth: (*plan.Worth)(model)}
	if len(tr.jobs) < leastTrialJobs {
		return out, nil
	}
	err := tr.compare(ctx, &out, table)
	if errors.Is(err, errOutOfTime) {
		err = nil
	}
	return out, err
}

func (tr *trials) compare(ctx context.Context, out *Trained, table *worth.Model) error {
	model := (*worth.Model)(out.Worth)
	first := worth.Prices{WaitG: leastWaitG, IdleG: model.Prices().IdleG}
	if tr.shop.LongestWaitH > 0 {
		first.IdleG = leastIdleG
	}
	model = model.WithPrices(first)
	var trial Result
	for raises := 0; ; raises++ {
		var err error
		trial, err = tr.run(ctx, model)
		if err != nil {
			return err
		}
		prices := tr.fairerPrices(model.Prices(), trial)
		if prices == model.Prices() || raises == mostRaises {
			out.Worth = (*plan.Worth)(model)
			break
		}
		model = model.WithPrices(prices)
	}
	if !out.Worth.Trained() {
		out.Trial, out.Untrained = trial, trial
		return nil
	}
	table = table.WithPrices(model.Prices())
	untrained, err := tr.run(ctx, table)
	if err != nil {
		return err
	}
	out.Trial, out.Untrained = trial, untrained
	// A trial is short, and the network seldom does harm, so it gets the benefit
	// of one standard error.
	_, savingG := trial.SavingOver(untrained)
	if savingG.Mean < -savingG.Error/studentT {
		out.Worth = (*plan.Worth)(table)
		out.Trial = untrained
	}
	return nil
}

// fairerPrices raises the price of what a trial had too much of.
func (tr *trials) fairerPrices(prices worth.Prices, trial Result) worth.Prices {
	mayIdle := tr.shop.LongestWaitH > 0
	// With too few reels, jobs wait for reels whatever the prices.
	hasEnoughReels := tr.shop.Pools[0].Reels >= tr.shop.Printers
	waitsTooLong := trial.WaitH.Mean > (1+mostExtraWait)*trial.FairWaitH.Mean+0.001
	if !mayIdle && waitsTooLong && (hasEnoughReels || prices.WaitG < 1) {
		prices.WaitG *= 4
	}
	if mayIdle && trial.Late.Mean > mostLate {
		prices.IdleG *= 5
	}
	return prices
}

func (tr *trials) run(ctx context.Context, model *worth.Model) (Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	progress := func(done float64) {
		trialsDone := min((float64(tr.count)+done)/trialsAfforded, 1)
		tr.training.report(networkShare + (1-networkShare)*trialsDone)
		if tr.training.timeUsed() >= 1 {
			stop(errOutOfTime)
		}
	}
	run := Run{Seed: tr.training.Seed, WarmUp: len(tr.jobs) / 20, Quick: true, Progress: progress}
	result, err := Replay(ctx, tr.shop, tr.jobs, Planned((*plan.Worth)(model)), run)
	tr.count++
	if ctx.Err() != nil {
		return Result{}, context.Cause(ctx)
	}
	return result, err
}
