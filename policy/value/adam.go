package value

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

const (
	denseRate = 0.003
	// At roundingRateFactor the weights move to int8 and stay, so that the rest of the
	// training makes up for their rounding.
	roundingRateFactor = 0.3
)

// adam trains the dense layers. Its gradient points downhill.
type adam struct {
	gradient, mean, square dense
	transposed             vec.Square // of the weights
	updates                int
	rounded                bool
}

// update takes one step, and clears the gradient.
func (a *adam) update(d *dense, rateFactor float32) {
	a.updates++
	rate := -rateFactor * denseRate * sqrt(1-float32(math.Pow(vec.Beta2, float64(a.updates))))
	switch {
	case rateFactor > roundingRateFactor:
		for i := range d.weights {
			vec.Adam(d.weights[i][:], a.gradient.weights[i][:], a.mean.weights[i][:], a.square.weights[i][:], rate, 1)
		}
	case !a.rounded:
		a.rounded = true
		d.roundWeights()
	}
	vec.Adam(d.bias[:], a.gradient.bias[:], a.mean.bias[:], a.square.bias[:], rate, 1)
	vec.Adam(d.out[:], a.gradient.out[:], a.mean.out[:], a.square.out[:], rate, 1)
	a.transpose(d)
}

func (a *adam) transpose(d *dense) {
	for i := range d.weights {
		for j, w := range &d.weights[i] {
			a.transposed[j][i] = w
		}
	}
}
