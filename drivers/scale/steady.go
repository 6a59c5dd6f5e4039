package scale

import (
	"cmp"
	"fmt"
	"math"
	"time"
)

const (
	// SteadyLimit is how long a step of a calibration waits for the scale to be still.
	SteadyLimit = 20 * time.Second
	// Calibrating asks more than weighing does, since its errors are in every later weight.
	steadyNoiseG, steadySDG = 3, 1.2
)

// Steady waits for the counts of a scale at rest, for a step of a calibration.
type Steady struct {
	countsPerGram float64
	window        window
}

// NewSteady judges movement by the old calibration's counts a gram or, for 0, a typical cell's.
func NewSteady(countsPerGram float64) *Steady {
	return &Steady{countsPerGram: math.Abs(cmp.Or(countsPerGram, typicalCountsPerGram))}
}

// Add takes a count, at a time from the start of the wait. Past SteadyLimit it gives up.
func (s *Steady) Add(at time.Duration, count int32) (counts float64, steady bool, err error) {
	s.window.add(point{at, float64(count) / s.countsPerGram}, true)
	p, flat := s.window.plateau()
	if flat && p.sdG <= steadySDG && s.window.noiseG <= steadyNoiseG {
		return p.grams * s.countsPerGram, true, nil
	} else if at < SteadyLimit {
		return 0, false, nil
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range s.window.points {
		if at-p.at <= longRest {
			low, high = min(low, p.grams), max(high, p.grams)
		}
	}
	return 0, false, fmt.Errorf("the scale was still moving after %.0f s, over %.0f counts (about %.0f g): shield it from draughts and shaking, and check its wires",
		SteadyLimit.Seconds(), (high-low)*s.countsPerGram, high-low)
}
