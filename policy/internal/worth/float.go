package worth

import (
	"math"
	"math/rand/v2"
	"unsafe"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// tileCount is how many learned rows add up to one row of the network. Most are
// shared with neighbouring bands or other places, which speeds up learning.
const tileCount = 5

// floatNetwork is a network in training.
type floatNetwork struct {
	features []features // by band
	tilesOf  [][tileCount]int32
	// By tile.
	tiles   []vec.Row
	linear  []float32
	updates []float32
	// linearWeights join the features to the linear term, by place.
	linearWeights [places]features
	dense         dense
}

// dense holds the weights that every batch changes.
type dense struct {
	features [places][featureCount]vec.Row
	ranks    [mostRanks]vec.Row
	hidden   vec.Square // by input, then unit
	bias     vec.Row
	out      vec.Row
}

func (d *dense) flat() []float32 {
	return unsafe.Slice(&d.features[0][0][0], unsafe.Sizeof(*d)/unsafe.Sizeof(float32(0)))
}

func newFloatNetwork(bands []features, random *rand.Rand) *floatNetwork {
	f := &floatNetwork{features: bands, tilesOf: make([][tileCount]int32, len(bands)*places)}
	// A tiling merges 1<<shift bands, and maps places to groups.
	tilings := [tileCount]struct {
		shift  int
		groups [places]int
	}{
		{0, [places]int{0, 1, 2, 2, 3, 3, 4, 4, 4}},
		{0, [places]int{}},
		{2, [places]int{0, 0, 1, 1, 1, 1, 1, 1, 1}},
		{3, [places]int{0, 1, 2, 3, 4, 5, 6, 7, 8}},
		{5, [places]int{0, 1, 2, 3, 4, 5, 6, 7, 8}},
	}
	tiles := 0
	for i, tiling := range tilings {
		groups := tiling.groups[places-1] + 1
		for row := range f.tilesOf {
			// Band 0, of the reels that take no job, shares no tile with another.
			merged := (row/places + 1<<tiling.shift - 1) >> tiling.shift
			f.tilesOf[row][i] = int32(tiles + merged*groups + tiling.groups[row%places])
		}
		tiles = int(f.tilesOf[len(f.tilesOf)-1][i]) + 1
	}
	f.tiles = make([]vec.Row, tiles)
	f.linear = make([]float32, tiles)
	f.updates = make([]float32, tiles)
	f.dense.randomize(random)
	return f
}

// randomize leaves the output at zero, so that training starts from the table.
func (d *dense) randomize(random *rand.Rand) {
	fill := func(row *vec.Row, sd float64) {
		for i := range row {
			row[i] += float32(sd * random.NormFloat64())
		}
	}
	for feature := range featureCount {
		var shared vec.Row
		fill(&shared, 0.15)
		for place := range d.features {
			d.features[place][feature] = shared
			fill(&d.features[place][feature], 0.1)
		}
	}
	for i := range d.hidden {
		fill(&d.hidden[i], math.Sqrt(2.0/vec.Width))
	}
}

// addRow adds one of the network's rows to sum, and returns its linear term.
func (f *floatNetwork) addRow(sum *vec.Row, row int32) (linear float32) {
	tiles := &f.tilesOf[row]
	var tiled vec.Row
	vec.SumRows(&tiled, f.tiles, tiles[:])
	vec.AddScaled(sum, &tiled, 1)
	band := &f.features[row/places]
	weights := &f.dense.features[row%places]
	starts := [featureCount]int32{}
	for i := range starts {
		starts[i] = int32(i * vec.Width)
		linear += band[i] * f.linearWeights[row%places][i]
	}
	vec.Combine(sum[:], unsafe.Slice(&weights[0][0], featureCount*vec.Width), starts[:], band[:])
	for _, tile := range tiles {
		linear += f.linear[tile]
	}
	return linear
}

// freeze writes the weights into an integer network, whose output is in units of
// unitG. Dense weights go up to reach.
func (f *floatNetwork) freeze(n *network, unitG, reach float64) {
	floatRow := func(row int32) (sum vec.Row, linear float32) {
		if rank := row - n.rankRow(0); rank >= 0 {
			return f.dense.ranks[rank], 0
		}
		linear = f.addRow(&sum, row)
		return sum, linear
	}
	var widest vec.Row
	for row := range n.rows {
		sum, _ := floatRow(int32(row))
		vec.Widen(&widest, &sum)
	}
	// No sum of rows can overflow, and neither can a unit of the dense layer.
	mostInput := min(0.95*math.MaxInt16, math.MaxInt32/(2*vec.Width*reach))
	perInput := mostInput / float64(n.reels+1) / max(largest(&widest), 1e-3)
	for row := range n.rows {
		sum, linear := floatRow(int32(row))
		vec.Round(&n.rows[row], &sum, float32(perInput))
		if row < len(n.linearG) {
			n.linearG[row] = roundToUnit(float64(linear) * unitG)
		}
	}
	widest = vec.Row{}
	for i := range f.dense.hidden {
		vec.Widen(&widest, &f.dense.hidden[i])
	}
	for unit := range vec.Width {
		perWeight := reach / max(float64(widest[unit]), 1e-3)
		for i := range vec.Width {
			n.head.Weights[i/2][unit][i%2] = int16(math.Round(float64(f.dense.hidden[i][unit]) * perWeight))
		}
		n.head.Bias[unit] = roundInt32(float64(f.dense.bias[unit]) * perWeight * perInput)
		n.head.Scale[unit] = roundInt32(float64(f.dense.out[unit]) * unitG / outputUnitG / (perWeight * perInput))
	}
}

func largest(row *vec.Row) (most float64) {
	for _, x := range row {
		most = max(most, float64(x))
	}
	return most
}

func roundInt32(x float64) int32 {
	const most = math.MaxInt32 / 2
	return int32(math.Round(min(max(x, -most), most)))
}
