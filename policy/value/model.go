package value

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

// levels is the number of parts that add up to a row: its own, and ever
// coarser ones that it shares with its neighbours and learns from.
const levels = 4

// bandsPerPart is the reach of each shared level.
var bandsPerPart = [levels - 1]int32{4, 20, 120}

// weightSD is He's scale, the root of 2/vec.Width, which keeps a layer's variance steady.
const weightSD = 0.25

// unitJobs is an output of one, in average jobs.
const unitJobs = 0.03

// model is a network in floats, as it is trained.
type model struct {
	*layout
	unitMG float64 // the weight of an output of one
	parts  [][levels]int32
	table  []vec.Row // by part
	linear []float32 // by part
	dense
	// slopeMoments sums the outer products of the output's recent slopes against the head's inputs.
	slopeMoments vec.Square
}

// dense is the layers above the table.
type dense struct {
	weights   vec.Square // by input, then unit
	bias, out vec.Row
}

// newModel starts from the worth of a lone reel, and so chooses as the index does.
func newModel(p policy.Problem, l *layout, biasG func(reelG float64) float64, r *rand.Rand) *model {
	m := &model{layout: l, unitMG: unitJobs * 1000 * p.Demand.MeanG(), parts: make([][levels]int32, l.rows())}
	size := int32(l.rows())
	var starts [levels]int32
	for level, bands := range bandsPerPart {
		starts[level+1] = size
		size += l.size()/bands + 1
	}
	m.table, m.linear = make([]vec.Row, size+levels), make([]float32, size+levels)
	for ph := range phases {
		errorG := errorSDG(p.Floor, ph, p.Demand.MeanG())
		for b := range l.size() {
			row := l.bandRow(ph, b)
			m.parts[row][0] = row
			for level, bands := range bandsPerPart {
				m.parts[row][level+1] = starts[level+1] + b/bands
			}
			m.linear[row] = float32(1000 * (blurred(biasG, l.middleG(b), errorG) - biasG(p.ReelG)) / m.unitMG)
		}
	}
	for row := l.counts; row < int32(l.rows()); row++ {
		m.parts[row] = [levels]int32{row, size, size + 1, size + 2}
	}
	for i := starts[levels-2]; i < size; i++ {
		randomize(&m.table[i], 0.3/math.Sqrt(float64(l.most)), r)
	}
	for i := range vec.Width {
		m.table[size][i] = 0.2 // the inputs' bias, so that most start switched on
		randomize(&m.weights[i], weightSD, r)
	}
	return m
}

func randomize(row *vec.Row, sd float64, r *rand.Rand) {
	for i := range row {
		row[i] = float32(sd * r.NormFloat64())
	}
}

// errorSDG is how far a reel's next reading strays from what is expected.
func errorSDG(f policy.Floor, p phase, jobG float64) float64 {
	var before float64
	switch p {
	case used:
		before = f.ReadSDG
	case fresh:
		before = f.FillSDG
	default:
		return 0
	}
	return math.Sqrt(before*before + f.UseSD*jobG*f.UseSD*jobG + f.ReadSDG*f.ReadSDG)
}

// normalQuantile is the point below which lies that share of a standard normal.
func normalQuantile(share float64) float64 { return math.Sqrt2 * math.Erfinv(2*share-1) }

func blurred(f func(float64) float64, x, sd float64) float64 {
	if sd == 0 {
		return f(x)
	}
	const points = 12
	sum := 0.0
	for i := range points {
		sum += f(max(0, x+sd*normalQuantile((float64(i)+0.5)/points)))
	}
	return sum / points
}

func (m *model) sumLinear(parts []int32) (sum float32) {
	for _, part := range parts {
		sum += m.linear[part]
	}
	return sum
}

// linearMG is a row's own linear part.
func (m *model) linearMG(row int32) float64 { return float64(m.sumLinear(m.parts[row][:])) * m.unitMG }
