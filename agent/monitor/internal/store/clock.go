package store

import "time"

const (
	// clockSlack is how far a board's clock may be off, or a message late, unremarked.
	clockSlack = 10 * time.Minute
	// A board that has not been told the time starts in 1970 or 2000.
	firstBelievableYear = 2020
)

// parseTime also takes a time with no zone, as the monitor's own. Anything else is the zero time.
func parseTime(text string, zone *time.Location) time.Time {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, _ = time.ParseInLocation("2006-01-02T15:04:05", text, zone)
	}
	return t
}

// date says when an event most likely happened, and whether that differs from its stamp.
func (s *stream) date(seq uint64, stamp, arrived time.Time) (at time.Time, redated bool) {
	believable := func(t time.Time) bool {
		// The monitor's own clock may be the wrong one.
		return t.Year() >= firstBelievableYear && (t.Before(arrived.Add(clockSlack)) || arrived.Year() < firstBelievableYear)
	}
	corrected := stamp.Add(s.cell.ClockBehind)
	switch {
	case stamp.Sub(arrived).Abs() < clockSlack:
		return stamp, false
	case s.cell.ClockBehind != 0 && believable(corrected) && (seq > s.ClockFrom || !believable(stamp)):
		return corrected, true
	case believable(stamp):
		return stamp, false
	}
	return arrived, true
}

// checkClock learns from a state that was sent just now.
func (b *batch) checkClock(s *stream, seq uint64, sent, arrived time.Time) {
	behind := arrived.Sub(sent).Round(time.Second)
	if behind.Abs() < clockSlack || arrived.Year() < firstBelievableYear {
		behind = 0
	}
	c := s.cell
	jumped := (behind - c.ClockBehind).Abs() >= clockSlack
	putRight := behind == 0 && c.ClockBehind != 0
	if jumped || putRight {
		c.ClockBehind, s.ClockFrom = behind, seq
		b.cells[c] = true
		b.streams[s] = true
	}
}
