package worth

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// Learning rates at the start of training.
const (
	denseRate   = 0.001
	tileRate    = 0.1
	linearRate  = 0.04
	featureRate = 0.0015
	// tileAge is the number of updates after which a tile's rate begins to fall.
	tileAge = 100
	// quietError is the typical error above which tiles learn more slowly, since
	// most of it is then noise.
	quietError = 0.13
	// leastSteepness bounds the tiles' steps while the layers are still flat.
	leastSteepness = 0.03
)

// example is some reels' rows, and what their estimate should be.
type example struct {
	rows   []uint16
	rank   int
	target float32
}

// fitter takes steps of gradient descent. The linear terms fit the targets
// alone, since the planner shortlists by them, and the layers fit what remains.
type fitter struct {
	net                      *floatNetwork
	gradient, means, squares dense
	steps                    int
	// uses counts the rows of the present batch that have each tile.
	uses []int32
	// noise is the mean squared error of recent batches.
	noise float32
	// steepness is the mean squared slope of the output by the inputs. Dividing
	// by it makes a tile's step move the output by a set share of the error.
	steepness float32
}

// fit learns from one batch. pace falls from 1 to 0 over the training.
func (t *fitter) fit(batch *[vec.Width]example, pace float32) {
	d := &t.net.dense
	var inputs, units vec.Square
	var residuals vec.Row
	for i, e := range batch {
		inputs[i] = d.ranks[e.rank]
		residuals[i] = e.target
		for _, row := range e.rows {
			residuals[i] -= t.net.addRow(&inputs[i], int32(row))
		}
		units[i] = d.bias
	}
	vec.Gate(&inputs, &inputs)
	vec.AddProduct(&units, &inputs, &d.hidden)
	vec.Gate(&units, &units)

	var errorSquares, slopeSquares float32
	var unitSlopes, inputSlopes, transposed vec.Square
	for i := range batch {
		excess := vec.Dot(&units[i], &d.out) - residuals[i]
		errorSquares += excess * excess
		vec.AddScaled(&t.gradient.out, &units[i], excess)
		vec.AddScaled(&unitSlopes[i], &d.out, excess)
	}
	vec.Gate(&unitSlopes, &units)
	vec.AddTransposedProduct(&t.gradient.hidden, &inputs, &unitSlopes)
	for i := range d.hidden {
		vec.AddScaled(&t.gradient.bias, &unitSlopes[i], 1)
		for unit, weight := range &d.hidden[i] {
			transposed[unit][i] = weight
		}
	}
	vec.AddProduct(&inputSlopes, &unitSlopes, &transposed)
	vec.Gate(&inputSlopes, &inputs)
	for i := range inputSlopes {
		slopeSquares += vec.Dot(&inputSlopes[i], &inputSlopes[i])
	}
	t.steepness += 0.05 * (slopeSquares/max(errorSquares, 1e-12) - t.steepness)
	t.noise += 0.01 * (errorSquares/vec.Width - t.noise)
	calm := max(quietError/max(quietError, float32(math.Sqrt(float64(t.noise)))), 0.25)
	t.countUses(batch, 1)
	for i, e := range batch {
		vec.AddScaled(&t.gradient.ranks[e.rank], &inputSlopes[i], 1)
		for _, row := range e.rows {
			t.fitRow(row, &inputSlopes[i], residuals[i]/float32(len(e.rows)), calm*pace)
		}
	}
	t.countUses(batch, -1)
	t.steps++
	warmth := float32(math.Sqrt(1 - math.Pow(vec.Beta2, float64(t.steps))))
	vec.Adam(d.flat(), t.gradient.flat(), t.means.flat(), t.squares.flat(), pace*warmth*denseRate, 1)
}

func (t *fitter) countUses(batch *[vec.Width]example, step int32) {
	for _, e := range batch {
		for _, row := range e.rows {
			for _, tile := range &t.net.tilesOf[row] {
				t.uses[tile] += step
			}
		}
	}
}

// fitRow moves what makes up one row. A tile learns more slowly the more it has seen.
func (t *fitter) fitRow(row uint16, slope *vec.Row, residual, pace float32) {
	f := t.net
	tiles := &f.tilesOf[row]
	var steps [tileCount]float32
	for i, tile := range tiles {
		f.updates[tile]++
		rate := pace / float32(math.Sqrt(float64(1+f.updates[tile]/tileAge)))
		// A tile that many of the batch's rows share would overshoot.
		mostRate := 2 / float32(tileCount*t.uses[tile])
		steps[i] = -min(tileRate*rate, mostRate) / (t.steepness + leastSteepness)
		f.linear[tile] += min(linearRate*rate, mostRate) * residual
	}
	vec.AddToRows(f.tiles, tiles[:], steps[:], slope)
	band := &f.features[row/places]
	var all [featureCount]int32
	for i := range all {
		all[i] = int32(i)
		f.linearWeights[row%places][i] += pace * featureRate * residual * band[i]
	}
	vec.AddToRows(t.gradient.features[row%places][:], all[:], band[:], slope)
}
