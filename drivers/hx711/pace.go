package hx711

import "time"

const (
	readyTimeout = time.Second
	// The shortest that a conversion takes, with the chip's rate pin at 80 and at 10 a second.
	fastPeriod, slowPeriod = 10 * time.Millisecond, 80 * time.Millisecond
	// unlearnAfter frames with no wait, a chip may not be slow after all.
	unlearnAfter = 16
)

// pace knows when a conversion can be ready at the earliest. That saves
// polling, and it proves that a frame ended before the next conversion, which
// overwrites the bits as they are read.
type pace struct {
	earliest time.Time
	quiet    time.Time // until then the chip is settling after a reset
	idleFrom time.Time // the last frame; zero after a reset, when even a fast chip is slow to answer
	// slowSigns counts polls that a fast chip would not have failed. One may be its update gap.
	slowSigns int
	unwaited  int
}

func (p *pace) period() time.Duration {
	if p.slowSigns >= 2 {
		return slowPeriod
	}
	return fastPeriod
}

// untilPoll is never zero, so a wire that is stuck low cannot cause a busy loop.
func (p *pace) untilPoll(now time.Time) time.Duration {
	return max(p.earliest.Sub(now), p.quiet.Sub(now), 0) + p.period()*3/8
}

func (p *pace) sawBusy(at time.Time) {
	p.earliest, p.unwaited = at, 0
	if !p.idleFrom.IsZero() && at.Sub(p.idleFrom) > 2*fastPeriod {
		p.slowSigns = min(p.slowSigns+1, 2)
	}
}

// clocked reports whether a frame was over before the next conversion could begin.
func (p *pace) clocked(start, end time.Time) (fresh bool) {
	next := p.earliest.Add(p.period())
	if fresh = end.Before(next); fresh {
		p.earliest = next
	} else {
		p.earliest = start
	}
	if p.unwaited++; p.unwaited > unlearnAfter || p.slowSigns == 1 {
		p.slowSigns = 0
	}
	p.idleFrom = end
	return fresh
}

func (p *pace) restarted(at time.Time) {
	p.earliest, p.idleFrom, p.quiet = at, time.Time{}, at.Add(shortSettling)
}
