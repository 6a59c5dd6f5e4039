package shop

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/policy/internal/worth"
	"github.com/lastgram/lastgram/policy/plan"
)

const (
	// DefaultBudget is the training that lastgram plan does unless told otherwise.
	DefaultBudget = 90 * time.Second
	// workPerSecond is the work that a second of budget buys. A core of a desktop
	// computer does it in a little under a second.
	workPerSecond = 72e6
	// networkShare of the work trains the network. The rest is for trials.
	networkShare = 0.9
	// leastNetworkWork is too little for a network to beat the table.
	leastNetworkWork = 10e6
)

// Training says how much to train.
type Training struct {
	// Budget sets the amount of work, so a busy machine gives the same result as
	// an idle one, and only takes longer. A core of a desktop computer ends within
	// the budget. Zero gives the table alone.
	Budget time.Duration
	Seed   uint64
	// Progress, if set, is told the share done, from 0 to 1, every few hundredths
	// of a second of work. It may sleep, to leave the processor to others.
	Progress func(done float64)
	// TimeUsed, if set, returns the share that has passed of the time allowed.
	// Training then does less where it must to end in time, as on a small board.
	TimeUsed func() float64
}

// Trained is the outcome of training.
type Trained struct {
	// Worth serves every pool of the shop. It is the table alone unless the
	// network did as well in a trial: see its Trained method.
	Worth *plan.Worth
	// Trial is the worth's result on fresh jobs, and Untrained the table's on the
	// same jobs. Both have no jobs if the budget allowed no trial.
	Trial, Untrained Result
}

// Train makes a worth for a shop whose pools are all like its first. A shop
// whose jobs may change reels midway needs no network, and a pool of more than
// 16 reels gets none.
func Train(ctx context.Context, s Shop, t Traffic, training Training) (Trained, error) {
	if err := t.Validate(s); err != nil {
		return Trained{}, err
	}
	s.Pools = slices.Repeat(s.Pools[:1], len(s.Pools))
	work := max(training.Budget.Seconds(), 0) * workPerSecond
	setup := s.setup(t, t.choices())
	model := worth.Solve(setup)
	table := model
	suitsNetwork := !s.Midway && s.Pools[0].Reels <= worth.MostReels
	if suitsNetwork && networkShare*work >= leastNetworkWork {
		trainer := worth.NewTrainer(setup, s.simplified(t), networkShare*work, training.Seed)
		if err := training.run(ctx, trainer, networkShare*work); err != nil {
			return Trained{}, err
		}
		model = trainer.Finish()
	}
	trials := newTrials(s, t, training, (1-networkShare)*work)
	return trials.choose(ctx, model, table)
}

func (training Training) run(ctx context.Context, trainer *worth.Trainer, work float64) error {
	for ctx.Err() == nil {
		done := max(float64(trainer.Work())/work, training.timeUsed()/networkShare)
		if done >= 1 {
			return nil
		}
		training.report(networkShare * done)
		trainer.Round(done)
	}
	return ctx.Err()
}

func (training Training) timeUsed() float64 {
	if training.TimeUsed == nil {
		return 0
	}
	return training.TimeUsed()
}

func (training Training) report(done float64) {
	if training.Progress != nil {
		training.Progress(done)
	}
}

// choices is about how many jobs a reel can choose among. An idle shop has every
// reel at hand, and so can choose most.
func (t Traffic) choices() float64 {
	return 3 + 7*math.Pow(max(1-t.Load, 0), 4)
}

func (s Shop) setup(t Traffic, choices float64) worth.Setup {
	e := s.Errors
	setup := worth.Setup{Demand: t.Demand, NewReelG: s.Pools[0].ReelG - e.TailG, Guard: s.Guard, GuardSDG: e.guardSDG(0), Choices: choices}
	// Without scales, what is known of a reel falls by exactly what was planned.
	if !e.NoScales {
		setup.Errors = worth.Errors{FillG: e.FillSDG, ReadG: e.ReadSDG, Use: e.UseSD}
	}
	return setup
}

func (s Shop) simplified(t Traffic) worth.Shop {
	shares := t.PoolShares(len(s.Pools))
	slices.SortFunc(shares, func(a, b float64) int { return cmp.Compare(b, a) })
	return worth.Shop{
		Printers: s.Printers, Reels: s.Pools[0].Reels, Shares: shares,
		Load: t.Load, OrderSize: t.OrderSize, SetupH: SetupH, GramsPerHour: t.GramsPerHour,
		ChangeG: s.ChangeG, LongestWaitH: s.LongestWaitH, DelayH: s.DelayH,
	}
}
