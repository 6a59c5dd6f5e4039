package index

import "math"

// spread is a chance for each of the cells from first on.
type spread struct {
	first   int
	chances []float64
}

func (s spread) end() int { return s.first + len(s.chances) }

// spreadOf is a normal distribution over cells from zero up. One too narrow for
// the grid is split between two neighbours, which keeps its mean.
func spreadOf(mean, sd float64) spread {
	if sd < 0.6 {
		cell, part := math.Modf(mean)
		if part == 0 {
			return spread{int(cell), []float64{1}}
		}
		return spread{int(cell), []float64{1 - part, part}}
	}
	first := max(int(mean-reachSDs*sd), 0)
	return spread{first, bell(float64(first)-mean, sd, int(mean+reachSDs*sd)+2-first)}
}

// bell is a normal density at from, from+1 and so on, scaled to add up to one.
func bell(from, sd float64, cells int) []float64 {
	chances, sum := make([]float64, cells), 0.0
	for i := range chances {
		z := (from + float64(i)) / sd
		// Processors differ in the last bit of Exp, which this drops.
		chances[i] = float64(float32(math.Exp(-z * z / 2)))
		sum += chances[i]
	}
	for i := range chances {
		chances[i] /= sum
	}
	return chances
}

// blur averages a table over a normal error of sd cells.
func blur(table []float32, sd float64) []float32 {
	if sd == 0 {
		return table
	}
	reach := min(int(reachSDs*sd)+1, len(table))
	chances := bell(float64(-reach), sd, 2*reach+1)
	blurred := make([]float32, len(table))
	for cell := range blurred {
		sum := 0.0
		for i, chance := range chances {
			sum += float64(chance * float64(table[min(max(cell+i-reach, 0), len(table)-1)]))
		}
		blurred[cell] = float32(sum)
	}
	return blurred
}
