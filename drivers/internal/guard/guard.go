// Package guard refuses the counts that no working load cell gives.
package guard

import "github.com/lastgram/lastgram/drivers"

// stuckAfter is short enough that a stuck count never becomes a settled weight.
// With tens of counts of noise, so many equal ones do not happen by chance.
const stuckAfter = 16

// Guard watches one converter's counts. The zero value is ready.
type Guard struct {
	last    int32
	repeats int
}

// Check passes a count on, or says what is wrong with it.
func (g *Guard) Check(count int32) (int32, error) {
	if count >= 1<<23-1 || count <= -1<<23 {
		return 0, drivers.ErrRail
	}
	if count != g.last {
		g.last, g.repeats = count, 0
	}
	g.repeats = min(g.repeats+1, stuckAfter)
	if g.repeats == stuckAfter {
		return 0, drivers.ErrStuck
	}
	return count, nil
}
