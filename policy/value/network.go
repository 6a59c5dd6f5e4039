package value

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// outputBits is the number of bits of the head's output that lie below a milligram.
const outputBits = 24

// network is a model in integers. It estimates the waste to come from a set of
// reels, up to a constant.
type network struct {
	*layout
	table  []vec.IntRow
	linear []mg
	head   vec.Head
}

func newNetwork(l *layout) *network {
	return &network{layout: l, table: make([]vec.IntRow, l.rows()), linear: make([]mg, l.rows())}
}

// The largest magnitudes of weights: in a finished network, and in those that
// set targets during training, where rounding errors would pile up.
const (
	int8Reach     = math.MaxInt8
	trainingReach = 8 * int8Reach
)

// freeze sets n to the model, with weights of the head up to reach.
func (n *network) freeze(m *model, reach float64) {
	var row, widest vec.Row
	for i := range m.parts {
		vec.SumRows(&row, m.table, m.parts[i][:])
		vec.Widen(&widest, &row)
	}
	// No sum of rows can overflow, with room left for rounding them to int8.
	perInput := 0.95 * math.MaxInt16 / float64(m.most+1) / max(1e-3, float64(slices.Max(widest[:])))
	for i := range m.parts {
		vec.SumRows(&row, m.table, m.parts[i][:])
		vec.Round(&n.table[i], &row, float32(perInput))
		n.linear[i] = roundInt32(m.linearMG(int32(i)))
	}
	for j, perWeight := range m.weightScales(reach) {
		for i := range vec.Width {
			n.head.Weights[i/2][j][i%2] = int16(math.RoundToEven(float64(m.weights[i][j]) * perWeight))
		}
		n.head.Bias[j] = roundInt32(float64(m.bias[j]) * perWeight * perInput)
		n.head.Scale[j] = roundInt32(float64(m.out[j]) * m.unitMG * (1 << outputBits) / (perWeight * perInput))
	}
}

// weightScales is, for each unit, the factor that takes its largest weight to reach.
func (d *dense) weightScales(reach float64) (scales [vec.Width]float64) {
	var widest vec.Row
	for i := range d.weights {
		vec.Widen(&widest, &d.weights[i])
	}
	for j, w := range widest {
		scales[j] = reach / max(1e-3, float64(w))
	}
	return scales
}

func roundInt32(x float64) int32 {
	return int32(math.RoundToEven(min(max(x, -math.MaxInt32), math.MaxInt32)))
}

// quantize returns the model with int8 weights.
func quantize(m *model) *network {
	n := newNetwork(m.layout)
	n.freeze(m, int8Reach)
	r := newRounder(&m.slopeMoments)
	for i := range n.table {
		n.table[i] = r.roundRow(&n.table[i])
	}
	return n
}

// pack loses nothing of a row that has been packed before.
func pack(row *vec.IntRow) vec.PackedRow {
	widest, divisor := 0, 0
	for _, v := range row {
		size := max(int(v), -int(v))
		widest = max(widest, size)
		for size != 0 {
			divisor, size = size, divisor%size
		}
	}
	step := max(1, (widest+int8Reach-1)/int8Reach)
	if divisor > step && divisor <= math.MaxUint8 {
		step = divisor
	}
	p := vec.PackedRow{Step: uint8(step)}
	for i, v := range row {
		p.Weights[i] = int8(math.Round(float64(v) / float64(step)))
	}
	return p
}

// roundWeights moves each weight to the nearest that int8 can hold.
func (d *dense) roundWeights() {
	for j, perWeight := range d.weightScales(int8Reach) {
		for i := range d.weights {
			d.weights[i][j] = float32(math.RoundToEven(float64(d.weights[i][j])*perWeight) / perWeight)
		}
	}
}
