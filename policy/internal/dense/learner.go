package dense

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// Learner trains a network by Adam, a batch at a time. A step has two halves,
// each made of parts that may run at once and in any order with the same result.
// First, for ranges of the batch's rows: SetInput, Forward, Gradient, Backward.
// Then, after BeginUpdate, every Update. Ranges start and end at multiples of 4.
type Learner struct {
	net  *Float
	rows int
	// units and errors hold each layer's values and the loss's gradients for
	// them, a row for each member of the batch.
	units, errors [][]float32
	// backwards holds each layer's weights transposed.
	backwards [][]float32
	starts    []int32
	ones      []float32
	everyRow  [][]int32 // for each layer, where each row of its errors starts

	gradients, means, squares []float32
	waiting                   []bool // for each table row, whether it has a gradient
	parts                     []part
	steps                     int
	rate, keep                float32
}

// part is some rows of one layer's weights.
type part struct{ layer, from, to int }

const partRows = 64

// NewLearner prepares to train net on batches of that many rows, a multiple of 4.
func NewLearner(net *Float, rows int) *Learner {
	size := len(net.weights)
	t := &Learner{
		net: net, rows: rows,
		starts: make([]int32, rows*net.shape.picks()), ones: fill(make([]float32, max(rows, net.shape.picks())), 1),
		gradients: make([]float32, size), means: make([]float32, size), squares: make([]float32, size),
		waiting: make([]bool, net.table.rows),
	}
	for _, width := range net.widths {
		t.units, t.errors = append(t.units, make([]float32, rows*width)), append(t.errors, make([]float32, rows*width))
	}
	for l, layer := range net.layers {
		t.backwards = append(t.backwards, make([]float32, layer.rows*layer.width))
		t.transpose(part{l, 0, layer.rows})
		t.everyRow = append(t.everyRow, make([]int32, rows))
		for row := range rows {
			t.everyRow[l][row] = int32(row * layer.width)
		}
		for from := 0; from < layer.rows; from += partRows {
			t.parts = append(t.parts, part{l, from, min(from+partRows, layer.rows)})
		}
	}
	return t
}

// SetInput gives one row of the batch its inputs.
func (t *Learner) SetInput(row int, x []int16) {
	toFloat(t.units[0][row*t.net.widths[0]:], x[:t.net.shape.Inputs])
	t.net.bins.find(t.starts[row*t.net.shape.picks():], x)
}

// Forward works out the outputs of a range of rows, and zeroes their gradients.
func (t *Learner) Forward(from, to int) {
	net, picks := t.net, t.net.shape.picks()
	for l, layer := range net.layers {
		sums := t.units[l+1][from*layer.width : to*layer.width]
		for row := range to - from {
			one := sums[row*layer.width:][:layer.width]
			copy(one, layer.biasOf(net.weights))
			if l == 0 {
				vec.Combine(one, net.table.of(net.weights), t.starts[(from+row)*picks:][:picks], t.ones)
			}
		}
		inputs := vec.Matrix{Data: t.units[l][from*layer.rows:], Down: layer.rows, Across: 1}
		vec.MulAdd(sums, inputs, layer.of(net.weights), layer.width)
		if l < len(net.layers)-1 {
			vec.GateSlice(sums, sums)
		}
		clear(t.errors[l+1][from*layer.width : to*layer.width])
	}
}

// Output returns a row's outputs.
func (t *Learner) Output(row int) []float32 { return t.lastOf(t.units, row) }

// Gradient is where the caller writes the loss's gradient for a row's outputs.
func (t *Learner) Gradient(row int) []float32 { return t.lastOf(t.errors, row) }

func (t *Learner) lastOf(layers [][]float32, row int) []float32 {
	last := len(layers) - 1
	return layers[last][row*t.net.widths[last]:][:t.net.shape.Outputs]
}

// Backward carries the gradients of a range of rows back to the first layer.
func (t *Learner) Backward(from, to int) {
	for l := len(t.net.layers) - 1; l > 0; l-- {
		layer := t.net.layers[l]
		before := t.errors[l][from*layer.rows : to*layer.rows]
		after := vec.Matrix{Data: t.errors[l+1][from*layer.width:], Down: layer.width, Across: 1}
		vec.MulAdd(before, after, t.backwards[l], layer.rows)
		vec.GateSlice(before, t.units[l][from*layer.rows:])
	}
}

// BeginUpdate sets the step's learning rate and the weight decay of the table,
// and returns the number of parts to Update.
func (t *Learner) BeginUpdate(rate, decay float64) int {
	t.steps++
	steps := float64(t.steps)
	t.rate = float32(rate * math.Sqrt(1-math.Pow(vec.Beta2, steps)) / (1 - math.Pow(vec.Beta1, steps)))
	t.keep = float32(1 - rate*decay)
	return len(t.parts) + t.net.shape.Binned
}

// Update moves one part of the weights.
func (t *Learner) Update(index int) {
	if index >= len(t.parts) {
		t.updateTable(index - len(t.parts))
		return
	}
	p := t.parts[index]
	layer, errors := t.net.layers[p.layer], t.errors[p.layer+1]
	start, end := layer.start+p.from*layer.width, layer.start+p.to*layer.width
	inputs := vec.Matrix{Data: t.units[p.layer][p.from:], Down: 1, Across: layer.rows}
	vec.MulAdd(t.gradients[start:end], inputs, errors, layer.width)
	if p.to == layer.rows {
		vec.Combine(layer.biasOf(t.gradients), errors, t.everyRow[p.layer], t.ones)
		end += layer.width
	}
	t.adam(start, end, 1)
	t.transpose(p)
}

// updateTable moves only the rows of one input that the batch selected.
func (t *Learner) updateTable(input int) {
	table := t.net.table
	picks := t.net.shape.picks()
	levels := len(t.net.shape.BinShifts)
	for row := range t.rows {
		for _, start := range t.starts[row*picks+input*levels:][:levels] {
			vec.Combine(table.of(t.gradients)[start:][:table.width], t.errors[1], t.everyRow[0][row:row+1], t.ones)
			t.waiting[uint32(start)/uint32(table.width)] = true
		}
	}
	end := table.rows / t.net.shape.Binned * (input + 1)
	for row := table.rows / t.net.shape.Binned * input; row < end; row++ {
		if t.waiting[row] {
			t.waiting[row] = false
			t.adam(table.start+row*table.width, table.start+(row+1)*table.width, t.keep)
		}
	}
}

func (t *Learner) adam(start, end int, keep float32) {
	vec.Adam(t.net.weights[start:end], t.gradients[start:], t.means[start:], t.squares[start:], t.rate, keep)
}

func (t *Learner) transpose(p part) {
	if p.layer == 0 {
		return
	}
	layer := t.net.layers[p.layer]
	weights := layer.of(t.net.weights)
	for j := range layer.width {
		column := t.backwards[p.layer][j*layer.rows:][:p.to]
		for i := p.from; i < p.to; i++ {
			column[i] = weights[i*layer.width+j]
		}
	}
}
