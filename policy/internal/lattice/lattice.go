// Package lattice yields chances that cover their ranges evenly, alone and together,
// so that a mean over a few scenarios is close to the true mean.
//
// The first 8, 16, 32, 64 or 128 scenarios are a shifted rank-1 lattice.
package lattice

import (
	"math/bits"
	"math/rand/v2"
)

// Limits of a scenario.
const (
	// MostJobs cuts a larger order short. Its further jobs tell little and cost much.
	MostJobs   = 4
	MostErrors = 16
	// MostScenarios is how many a Sequence has before it repeats itself.
	MostScenarios = 128
)

// Chances decide one scenario: an order, and the errors of some readings. Each is
// spread over all values of a uint32.
type Chances struct {
	Gap, Size, Pool uint32
	Jobs            [MostJobs]uint32
	Errors          [MostErrors]uint32
}

// generators were found one by one, the most telling chance first, each for the least
// error of integration over all five lengths. None of an order's is a small multiple of another.
var generators = Chances{
	Gap: 25, Size: 37, Pool: 61,
	Jobs:   [MostJobs]uint32{1, 45, 29, 57},
	Errors: [MostErrors]uint32{11, 41, 47, 15, 9, 21, 59, 7, 49, 23, 35, 53, 17, 5, 13, 55},
}

// Sequence is some scenarios.
type Sequence struct {
	shift  Chances
	errors int
}

// New returns a sequence that is independent of others, with that many errors in a scenario.
func New(random *rand.Rand, errors int) Sequence {
	s := Sequence{errors: errors}
	s.shift = Chances{Gap: random.Uint32(), Size: random.Uint32(), Pool: random.Uint32()}
	for i := range s.shift.Jobs {
		s.shift.Jobs[i] = random.Uint32()
	}
	for i := range errors {
		s.shift.Errors[i] = random.Uint32()
	}
	return s
}

// At returns the scenario with some number, from 0.
func (s *Sequence) At(n int) Chances {
	fraction := bits.Reverse32(uint32(n))
	c := s.shift
	c.Gap += fraction * generators.Gap
	c.Size += fraction * generators.Size
	c.Pool += fraction * generators.Pool
	for i := range c.Jobs {
		c.Jobs[i] += fraction * generators.Jobs[i]
	}
	for i := range s.errors {
		c.Errors[i] += fraction * generators.Errors[i]
	}
	return c
}
