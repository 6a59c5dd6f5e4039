package policy

import (
	"context"
	"math"
)

const (
	// batches is how many stretches a run is cut into to judge its noise, and
	// studentT makes a 95% interval of their standard error.
	batches  = 40
	studentT = 2.023
	// warmUpReels is how many reels each slot uses up before counting starts.
	warmUpReels = 50
	// jobsPerCheck is how many jobs pass between two looks at the context.
	jobsPerCheck = 2048
)

// Estimate is a simulated figure in grams per job. Its 95% confidence interval
// is MeanG ± ErrorG.
type Estimate struct {
	MeanG  float64 `json:"mean_g"`
	ErrorG float64 `json:"error_g"`
}

// Evaluation is one policy's long run on one problem.
type Evaluation struct {
	// Tally leaves out the warm-up.
	Tally  Tally
	batchG [batches]float64
}

// Evaluate simulates at least that many jobs after a warm-up, since new reels
// waste nothing for a while. Evaluations with one seed and length meet the same
// jobs, so SavingOver can compare them in pairs.
func Evaluate(ctx context.Context, problem Problem, p Policy, jobs int, seed uint64) (Evaluation, error) {
	if err := problem.Validate(); err != nil {
		return Evaluation{}, err
	}
	perBatch := max((jobs+batches-1)/batches, 1)
	sim := NewSimulation(problem, p, seed)
	warmUp := min(warmUpReels*float64(problem.Reels)*problem.ReelG/problem.Demand.MeanG(), float64(jobs))
	if err := runUnlessDone(ctx, sim, max(int(warmUp), jobs/20)); err != nil {
		return Evaluation{}, err
	}
	// The warm-up's length depends on the problem; the counted jobs must not.
	sim.jobs = stream(seed, countedJobStream)
	sim.Tally = Tally{}
	var e Evaluation
	for i := range e.batchG {
		beforeG := sim.Tally.WasteG
		if err := runUnlessDone(ctx, sim, perBatch); err != nil {
			return Evaluation{}, err
		}
		e.batchG[i] = (sim.Tally.WasteG - beforeG) / float64(perBatch)
	}
	e.Tally = sim.Tally
	return e, nil
}

func runUnlessDone(ctx context.Context, sim *Simulation, jobs int) error {
	for ; jobs > 0 && ctx.Err() == nil; jobs -= jobsPerCheck {
		sim.Run(min(jobs, jobsPerCheck))
	}
	return ctx.Err()
}

// Waste is the waste per job.
func (e Evaluation) Waste() Estimate { return estimate(e.batchG) }

// SavingOver is how much less e wastes per job than other. The saving is beyond
// doubt where MeanG is greater than ErrorG.
func (e Evaluation) SavingOver(other Evaluation) Estimate {
	for i, g := range e.batchG {
		other.batchG[i] -= g
	}
	return estimate(other.batchG)
}

func estimate(batchG [batches]float64) Estimate {
	var sum, squares float64
	for _, g := range batchG {
		sum += g
	}
	mean := sum / batches
	for _, g := range batchG {
		squares += (g - mean) * (g - mean)
	}
	return Estimate{MeanG: mean, ErrorG: studentT * math.Sqrt(squares/(batches-1)/batches)}
}
