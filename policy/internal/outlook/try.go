package outlook

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// try returns what an option costs if a sample comes true: its plan is followed
// until the next order arrives, and what is left is planned together with that.
func (c *Chooser) try(q *Question, t *trial, sample *sample) (costG float64) {
	s := &c.search
	option := &q.Options[t.option]
	st := &c.after
	st.copyFrom(&option.After)
	arrivalH := float64(sample.gap * q.Traffic.GapH)
	costG = option.PaidG
	placed := t.placed
	steps := t.plan
	s.setJobs(len(q.Jobs))
	for len(steps) > 0 {
		next := steps[0]
		startH := max(st.ClockH, st.Printers[next.printer].FreeH)
		if startH >= arrivalH {
			break
		}
		costG += s.idleG(st, startH)
		st.pass(startH, sample)
		if opens := st.Reels[next.reel].UsableG < s.jobs[next.job].NeedG; opens != next.opens {
			// The reading has proved the plan wrong.
			s.plan(st, placed, startH, sampleWidth)
			c.steps = s.appendBest(c.steps[:0])
			steps = c.steps
			continue
		}
		costG += s.paidG(st, next) + s.timeG(next.job, startH)
		s.start(st, next, startH)
		placed |= 1 << next.job
		steps = steps[1:]
	}
	if len(steps) > 0 {
		costG += s.idleG(st, arrivalH)
	}
	// This also ends a wait for something better.
	st.pass(arrivalH, sample)
	s.addOrder(sample, arrivalH)
	return costG + s.plan(st, placed, arrivalH, sampleWidth)
}

// readingStride spaces the errors of one reel's readings, so that reels seldom share one.
const readingStride = 5

// pass sets the clock, and weighs the reels whose jobs have ended by then.
func (st *State) pass(nowH float64, sample *sample) {
	st.ClockH = nowH
	for _, p := range st.Printers {
		if p.Reel == None || p.FreeH > nowH {
			continue
		}
		r := &st.Reels[p.Reel]
		if r.Phase == worth.Read {
			continue
		}
		reading := (p.Reel + int(r.readings)*readingStride) % len(sample.errors)
		r.UsableG += float64(math.Sqrt(r.Variance) * sample.errors[reading])
		r.readings++
		r.Variance = 0
		r.Phase = worth.Read
	}
}
