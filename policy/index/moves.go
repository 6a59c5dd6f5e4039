package index

// moves is the chance of each drop in weight, over the jobs that surely fit.
// Jobs whose use overlaps share their terms, which bounds the work per cell.
type moves struct {
	cells   []int32
	chances []float64
	// place[drop] is one more than the drop's position above, or 0.
	place []int32
	stay  float64 // the chance of no drop
}

func (m *moves) reset() {
	m.cells = m.cells[:0]
	m.chances = m.chances[:0]
	m.stay = 0
	clear(m.place)
}

func (m *moves) add(j job) {
	for i, chance := range j.use.chances {
		drop := j.use.first + i
		if drop == 0 {
			m.stay += j.share * chance
			continue
		}
		if m.place[drop] == 0 {
			m.cells, m.chances = append(m.cells, int32(drop)), append(m.chances, 0)
			m.place[drop] = int32(len(m.cells))
		}
		m.chances[m.place[drop]-1] += j.share * chance
	}
}

// mean weighs the outlooks that the drops from the last cell lead to.
// With two sums, no addition waits for the one before it.
func (m *moves) mean(upTo []outlook) outlook {
	var even, odd outlook
	last, cells := len(upTo)-1, m.cells
	chances := m.chances[:len(cells)]
	for i := 1; i < len(cells); i += 2 {
		even = even.plus(chances[i-1], upTo[last-int(cells[i-1])])
		odd = odd.plus(chances[i], upTo[last-int(cells[i])])
	}
	i := len(cells) - 1
	if i%2 == 0 {
		even = even.plus(chances[i], upTo[last-int(cells[i])])
	}
	return even.plus(1, odd)
}
