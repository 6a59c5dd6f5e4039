// Package index is the paper's index policy: one step of policy improvement
// over random assignment, which needs only the bias h of a single reel.
package index

import (
	"math"

	"github.com/lastgram/lastgram/policy"
)

// Policy scores a reel by c(w,x) + h(e(w,x)) - h(w). The paper prints
// h(c + e) - h(w), but its proof and its results use the form here.
// It takes any number of reels, and is safe for concurrent use.
type Policy struct {
	floor policy.Floor
	reelG float64
	solution
	perG float64 // cells per gram
	// The mean of h over the errors of a reading, of one more job, and of a new reel.
	read, afterJob, afterSwap []float32
}

// solution is h for a reel whose true weight is known.
type solution struct {
	grid
	gainG float64
	// slope is how h goes on beyond the table.
	slope float64
	// useSDG is the error in the use of an average job.
	useSDG float64
	bias   []float32
}

// Solve finds h for the problem's floor. The number of reels plays no part.
func Solve(problem policy.Problem) (*Policy, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	s, err := newChain(problem).solve()
	if err != nil {
		return nil, err
	}
	return newPolicy(problem, s), nil
}

func newPolicy(problem policy.Problem, s solution) *Policy {
	f := problem.Floor
	within := func(a, b float64) []float32 {
		return blur(s.bias, math.Sqrt(float64(a*a)+float64(b*b))/s.stepG)
	}
	return &Policy{
		floor: f, reelG: problem.ReelG, solution: s, perG: 1 / s.stepG,
		read: within(f.ReadSDG, 0), afterJob: within(f.ReadSDG, s.useSDG), afterSwap: within(f.FillSDG, s.useSDG),
	}
}

// Name implements policy.Policy.
func (*Policy) Name() string { return "index" }

// RandomWasteG is g, the waste per job of a single reel, and so of random
// assignment to any number of reels.
func (p *Policy) RandomWasteG() float64 { return p.gainG }

// BiasG is h: how much more a reel that reads reelG will waste than an empty one.
func (p *Policy) BiasG(reelG float64) float64 { return p.at(p.read, reelG) }

// Score gives each reel the grams of waste, now and later, that the job would add.
func (p *Policy) Score(jobG float64, reelsG, scores []float64) {
	needG, newG := p.floor.NeedG(jobG), p.at(p.afterSwap, p.reelG-jobG)
	for i, w := range reelsG {
		if w >= needG {
			scores[i] = p.at(p.afterJob, w-jobG) - p.at(p.read, w)
		} else {
			scores[i] = w + newG - p.at(p.read, w)
		}
	}
}

// at converts each product, which forbids a fused multiply-add: a policy file
// then decides alike on every processor.
func (p *Policy) at(table []float32, grams float64) float64 {
	if !(grams > 0) {
		return float64(table[0])
	}
	place, last := float64(grams*p.perG), len(table)-1
	if place >= float64(last) {
		return float64(table[last]) + float64(p.slope*p.stepG*(place-float64(last)))
	}
	if p.lattice {
		// What is left over a whole number of steps can never be used.
		cell := int(place + latticeSlack)
		return float64(table[cell]) + (grams - float64(float64(cell)*p.stepG))
	}
	cell := int(place)
	low := float64(table[cell])
	return low + float64((place-float64(cell))*(float64(table[cell+1])-low))
}
