package dense

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// usualUnit is the most that a unit reaches on the examples, which leaves it
// room to grow fourfold on other inputs.
const usualUnit = 1 << 13

// Quantize rounds networks of one shape to int8. examples[k] holds typical
// inputs of nets[k]. The outputs of all the results share one scale.
//
// ReLU commutes with scaling, so every hidden unit gets the scale that stretches
// its own weights over the whole of int8, and the next layer's weights undo it.
// No scale needs to be stored or applied.
func Quantize(nets []*Float, examples [][][]int16) []*Int {
	results, scales := make([]*Int, len(nets)), make([][]float64, len(nets))
	last := len(nets[0].layers) - 1
	outputScale := math.Inf(1)
	for k, f := range nets {
		results[k], scales[k] = f.quantizeHidden(examples[k])
		outputScale = min(outputScale, slices.Min(f.fullScales(last, scales[k])))
	}
	for k, f := range nets {
		f.round(&results[k].layers[last], last, scales[k], fill(make([]float64, f.layers[last].width), outputScale))
	}
	return results
}

// quantizeHidden also returns the scale of each unit of the last hidden layer.
func (f *Float) quantizeHidden(examples [][]int16) (*Int, []float64) {
	n, peaks := zeroInt(f.shape), f.peaks(examples)
	in := fill(make([]float64, f.widths[0]), One)
	for l := range f.shape.Hidden {
		layer, out := &n.layers[l], f.fullScales(l, in)
		f.round(layer, l, in, out)
		if l == 0 {
			for i, w := range f.table.of(f.weights) {
				n.table[i] = int8(math.Round(float64(w) * out[i%len(out)] / One))
			}
		}
		for j, scale := range out {
			for math.Ldexp(float64(peaks[l+1][j])*scale, -layer.shift) > usualUnit {
				layer.shift++
			}
		}
		for j := range out {
			out[j] = math.Ldexp(out[j], -layer.shift)
			// Half a step turns the shift's truncation into rounding.
			layer.bias[j] += 1 << layer.shift >> 1
		}
		in = out
	}
	return n, in
}

// peaks finds the most that each unit reaches on the examples.
func (f *Float) peaks(examples [][]int16) [][]float32 {
	peaks := make([][]float32, len(f.widths))
	for l, width := range f.widths {
		peaks[l] = make([]float32, width)
	}
	for _, x := range examples {
		f.Forward(x)
		for l, units := range f.units {
			for j, v := range units {
				peaks[l][j] = max(peaks[l][j], v)
			}
		}
	}
	return peaks
}

// fullScales gives each sum of a layer the largest scale at which its weights
// fit int8, when the inputs come at the scales in.
func (f *Float) fullScales(l int, in []float64) []float64 {
	const mostBias = 1 << 28
	layer := f.layers[l]
	// Each unit's largest weight. The least value keeps the scale of an empty unit finite.
	largest := fill(make([]float64, layer.width), 1e-12)
	note := func(at int, w float32, scale float64) {
		largest[at%layer.width] = max(largest[at%layer.width], math.Abs(float64(w))/scale)
	}
	for i, w := range layer.of(f.weights) {
		note(i, w, in[i/layer.width])
	}
	for j, b := range layer.biasOf(f.weights) {
		note(j, b, mostBias/math.MaxInt8)
	}
	if l == 0 {
		for i, w := range f.table.of(f.weights) {
			note(i, w, One)
		}
	}
	for j, w := range largest {
		largest[j] = math.MaxInt8 / w
	}
	return largest
}

func (f *Float) round(to *intLayer, l int, in, out []float64) {
	layer := f.layers[l]
	for at, w := range layer.of(f.weights) {
		i, j := at/layer.width, at%layer.width
		to.weights[vec.PackedAt(i, j, layer.rows)] = int16(math.Round(float64(w) * out[j] / in[i]))
	}
	for j, b := range layer.biasOf(f.weights) {
		to.bias[j] = int32(math.Round(float64(b) * out[j]))
	}
}
