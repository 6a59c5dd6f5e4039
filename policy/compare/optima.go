package compare

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/exact"
)

const (
	// An optimum that nobody asked for is solved only if it takes a few seconds.
	quickWork   = 2.5e6
	quickBudget = 20 * time.Second
)

// optima finds the yardsticks of one reel size, from few reels to many.
type optima struct {
	*runner
	boundG, randomG float64
	// met says that fewer reels reached the bound, as more then do by leaving some idle.
	met bool
	// givenUp says that fewer reels were already too much.
	givenUp bool
}

// next returns the yardstick, and adds exact to the outcomes if it was asked for.
func (o *optima) next(ctx context.Context, problem policy.Problem, outcomes round) (Yardstick, error) {
	y := Yardstick{Reels: problem.Reels, Kind: Bound, WasteG: o.boundG}
	asked := slices.Contains(o.Policies, "exact")
	switch {
	case o.met:
		y.Kind = Optimum
		if asked {
			outcomes["exact"] = outcome{method: Certified, waste: policy.Estimate{MeanG: o.boundG, ErrorG: exact.ToleranceG}}
		}
		return y, nil
	case problem.Reels == 1 && !asked:
		// One reel leaves no choice.
		y.Kind, y.WasteG = Optimum, o.randomG
		return y, nil
	case o.givenUp || !problem.Floor.Ideal():
		return y, nil
	}
	training := o.Training
	training.Progress = func(done float64) { o.showProgress("Solving exactly", problem, simulatedShare+done*(1-simulatedShare)) }
	if !asked {
		size, err := exact.Measure(problem, training.MemoryBytes)
		o.givenUp = err != nil || size.Work > quickWork
		if o.givenUp {
			return y, nil
		}
		training.Budget = quickBudget
	}
	solved, err := exact.Solve(ctx, problem, training)
	if errors.Is(err, exact.ErrTooLarge) {
		o.givenUp = true
		o.note("exact is left out from %s on: %v.", describe(problem), err)
		return y, nil
	} else if err != nil {
		return y, err
	}
	b := solved.Optimum()
	o.met, o.givenUp = b.HighG <= o.boundG+exact.ToleranceG, !asked && !b.Tight()
	if b.Tight() {
		y.Kind, y.WasteG = Optimum, max(b.MidG(), o.boundG)
	} else if asked {
		y.WasteG = max(b.LowG, o.boundG)
		o.note("exact ran out of time for %s, so its bracket is wide: give a longer budget.", describe(problem))
	}
	if asked {
		outcomes["exact"] = outcome{method: Certified, waste: policy.Estimate{MeanG: max(b.MidG(), o.boundG), ErrorG: (b.HighG - b.LowG) / 2}}
	}
	return y, nil
}
