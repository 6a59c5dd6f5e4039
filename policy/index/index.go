// Package index is the paper's index policy: one step of policy improvement
// over random assignment, which needs only the bias h of a single reel.
package index

import (
	"errors"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

// Policy scores a reel by c(w,x) + h(e(w,x)) - h(w). The paper prints
// h(c + e) - h(w), but its proof and its results use the form here.
type Policy struct {
	floor policy.Floor
	reelG float64
	// Tables by whole grams: h, and its mean over the errors of one more job
	// and over those of a new reel.
	bias, afterJob, afterSwap []float64
}

const (
	// Damping makes the iteration converge on periodic chains too.
	damping    = 0.5
	toleranceG = 1e-5
	maxSweeps  = 200_000
)

// Solve finds h for the problem's floor by relative value iteration.
func Solve(problem policy.Problem) (*Policy, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	f := problem.Floor
	size := int(problem.ReelG+5*(f.FillSDG+f.ReadSDG)) + 2
	p := &Policy{
		floor: f, reelG: problem.ReelG,
		bias: make([]float64, size), afterJob: make([]float64, size), afterSwap: make([]float64, size),
	}
	useSDG := f.UseSD * problem.Demand.MeanG()
	jobError := bell(math.Hypot(useSDG, math.Sqrt2*f.ReadSDG))
	swapError := bell(math.Hypot(f.FillSDG, math.Hypot(useSDG, f.ReadSDG)))
	change := make([]float64, size)
	for range maxSweeps {
		clear(change)
		for _, s := range problem.Demand.Sizes() {
			needG := f.NeedG(s.Grams)
			for w := range change {
				change[w] += s.Share * p.cost(float64(w), s.Grams, needG)
			}
		}
		for w := range p.bias {
			p.bias[w] += damping * (change[w] - change[0])
		}
		blur(p.afterJob, p.bias, jobError)
		blur(p.afterSwap, p.bias, swapError)
		if slices.Max(change)-slices.Min(change) < toleranceG {
			return p, nil
		}
	}
	return nil, errors.New("the index did not converge: use best-fit for this demand")
}

// Name implements policy.Policy.
func (*Policy) Name() string { return "index" }

// Score gives each reel the grams of waste, now and later, that the job would add.
func (p *Policy) Score(jobG float64, reelsG, scores []float64) {
	needG := p.floor.NeedG(jobG)
	for i, w := range reelsG {
		scores[i] = p.cost(w, jobG, needG)
	}
}

func (p *Policy) cost(w, jobG, needG float64) float64 {
	if w >= needG {
		return at(p.afterJob, w-jobG) - at(p.bias, w)
	}
	return w + at(p.afterSwap, p.reelG-jobG) - at(p.bias, w)
}

func at(table []float64, grams float64) float64 {
	return table[min(max(int(grams), 0), len(table)-1)]
}

// bell is a normal density at whole grams, out to four deviations.
func bell(sdG float64) []float64 {
	if sdG == 0 {
		return []float64{1}
	}
	reach := int(math.Ceil(4 * sdG))
	weights, sum := make([]float64, 2*reach+1), 0.0
	for i := range weights {
		z := float64(i-reach) / sdG
		weights[i] = math.Exp(-z * z / 2)
		sum += weights[i]
	}
	for i := range weights {
		weights[i] /= sum
	}
	return weights
}

func blur(dst, src, weights []float64) {
	reach := len(weights) / 2
	for w := range dst {
		sum := 0.0
		for i, weight := range weights {
			sum += weight * src[min(max(w+i-reach, 0), len(src)-1)]
		}
		dst[w] = sum
	}
}
