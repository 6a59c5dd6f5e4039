package replay

import "fmt"

// maxStepBackSeconds covers a clock that is corrected, or leaves summer time. A
// longer step is more likely a second recording, or rows out of order.
const maxStepBackSeconds = 2 * 60 * 60

// timeline turns a recording's seconds into a time that never goes back, as a logger's wall clock may.
type timeline struct {
	begun  bool
	origin float64 // the first row's seconds
	latest float64 // the latest time so far, shift included
	shift  float64 // added to the rows since a long step back
	// previous is the last row's own seconds.
	previous float64

	rows, stepsBack int
	firstStep       string
}

// add takes the seconds of a line, and returns its time from the first row.
func (t *timeline) add(line int, seconds float64) (float64, error) {
	if !t.begun {
		*t = timeline{begun: true, origin: seconds, latest: seconds, previous: seconds}
	}
	backSeconds := t.previous - seconds
	if backSeconds > maxStepBackSeconds || seconds+t.shift-t.origin > maxSeconds {
		return 0, timeError(fmt.Sprintf("the time goes from %v to %v seconds", t.previous, seconds))
	}
	t.rows++
	if backSeconds > 0 {
		t.stepsBack++
		if t.firstStep == "" {
			t.firstStep = fmt.Sprintf("line %d: the time goes from %v to %v seconds", line, t.previous, seconds)
		}
	}
	// After a short step, time stands still until the clock has caught up, so
	// that later events keep the recording's own seconds.
	if t.latest-(seconds+t.shift) > unobservedAfter.Seconds() {
		t.shift = t.latest - seconds
	}
	t.previous = seconds
	t.latest = max(t.latest, seconds+t.shift)
	return t.latest - t.origin, nil
}

// check refuses a recording that steps back too often for a clock to be the cause.
func (t *timeline) check() error {
	if t.stepsBack > t.rows/10 {
		return timeError(t.firstStep)
	}
	return nil
}

func (t *timeline) warnings() []string {
	if t.stepsBack == 0 {
		return nil
	}
	warning := fmt.Sprintf("%s; the rows were taken in the order of the file (%d such step(s) in all)", t.firstStep, t.stepsBack)
	if t.shift > 0 {
		warning += fmt.Sprintf(", and later events are dated up to %.0f s after their rows", t.shift)
	}
	return []string{warning}
}

func timeError(what string) error {
	return fmt.Errorf("%s: sort the rows, and keep to one recording of under 30 years", what)
}
