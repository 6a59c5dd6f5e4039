package hx711

import "time"

const (
	readyTimeout = time.Second
	// The shortest that a conversion takes, with the chip's rate pin at 80 and at 10 a second.
	fastPeriod, slowPeriod = 10 * time.Millisecond, 80 * time.Millisecond
	// assumeFastAfter is how many frames in a row may be ready at once before a slow chip is taken for a fast one again.
	assumeFastAfter = 16
)

// conversionTimer tracks when a conversion can be ready at the earliest. That saves
// polling, and it proves that a frame ended before the next conversion, which
// overwrites the bits as they are read.
type conversionTimer struct {
	earliest      time.Time
	settlingUntil time.Time // until then the chip is settling after a reset
	idleFrom      time.Time // the last frame; zero after a reset, when even a fast chip is slow to answer
	// slowPolls counts polls that a fast chip would not have failed. One may be its update gap.
	slowPolls         int
	framesWithoutWait int
}

func (t *conversionTimer) period() time.Duration {
	if t.slowPolls >= 2 {
		return slowPeriod
	}
	return fastPeriod
}

// untilPoll is never zero, so a wire that is stuck low cannot cause a busy loop.
func (t *conversionTimer) untilPoll(now time.Time) time.Duration {
	return max(t.earliest.Sub(now), t.settlingUntil.Sub(now), 0) + t.period()*3/8
}

func (t *conversionTimer) sawBusy(at time.Time) {
	t.earliest, t.framesWithoutWait = at, 0
	if !t.idleFrom.IsZero() && at.Sub(t.idleFrom) > 2*fastPeriod {
		t.slowPolls = min(t.slowPolls+1, 2)
	}
}

// clocked reports whether a frame was over before the next conversion could begin.
func (t *conversionTimer) clocked(start, end time.Time) (fresh bool) {
	next := t.earliest.Add(t.period())
	fresh = end.Before(next)
	if fresh {
		t.earliest = next
	} else {
		t.earliest = start
	}
	t.framesWithoutWait++
	if t.framesWithoutWait > assumeFastAfter || t.slowPolls == 1 {
		t.slowPolls = 0
	}
	t.idleFrom = end
	return fresh
}

func (t *conversionTimer) restarted(at time.Time) {
	t.earliest = at
	t.idleFrom = time.Time{}
	t.settlingUntil = at.Add(shortSettling)
}
