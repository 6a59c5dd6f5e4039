package worth

import "math"

// Prices are what a planner should charge for time, in grams for the length of
// a mean job. Training sets them so that waits stay fair.
type Prices struct {
	// WaitG is for a job that waits, and IdleG for a printer that is left idle.
	WaitG, IdleG float64
}

// DefaultPrices keep waits fair in most shops, with no trial to go by.
func DefaultPrices() Prices { return Prices{WaitG: 0.25, IdleG: 2} }

const (
	// A late start costs lateG, and more for each hour. That rate itself grows,
	// so that among overdue jobs the oldest comes to go first.
	lateG      = 300
	lateGPerH  = 100
	lateGPerH2 = 10
	// mostLateH keeps the charge finite for a job that was due infinitely long ago.
	mostLateH = 1e9
	// noSlackG is for a job that has waited for a better reel until its latest
	// start. The charge begins at most usualSlackH before that.
	noSlackG    = 3
	usualSlackH = 24
)

// DeadlineG is the cost of starting a job slackH before its latest start, or
// after it if that is negative.
//
// A job that may wait longestWaitH for a better reel also pays for the slack that
// it uses up. That grows with the square, as the last hours of slack are the ones
// that will be missed when more jobs arrive.
func DeadlineG(slackH, longestWaitH float64) (costG float64) {
	if longestWaitH > 0 {
		used := min(max(1-slackH/min(longestWaitH, usualSlackH), 0), 1)
		costG = float64(noSlackG * used * used)
	}
	if slackH >= 0 {
		return costG
	}
	lateH := min(-slackH, mostLateH)
	return costG + lateG + float64(lateH*(lateGPerH+float64(lateGPerH2*min(lateH, 1000))))
}

// missReach is the standard deviations beyond which no miss is counted.
const missReach = 2.4

// MayMiss reports whether a reel that is slackG over a job's need may prove too
// short when it is read again, with an error of that variance.
func MayMiss(slackG, variance float64) bool {
	return float64(slackG*slackG) < missReach*missReach*variance
}

// Miss returns about the chance of what MayMiss reports, and by how much the reel is then short.
func Miss(slackG, variance float64) (chance, shortG float64) {
	sdG := math.Sqrt(variance)
	tail := 1 - slackG/(missReach*sdG)
	return tail * tail / 2, sdG + 1
}
