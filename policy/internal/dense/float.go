package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// Float is a network with float32 weights. One goroutine uses it at a time.
type Float struct {
	shape  Shape
	widths []int
	bins   bins
	// weights holds every layer, then the table.
	weights []float32
	layers  []span
	table   span

	units   [][]float32
	starts  []int32
	factors []float32
}

// span is a matrix within the weights, with a row for each input. A layer's
// biases follow it as one more row.
type span struct{ start, rows, width int }

func (s span) of(all []float32) []float32     { return all[s.start:][:s.rows*s.width] }
func (s span) biasOf(all []float32) []float32 { return all[s.start+s.rows*s.width:][:s.width] }

// NewFloat returns an untrained network of a valid shape.
func NewFloat(shape Shape, seed uint64) *Float {
	f := zeroFloat(shape)
	r := rand.New(rand.NewPCG(seed, 0))
	for l, layer := range f.layers {
		rows, columns := layer.rows, layer.width
		if l == 0 {
			rows = shape.Inputs
		}
		// He's scale keeps the units' variance steady from layer to layer.
		sd := math.Sqrt(2 / float64(rows))
		if l == len(f.layers)-1 {
			columns, sd = shape.Outputs, sd/4
		}
		for i := range rows {
			for j := range columns {
				w := float32(sd * r.NormFloat64())
				layer.of(f.weights)[i*layer.width+j] = w
				if l == 0 {
					// Each unit bends at a random point among the inputs, not at zero.
					layer.biasOf(f.weights)[j] -= w * r.Float32()
				}
			}
		}
	}
	return f
}

func zeroFloat(shape Shape) *Float {
	f := &Float{shape: shape, widths: shape.widths(), bins: newBins(shape)}
	size := 0
	for l, width := range f.widths[1:] {
		f.layers = append(f.layers, span{size, f.widths[l], width})
		size += (f.widths[l] + 1) * width
	}
	f.table = span{size, f.bins.rows, shape.Hidden[0]}
	f.weights = make([]float32, size+f.table.rows*f.table.width)
	for _, width := range f.widths {
		f.units = append(f.units, make([]float32, width))
	}
	most := max(slices.Max(f.widths), shape.picks())
	f.starts, f.factors = make([]int32, most), make([]float32, most)
	return f
}

// Clone returns a copy that shares nothing that changes.
func (f *Float) Clone() *Float {
	c := zeroFloat(f.shape)
	c.CopyFrom(f)
	return c
}

// CopyFrom takes the weights of a network of the same shape.
func (f *Float) CopyFrom(other *Float) { copy(f.weights, other.weights) }

// Forward returns the outputs for x. They last until the next call.
func (f *Float) Forward(x []int16) []float32 {
	toFloat(f.units[0], x[:f.shape.Inputs])
	for l, layer := range f.layers {
		// Only the inputs above zero are multiplied, which is also the ReLU.
		n := 0
		for i, v := range f.units[l] {
			f.starts[n], f.factors[n] = int32(i*layer.width), v
			if int32(math.Float32bits(v)) > 0 {
				n++
			}
		}
		sums := f.units[l+1]
		copy(sums, layer.biasOf(f.weights))
		vec.Combine(sums, layer.of(f.weights), f.starts[:n], f.factors)
		picks := f.shape.picks()
		if l == 0 && picks > 0 {
			f.bins.find(f.starts, x)
			vec.Combine(sums, f.table.of(f.weights), f.starts[:picks], fill(f.factors[:picks], 1))
		}
	}
	return f.units[len(f.layers)][:f.shape.Outputs]
}

func toFloat(values []float32, x []int16) {
	for i, v := range x {
		values[i] = float32(v) / One
	}
}

func fill[T float32 | float64](values []T, v T) []T {
	for i := range values {
		values[i] = v
	}
	return values
}
