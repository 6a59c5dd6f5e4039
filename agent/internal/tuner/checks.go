package tuner

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

const (
	keptChecks = 300
	// Fewer checks than this say nothing, and the configured floor counts as this many.
	leastChecks = 5
	// A print that is further off than this was a jam or a bump, not an error of weighing.
	wildShare, wildG = 0.25, 50

	marginStep, mostMargin = 0.005, 0.5
	reserveStepG           = 5
)

// checkLog is how a pool's recent prints compared with the scales, oldest first.
type checkLog []api.Check

func (c *checkLog) add(check api.Check) {
	if check.PredictedG > 0 && math.Abs(check.MeasuredG-check.PredictedG) <= wildShare*check.PredictedG+wildG {
		*c = append((*c)[max(0, len(*c)+1-keptChecks):], check)
	}
}

// fitted is the errors that the checks show. The bias and its standard error are shares of a job.
type fitted struct{ bias, biasError, useSD, readSDG float64 }

// fit explains each gap between measured and predicted use as a bias and an error,
// both in proportion to the job, and the errors of two readings. It is the EM
// algorithm, with the configured floor as its prior.
func (c checkLog) fit(configured policy.Floor) fitted {
	priorUse, priorRead := math.Pow(max(configured.UseSD, 0.001), 2), 2*math.Pow(max(configured.ReadSDG, 0.25), 2)
	use, read := priorUse, priorRead // variances
	var bias, weight float64
	for range 100 {
		const biasSD = 0.05
		pull := 0.0
		weight = 1 / (biasSD * biasSD)
		useSum, readSum := leastChecks*priorUse, leastChecks*priorRead
		for _, check := range c {
			g, gapG := check.PredictedG, check.MeasuredG-check.PredictedG
			variance := read + use*g*g
			pull, weight = pull+gapG*g/variance, weight+g*g/variance
			excess := ((gapG-bias*g)*(gapG-bias*g)/variance - 1) / variance
			useSum, readSum = useSum+use+use*use*g*g*excess, readSum+read+read*read*excess
		}
		bias = pull / weight
		use = useSum / float64(len(c)+leastChecks)
		read = readSum / float64(len(c)+leastChecks)
	}
	return fitted{bias, 1 / math.Sqrt(weight), math.Sqrt(use), math.Sqrt(read / 2)}
}

// floor is the errors, margin and reserve in force, brought up to date. Its margin and reserve are
// never below the configured ones.
func (c checkLog) floor(configured, inForce policy.Floor) policy.Floor {
	if len(c) < leastChecks {
		return inForce
	}
	e, f := c.fit(configured), inForce
	// The model has no bias, so it is told of one as a larger error.
	sureBias := max(0, math.Abs(e.bias)-2*e.biasError)
	f.UseSD, f.ReadSDG = math.Hypot(e.useSD, sureBias), e.readSDG
	f.ReserveG = allowance(configured.ReserveG, inForce.ReserveG, 4*e.readSDG, 5*e.readSDG, reserveStepG)
	// Margin and reserve together must cover a job twice as heavy as any so far.
	heavyG := 0.0
	for _, check := range c {
		heavyG = max(heavyG, 2*check.PredictedG)
	}
	least := math.Copysign(sureBias, e.bias) + (3.5*math.Hypot(e.useSD*heavyG, e.readSDG)-f.ReserveG)/heavyG
	f.Margin = min(mostMargin, allowance(configured.Margin, inForce.Margin, least, max(least, e.bias+4*e.useSD), marginStep))
	return f
}

// allowance goes up to what is ample once it is less than the least that will do.
// It comes back down only when it is well over, since each change costs a training.
func allowance(configured, inForce, least, ample, step float64) float64 {
	switch {
	case ample <= configured:
		return configured
	case inForce < least || inForce > 1.5*ample+step:
		return math.Ceil(ample/step) * step
	}
	return inForce
}
