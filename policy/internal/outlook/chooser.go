package outlook

import (
	"cmp"
	"math"
	"slices"
)

const (
	// planWidth is the beam for an option's own plan, and sampleWidth for a plan with a sampled order.
	planWidth   = 32
	sampleWidth = 10
	// mostTried is how many options meet samples.
	mostTried = 6
	// roundSamples is how many samples they meet before the worse ones are dropped.
	roundSamples = 8
	// planSamples is how many samples an option's own plan counts as.
	planSamples = 12
	// dropErrors is how many standard errors above the best an option's score is when it is dropped.
	dropErrors = 2
)

// Chooser answers questions. The zero value is ready. It holds scratch space, so
// one goroutine uses it at a time.
type Chooser struct {
	search search
	trials []trial
	// remaining are the trials that may still prove best, the best so far first.
	remaining []*trial
	samples   []sample
	after     State
	steps     []step
}

// trial is what is known of one option.
type trial struct {
	option int
	placed jobSet
	plan   []step
	// planG is the cost of its plan, and samplesG that with each sampled order.
	planG    float64
	samplesG []float64
	// scoreG is a mean of all those.
	scoreG float64
}

// Best returns the place of the best option, and the work that it took.
func (c *Chooser) Best(q *Question) (best, work int) {
	s := &c.search
	s.begin(q)
	if c.samples == nil {
		c.samples = newSamples()
	}
	c.planOptions(q)
	roundWork := 0
	for round := range slices.Chunk(c.samples, roundSamples) {
		before := s.work
		if len(c.remaining) == 1 || before+roundWork > q.Work || !c.runRound(q, round) {
			break
		}
		remaining := len(c.remaining)
		c.dropWorse()
		roundWork = (s.work - before) * len(c.remaining) / remaining
	}
	return c.remaining[0].option, s.work
}

// planOptions gives each option a plan for the rest of the queue, and keeps the
// cheapest to try.
func (c *Chooser) planOptions(q *Question) {
	s := &c.search
	c.trials = slices.Grow(c.trials[:0], len(q.Options))[:len(q.Options)]
	c.remaining = c.remaining[:0]
	for i := range q.Options {
		if i > 1 && s.work > q.Work/2 {
			break
		}
		option := &q.Options[i]
		t := &c.trials[i]
		t.option = i
		t.placed = 0
		if option.Job != None {
			t.placed = 1 << option.Job
		}
		t.planG = option.PaidG + s.plan(&option.After, t.placed, 0, planWidth)
		t.plan = s.appendBest(t.plan[:0])
		t.samplesG = t.samplesG[:0]
		t.scoreG = t.planG
		c.remaining = append(c.remaining, t)
	}
	c.sortRemaining()
	mostG := c.remaining[0].planG + q.ReachG
	c.remaining = slices.DeleteFunc(c.remaining[:min(len(c.remaining), mostTried)], func(t *trial) bool { return t.planG > mostG })
}

func (c *Chooser) sortRemaining() {
	slices.SortStableFunc(c.remaining, func(a, b *trial) int { return cmp.Compare(a.scoreG, b.scoreG) })
}

// runRound tries each remaining option on some samples. It reports false if the work ran out.
func (c *Chooser) runRound(q *Question, samples []sample) bool {
	for i := range samples {
		for _, t := range c.remaining {
			if c.search.work > q.Work {
				return false
			}
			t.samplesG = append(t.samplesG, c.try(q, t, &samples[i]))
		}
	}
	return true
}

// dropWorse scores the remaining options, and keeps those that more samples could make the best.
func (c *Chooser) dropWorse() {
	samples := float64(len(c.remaining[0].samplesG))
	for _, t := range c.remaining {
		sumG := float64(planSamples * t.planG)
		for _, costG := range t.samplesG {
			sumG += costG
		}
		t.scoreG = sumG / (planSamples + samples)
	}
	c.sortRemaining()
	best := c.remaining[0]
	c.remaining = slices.DeleteFunc(c.remaining, func(t *trial) bool {
		errorG := t.spreadFrom(best) / math.Sqrt(planSamples+samples)
		return t != best && t.scoreG-best.scoreG >= dropErrors*errorG
	})
}

// spreadFrom is the standard deviation of the difference between two options on one sample.
func (t *trial) spreadFrom(other *trial) float64 {
	squares := 0.0
	for i := range t.samplesG {
		excessG := t.samplesG[i] - other.samplesG[i] - (t.planG - other.planG)
		squares += float64(excessG * excessG)
	}
	return math.Sqrt(squares / float64(len(t.samplesG)))
}
