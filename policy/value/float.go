package value

import "github.com/lastgram/lastgram/policy/internal/vec"

// floatNetwork is a model at one moment, with each row's parts added up.
type floatNetwork struct {
	*layout
	unitMG   float64
	table    []vec.Row
	linearMG []float64
	dense
}

func flatten(m *model) *floatNetwork {
	n := &floatNetwork{m.layout, m.unitMG, make([]vec.Row, m.rows()), make([]float64, m.rows()), m.dense}
	for i := range m.parts {
		vec.SumRows(&n.table[i], m.table, m.parts[i][:])
		n.linearMG[i] = m.linearMG(int32(i))
	}
	return n
}

// headMG is the part of the estimate that comes through the dense layers.
func (n *floatNetwork) headMG(rows []int32) float64 {
	var inputs vec.Row
	vec.SumRows(&inputs, n.table, rows)
	units := n.bias
	vec.AddRectified(&units, inputs, &n.weights)
	vec.Rectify(&units)
	return n.unitMG * float64(vec.Dot(&units, &n.out))
}

// floatPolicy is a Policy before quantization.
type floatPolicy struct {
	*Policy
	floats []*floatNetwork
}

func (p *floatPolicy) Score(jobG float64, reelsG, scores []float64) {
	job, needG := toMG(jobG), p.floor.NeedG(jobG)
	for len(reelsG) > 0 {
		size, which := p.nextGroup(len(reelsG))
		n := p.floats[which]
		var space [mostReels + 1]int32
		rows := space[:size+1]
		for i, grams := range reelsG[:size] {
			rows[i], _ = n.row(resting, reelMG(grams))
		}
		rows[size] = n.countRow(max(size, n.fewest))
		nowMG := n.headMG(rows)
		for i, grams := range reelsG[:size] {
			reel := reelMG(grams)
			before, wasteBefore := n.row(resting, reel)
			ph, left, discarded := outcome(grams >= needG, reel, job, p.newReel)
			after, wasteAfter := n.row(ph, left)
			rows[i] = after
			scores[i] = (n.headMG(rows) - nowMG + n.linearMG[after] - n.linearMG[before] + float64(discarded+wasteAfter-wasteBefore)) / 1000
			rows[i] = before
		}
		reelsG, scores = reelsG[size:], scores[size:]
	}
}
