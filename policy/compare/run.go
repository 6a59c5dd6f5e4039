package compare

import (
	"context"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/bound"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/rules"
)

const (
	biasPoints = 1000
	// leastSwaps gives each stretch of a simulation a few discarded reels.
	leastSwaps = 100
	// simulatedShare is the part of a round's progress that comes before its optimum.
	simulatedShare = 0.8
)

// Run carries out a plan. Without learned policies, the report depends on the
// plan alone, whatever the number of workers.
func Run(ctx context.Context, plan Plan) (Report, error) {
	plan, families, err := plan.checked()
	if err != nil {
		return Report{}, err
	}
	r := runner{Plan: plan, families: families, report: Report{
		Version: Version, Demand: plan.Name, Weights: len(plan.Demand.Sizes()), MeanJobG: plan.Demand.MeanG(),
		Floor: plan.Floor, Jobs: plan.Jobs, Seed: plan.Training.Seed, PricePerKg: plan.PricePerKg,
		Policies: plan.Policies, Reels: plan.Reels, Notes: []string{},
	}}
	for _, reelG := range plan.ReelsG {
		if err := r.compareSize(ctx, reelG); err != nil {
			return Report{}, err
		}
	}
	return r.report, nil
}

type runner struct {
	Plan
	families []catalog.Family
	report   Report

	// rounds counts the numbers of reels, and the searches for a better reel, that are done.
	rounds int
}

// outcome is a policy's waste, with the run behind it if it was simulated.
type outcome struct {
	method  string
	waste   policy.Estimate
	runouts int
	run     policy.Evaluation
}

func simulated(e policy.Evaluation) outcome { return outcome{Simulated, e.Waste(), e.Tally.Runouts, e} }

// savingOver pairs two simulations, whose shared luck then cancels.
func (o outcome) savingOver(other outcome) policy.Estimate {
	if o.method == Simulated && other.method == Simulated {
		return o.run.SavingOver(other.run)
	}
	return policy.Estimate{MeanG: other.waste.MeanG - o.waste.MeanG, ErrorG: other.waste.ErrorG + o.waste.ErrorG}
}

// round is every policy's outcome with one number and size of reels.
type round map[string]outcome

func (r *runner) compareSize(ctx context.Context, reelG float64) error {
	single, err := index.Solve(r.problem(reelG, 1))
	if err != nil {
		return err
	}
	size := ReelSize{ReelG: reelG}
	if size.BoundG, err = bound.WasteG(r.problem(reelG, 1)); err != nil {
		return err
	}
	for i := range biasPoints + 1 {
		w := reelG * float64(i) / biasPoints
		size.Bias = append(size.Bias, BiasPoint{w, single.BiasG(w)})
	}
	optima := optima{runner: r, boundG: size.BoundG, randomG: single.RandomWasteG()}
	var rounds []round
	for _, reels := range r.Reels {
		problem := r.problem(reelG, reels)
		outcomes, err := r.simulateAll(ctx, problem, single)
		if err != nil {
			return err
		}
		yardstick, err := optima.next(ctx, problem, outcomes)
		if err != nil {
			return err
		}
		r.addResults(reelG, yardstick, outcomes)
		size.Yardsticks, rounds = append(size.Yardsticks, yardstick), append(rounds, outcomes)
		r.rounds++
	}
	if swaps := rounds[0][baseline].run.Tally.Swaps; swaps < leastSwaps {
		r.note("The jobs used up only %d reels of %g g, too few to trust the intervals: simulate more jobs.", swaps, reelG)
	}
	size.Advice = r.advise(rounds)
	// Without a recommendation, other sizes are tried with the most reels.
	at := slices.Index(r.Reels, size.Advice.Reels)
	if at < 0 {
		at = len(r.Reels) - 1
	}
	size.BetterReel, err = r.findBetterReel(ctx, r.problem(reelG, r.Reels[at]), rounds[at])
	r.report.Sizes = append(r.report.Sizes, size)
	r.rounds++
	return err
}

// simulateAll trains one policy at a time, since each takes all cores, and then runs them together.
func (r *runner) simulateAll(ctx context.Context, problem policy.Problem, single *index.Policy) (round, error) {
	trainedShare := 0.0
	if slices.ContainsFunc(r.families, func(f catalog.Family) bool { return f.Learned }) {
		trainedShare = 0.7
	}
	policies := []policy.Policy{rules.BestFit{Floor: problem.Floor}}
	for i, f := range r.families {
		switch f.Name {
		case baseline, "exact":
		case single.Name():
			policies = append(policies, single)
		default:
			training := r.Training
			if !f.HasPreset(training.Preset) {
				training.Preset = ""
			}
			training.Progress = func(done float64) {
				r.showProgress("Training "+f.Name, problem, trainedShare*(float64(i)+done)/float64(len(r.families)))
			}
			file, err := catalog.Train(ctx, f.Name, problem, training)
			if err != nil {
				return nil, fmt.Errorf("%s for %s: %w", f.Name, describe(problem), err)
			}
			if noted, ok := file.Policy.(interface{ Note() string }); ok && noted.Note() != "" {
				r.note("%s for %s: %s", f.Name, describe(problem), noted.Note())
			}
			policies = append(policies, file.Policy)
		}
	}
	trials := make([]trial, len(policies))
	for i, p := range policies {
		trials[i] = trial{problem, p}
	}
	runs, err := r.evaluate(ctx, trials, r.Jobs, func(done float64) {
		r.showProgress("Simulating", problem, trainedShare+done*(simulatedShare-trainedShare))
	})
	if err != nil {
		return nil, err
	}
	outcomes := round{}
	for i, p := range policies {
		outcomes[p.Name()] = simulated(runs[i])
	}
	if o, ok := outcomes["random"]; ok {
		// Its simulation serves only to count run-outs.
		outcomes["random"] = outcome{method: Computed, waste: policy.Estimate{MeanG: single.RandomWasteG()}, runouts: o.runouts}
	}
	return outcomes, nil
}

func (r *runner) addResults(reelG float64, y Yardstick, outcomes round) {
	for _, name := range r.Policies {
		o, ok := outcomes[name]
		if !ok {
			continue
		}
		saved := o.savingOver(outcomes[baseline])
		r.report.Results = append(r.report.Results, Result{
			Policy: name, ReelG: reelG, Reels: y.Reels, Method: o.method,
			WasteG: o.waste.MeanG, ErrorG: o.waste.ErrorG, GapG: o.waste.MeanG - y.WasteG, GapTo: y.Kind, Runouts: o.runouts,
			SavedKg: saved.MeanG, SavedErrorKg: saved.ErrorG, SavedMoney: saved.MeanG * r.PricePerKg,
		})
	}
}

// showProgress reports a share of the present round.
func (r *runner) showProgress(task string, problem policy.Problem, done float64) {
	if r.Progress == nil {
		return
	}
	r.Progress(task+", "+describe(problem), (float64(r.rounds)+done)/float64(len(r.ReelsG)*(len(r.Reels)+1)))
}

func (r *runner) note(format string, args ...any) {
	r.report.Notes = append(r.report.Notes, fmt.Sprintf(format, args...))
}

func describe(p policy.Problem) string { return fmt.Sprintf("%d × %g g", p.Reels, p.ReelG) }
