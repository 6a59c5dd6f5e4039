package dense

import "github.com/lastgram/lastgram/policy/internal/vec"

// Int is a network with int8 weights, int16 units and int32 sums. One goroutine
// uses it at a time.
type Int struct {
	shape  Shape
	bins   bins
	layers []intLayer
	table  []int8

	units  []int16
	sums   []int32
	starts []int32
}

type intLayer struct {
	inputs int
	// weights are int8 values, widened and laid out by vec.PackedAt.
	weights []int16
	bias    []int32
	// shift brings the sums down to the range of the units.
	shift int
}

func zeroInt(shape Shape) *Int {
	n := Int{shape: shape, bins: newBins(shape)}
	widths := shape.widths()
	for l, width := range widths[1:] {
		n.layers = append(n.layers, intLayer{inputs: widths[l], weights: make([]int16, widths[l]*width), bias: make([]int32, width)})
	}
	n.table = make([]int8, n.bins.rows*shape.Hidden[0])
	return n.Twin()
}

// Twin returns the same network for another goroutine.
func (n *Int) Twin() *Int {
	twin := *n
	twin.units = make([]int16, maxWidth)
	twin.sums = make([]int32, maxWidth)
	twin.starts = make([]int32, n.shape.picks())
	return &twin
}

// Shape returns the network's layout.
func (n *Int) Shape() Shape { return n.shape }

// Forward returns the outputs for x. They last until the next call.
func (n *Int) Forward(x []int16) []int32 {
	// Whatever lies in the units past x meets weights of zero.
	copy(n.units, x[:n.shape.Inputs])
	for l := range n.layers {
		layer := &n.layers[l]
		sums := n.sums[:len(layer.bias)]
		vec.Affine(sums, layer.bias, layer.weights, n.units[:layer.inputs])
		if l == 0 && len(n.starts) > 0 {
			n.bins.find(n.starts, x)
			vec.AddRows(sums, n.table, n.starts)
		}
		if l < len(n.layers)-1 {
			vec.Narrow(n.units, sums, layer.shift)
		}
	}
	return n.sums[:n.shape.Outputs]
}
