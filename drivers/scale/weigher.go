// Package scale turns a load cell's counts into settled grams with an error bound.
package scale

import (
	"math"
	"slices"
	"time"
)

const (
	window     = 2 * time.Second
	minSamples = 5
	maxSpreadG = 3
)

// Sample is one gross weight.
type Sample struct {
	At    time.Duration // since any fixed moment
	Grams float64
}

// Weight is a settled gross weight: the truth lies within ErrorG of Grams.
type Weight struct{ Grams, ErrorG float64 }

// Weigher decides when a scale is at rest.
type Weigher struct {
	// ReadSDG is the deviation of the error that averaging does not remove.
	ReadSDG float64
	recent  []Sample
}

// Restart forgets all samples, so that the next weight is a fresh one.
func (w *Weigher) Restart() { w.recent = w.recent[:0] }

// Add takes a sample and returns the weight, if the scale is at rest.
func (w *Weigher) Add(s Sample) (weight Weight, settled bool) {
	w.recent = append(w.recent, s)
	for len(w.recent) > minSamples && s.At-w.recent[1].At >= window {
		w.recent = slices.Delete(w.recent, 0, 1)
	}
	low, high, sum := math.Inf(1), math.Inf(-1), 0.0
	for _, r := range w.recent {
		low, high, sum = min(low, r.Grams), max(high, r.Grams), sum+r.Grams
	}
	if len(w.recent) < minSamples || s.At-w.recent[0].At < window || high-low > maxSpreadG {
		return Weight{}, false
	}
	return Weight{Grams: sum / float64(len(w.recent)), ErrorG: 3*w.ReadSDG + (high-low)/2}, true
}
