package bound

import (
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

const (
	// Past these limits jobs are rounded down, which keeps the bound true.
	mostItems   = 96
	mostPricing = 1 << 21 // items × cells
	// mostWork, in the same steps, ends a slow search with the bound so far.
	mostWork  = 3e8
	tolerance = 1e-9
)

// item is a job weight in cells of the knapsack's table.
type item struct {
	cells int
	share float64
}

// reelsPerJob returns a number of reels per job below which no packing into
// roomG goes, given one such number. It generates patterns as they are needed.
// Each answer is proved by prices under which no pattern is worth more than a
// reel, so it does not rest on the simplex method's rounding or on its finishing.
func reelsPerJob(sizes []policy.Size, roomG, least float64) float64 {
	items, room := onGrid(roundDown(sizes), roomG)
	if len(items) == 0 {
		return least
	}
	b, sack := newBasis(items, room), newKnapsack(items, room)
	var patterns [][]float64
	for work := 0.0; work < mostWork; {
		prices := b.prices()
		reels := dot(prices, b.shares)
		if reels <= least*(1+tolerance) {
			break
		}
		worth := sack.fill(prices)
		least = max(least, reels/max(worth, 1))
		if worth <= 1+tolerance {
			break
		}
		patterns = append(patterns[max(len(patterns)-3*len(items), 0):], sack.patterns(prices)...)
		pivots := b.improve(patterns)
		if pivots == 0 {
			break
		}
		work += float64(len(items)) * float64(room+pivots*(len(patterns)+3*len(items)))
	}
	return least
}

// roundDown merges neighbours into the lighter one until few are left, losing as little weight as it can.
func roundDown(sizes []policy.Size) []policy.Size {
	for allowedG := tolerance; len(sizes) > mostItems; allowedG *= 1.3 {
		merged, lostG := []policy.Size{sizes[0]}, 0.0
		for _, s := range sizes[1:] {
			last := &merged[len(merged)-1]
			lostG += s.Share * (s.Grams - last.Grams)
			if lostG <= allowedG {
				last.Share += s.Share
			} else {
				merged, lostG = append(merged, s), 0
			}
		}
		if len(merged) <= mostItems {
			return merged
		}
	}
	return sizes
}

// onGrid is exact where the jobs share a unit that is coarse enough.
func onGrid(sizes []policy.Size, roomG float64) (items []item, room int) {
	var unit int64
	for _, s := range sizes {
		unit = micrograms.GCD(unit, micrograms.OfJob(s.Grams))
	}
	unit = max(unit, micrograms.Of(roomG)/int64(mostPricing/max(len(sizes), 8)))
	for _, s := range sizes {
		cells := int(micrograms.OfJob(s.Grams) / unit)
		if cells > 0 {
			items = append(items, item{cells, s.Share})
		}
	}
	return items, int(micrograms.Of(roomG) / unit)
}

// knapsack finds the patterns that are worth most at given prices.
type knapsack struct {
	items []item
	// worth[c] is the most that fits in c cells, and last[c] an item of it, or -1.
	worth []float64
	last  []int16
}

func newKnapsack(items []item, room int) *knapsack {
	return &knapsack{items, make([]float64, room+1), make([]int16, room+1)}
}

func (k *knapsack) fill(prices []float64) float64 {
	for c := range k.worth {
		k.worth[c], k.last[c] = 0, -1
	}
	for i, it := range k.items {
		if prices[i] <= k.worth[it.cells] {
			continue // lighter items are worth as much in its place
		}
		for c := it.cells; c < len(k.worth); c++ {
			if with := k.worth[c-it.cells] + prices[i]; with > k.worth[c] {
				k.worth[c], k.last[c] = with, int16(i)
			}
		}
	}
	return k.worth[len(k.worth)-1]
}

// patterns returns the best pattern with each item, where it is worth more than a reel.
func (k *knapsack) patterns(prices []float64) (found [][]float64) {
	for i, it := range k.items {
		c := len(k.worth) - 1 - it.cells
		if prices[i]+k.worth[c] <= 1+tolerance {
			continue
		}
		counts := make([]float64, len(k.items))
		for counts[i]++; k.last[c] >= 0; c -= k.items[k.last[c]].cells {
			counts[k.last[c]]++
		}
		found = append(found, counts)
	}
	return found
}

// basis is the revised simplex method's: one pattern for each item, which
// together print each item's share.
type basis struct {
	shares, reels []float64
	inverse       [][]float64
}

func newBasis(items []item, room int) *basis {
	b := &basis{}
	for i, it := range items {
		row := make([]float64, len(items))
		row[i] = 1 / float64(room/it.cells)
		b.shares = append(b.shares, it.share)
		b.reels = append(b.reels, it.share*row[i])
		b.inverse = append(b.inverse, row)
	}
	return b
}

// prices is what each item costs, in reels.
func (b *basis) prices() []float64 {
	prices := make([]float64, len(b.shares))
	for _, row := range b.inverse {
		for i, v := range row {
			prices[i] += v
		}
	}
	return prices
}

// improve brings in patterns for as long as they save reels, and returns how many.
func (b *basis) improve(patterns [][]float64) (pivots int) {
	for ; pivots < 2*len(b.shares); pivots++ {
		prices, most := b.prices(), 1+tolerance
		var best []float64
		for _, pattern := range patterns {
			worth := dot(prices, pattern)
			if worth > most {
				best, most = pattern, worth
			}
		}
		if best == nil || !b.pivot(best) {
			break
		}
	}
	return pivots
}

func (b *basis) pivot(pattern []float64) bool {
	direction := make([]float64, len(b.reels))
	leaving := -1
	reels := math.Inf(1)
	for r, row := range b.inverse {
		direction[r] = dot(row, pattern)
		if direction[r] > tolerance && b.reels[r]/direction[r] < reels {
			leaving, reels = r, b.reels[r]/direction[r]
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow := b.inverse[leaving]
	for i := range pivotRow {
		pivotRow[i] /= direction[leaving]
	}
	for r, row := range b.inverse {
		if r == leaving {
			continue
		}
		b.reels[r] = max(b.reels[r]-reels*direction[r], 0)
		for i, v := range pivotRow {
			row[i] -= direction[r] * v
		}
	}
	b.reels[leaving] = reels
	return true
}

func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
