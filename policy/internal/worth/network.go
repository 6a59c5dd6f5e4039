package worth

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

const (
	// MostReels is the most reels of a pool that a network takes.
	MostReels = 16
	// mostRanks is how many pools the network tells apart. Rarer ones share the last rank.
	mostRanks = 8
	mostBands = 1600
	// outputUnitG is the grams in one unit of the integer head's output.
	outputUnitG = 1.0 / (1 << 36)
)

// placeOfStep gives a printing reel its place, by the time that it has to go.
// A mean job takes stepsPerJob steps.
var placeOfStep = [...]Place{2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8}

const stepsPerJob = 8.5

// network is the trained part of a model. Each reel adds one row, chosen by its
// band of weight and its place, and the pool adds one for its rank. The sum goes
// through ReLU, a dense layer, ReLU and one output.
type network struct {
	reels int
	// shares has each rank's share of all jobs.
	shares    []float64
	stepsPerH float64  // for placeOfStep
	bandOf    []uint16 // by the table's cell
	linearG   []float32
	rows      []vec.IntRow
	head      vec.Head
}

func newNetwork(bandOf []uint16, reels int, shares []float64, meanJobH float64) *network {
	n := &network{reels: reels, shares: shares, bandOf: bandOf, stepsPerH: stepsPerJob / meanJobH}
	n.rows = make([]vec.IntRow, n.rankRow(len(shares)))
	n.linearG = make([]float32, n.rankRow(0))
	return n
}

func (n *network) bands() int { return int(n.bandOf[len(n.bandOf)-1]) + 1 }

func (n *network) rankRow(rank int) int32 { return int32(n.bands()*places + rank) }

// cutBands groups the table's cells into at most so many bands, which are narrow where the
// expected waste falls, since that is where another set of jobs begins to fit.
// Band 0 holds the reels that take no job.
func (t *table) cutBands(bands int) []uint16 {
	waste := t.wasteG[Read]
	firstLive := t.cellOf(t.deadG) + 1
	falls := make([]float64, len(waste))
	total := 0.0
	for cell := firstLive; cell < len(waste); cell++ {
		falls[cell] = math.Sqrt(math.Max(float64(waste[cell-1]-waste[cell]), 0))
		total += falls[cell]
	}
	// Half of the bands go to the falls, and the rest mostly to light reels. Bands
	// much narrower than the errors would only learn noise.
	leastCells := (t.errors.ReadG + t.errors.Use*t.meanJobG) * t.cellsPerG / 2
	bandOf := make([]uint16, len(waste))
	band := uint16(0)
	filled := 1.0
	cells := math.Inf(1)
	for cell := firstLive; cell < len(waste); cell++ {
		lightness := 2 * float64(len(waste)-cell) / float64(len(waste)*(len(waste)+1))
		filled += (falls[cell]/max(total, 1) + lightness) * float64(bands-2) / 2
		if filled >= 1 && cells >= leastCells {
			band++
			filled = 0
			cells = 0
		}
		cells++
		bandOf[cell] = band
	}
	return bandOf
}
