package store

import "math"

// trendSwaps is the least that each half needs: fewer do not show how much leftovers vary.
const trendSwaps = 10

// Trend sets the second half of a summary's days beside the first.
type Trend struct {
	Days   int    `json:"days"` // in each half
	Before Period `json:"before"`
	Recent Period `json:"recent"`
	// Change is that of the share of filament wasted: -0.2 is a fifth less. With too few swaps it is null.
	Change *float64 `json:"change"`
	// Clear is set if the change is over twice its standard error.
	Clear bool `json:"clear"`
}

func (t *Trend) judge(before, recent *tally) {
	from, to := t.Before.WasteShare, t.Recent.WasteShare
	if min(t.Before.Swaps, t.Recent.Swaps) < trendSwaps || from == nil || to == nil || *from == 0 {
		return
	}
	t.Change = new(roundToMillionths(*to / *from - 1))
	t.Clear = math.Abs(*to-*from) > max(0.02**from, 2*math.Hypot(*from*before.relativeError(), *to*recent.relativeError()))
}

// relativeError is the relative standard error of a share. It comes from the mean leftover: the
// number of swaps follows from the filament used, give or take one at the span's ends.
func (t *tally) relativeError() float64 {
	n, meanG := float64(t[nSwaps]), grams(t[ugWaste])/float64(t[nSwaps])
	if meanG == 0 {
		return 0
	}
	variance := max(0, float64(t[wasteSquared])/1000/n-meanG*meanG)
	return math.Hypot(math.Sqrt(variance/(n-1))/meanG, 1/n)
}
