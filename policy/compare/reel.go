package compare

import (
	"context"
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

const (
	// Sizes are tried in steps of half a percent, up to five percent either way.
	sizeStep, sizeSteps = 0.005, 10
	// Any 5% more on a reel saves about 5% of the waste, which is no news.
	notableShare = 3 * sizeStep * sizeSteps
	// noticeableG is 50 g in 1,000 jobs.
	noticeableG = 0.05
	// nearlyAll of the best saving will do, if it comes with a smaller change.
	nearlyAll = 0.9
)

// findBetterReel screens nearby sizes with short runs of best-fit, and confirms one with a full run.
func (r *runner) findBetterReel(ctx context.Context, problem policy.Problem, outcomes round) (*BetterReel, error) {
	base, policySavedG := outcomes[baseline], 0.0
	for _, o := range outcomes {
		policySavedG = max(policySavedG, base.waste.MeanG-o.waste.MeanG)
	}
	tried := nearbySizes(problem)
	showProgress := func(done float64) { r.showProgress("Trying other reel sizes", problem, done) }
	screened, err := r.evaluate(ctx, tried, max(r.Jobs/10, MinJobs), showProgress)
	if err != nil {
		return nil, err
	}
	toBeatG, mostG := max(policySavedG, notableShare*base.waste.MeanG, noticeableG), 0.0
	for _, e := range screened {
		mostG = max(mostG, base.waste.MeanG-e.Waste().MeanG)
	}
	for i, e := range screened {
		savedG := base.waste.MeanG - e.Waste().MeanG
		if savedG <= toBeatG || savedG < nearlyAll*mostG {
			continue
		}
		confirmed, err := r.evaluate(ctx, tried[i:i+1], r.Jobs, func(float64) { showProgress(1) })
		if err != nil {
			return nil, err
		}
		saved := confirmed[0].SavingOver(base.run)
		if saved.MeanG-saved.ErrorG > toBeatG {
			return &BetterReel{
				ReelG: tried[i].problem.ReelG, Reels: problem.Reels, WasteG: confirmed[0].Waste().MeanG,
				SavedKg: saved.MeanG, SavedErrorKg: saved.ErrorG, SavedMoney: saved.MeanG * r.PricePerKg, PolicySavedKg: policySavedG,
			}, nil
		}
	}
	return nil, nil
}

// nearbySizes lists best-fit on reels of whole grams, the nearest first.
func nearbySizes(problem policy.Problem) (nearby []trial) {
	seen := map[float64]bool{problem.ReelG: true}
	for step := 1.0; step <= sizeSteps; step++ {
		for _, sign := range []float64{1, -1} {
			other := problem
			other.ReelG = math.Round(problem.ReelG * (1 + sign*step*sizeStep))
			if !seen[other.ReelG] && other.Validate() == nil {
				seen[other.ReelG], nearby = true, append(nearby, trial{other, rules.BestFit{Floor: other.Floor}})
			}
		}
	}
	return nearby
}
