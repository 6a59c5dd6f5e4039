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
	// roundSamples is how many samples they meet before the losers are dropped.
	roundSamples = 8
	// planSamples is how many samples an option's own plan counts as.
	planSamples = 12
	// dropErrors is how many standard errors behind the leader an option is dropped.
	dropErrors = 2
)

// Judge answers questions. The zero value is ready. It holds scratch space, so
// one goroutine uses it at a time.
type Judge struct {
	search search
	trials []trial
	// racing are the trials that may still win, the leader first.
	racing  []*trial
	samples []sample
	after   State
	steps   []step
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
func (j *Judge) Best(q *Question) (best, work int) {
	s := &j.search
	s.begin(q)
	if j.samples == nil {
		j.samples = newSamples()
	}
	j.planOptions(q)
	roundWork := 0
	for round := range slices.Chunk(j.samples, roundSamples) {
		before := s.work
		if len(j.racing) == 1 || before+roundWork > q.Work || !j.runRound(q, round) {
			break
		}
		racing := len(j.racing)
		j.dropLosers()
		roundWork = (s.work - before) * len(j.racing) / racing
	}
	return j.racing[0].option, s.work
}

// planOptions gives each option a plan for the rest of the queue, and enters the
// cheapest in the race.
func (j *Judge) planOptions(q *Question) {
	s := &j.search
	j.trials = slices.Grow(j.trials[:0], len(q.Options))[:len(q.Options)]
	j.racing = j.racing[:0]
	for i := range q.Options {
		if i > 1 && s.work > q.Work/2 {
			break
		}
		option := &q.Options[i]
		t := &j.trials[i]
		t.option = i
		t.placed = 0
		if option.Job != None {
			t.placed = 1 << option.Job
		}
		t.planG = option.PaidG + s.plan(&option.After, t.placed, 0, planWidth)
		t.plan = s.appendBest(t.plan[:0])
		t.samplesG = t.samplesG[:0]
		t.scoreG = t.planG
		j.racing = append(j.racing, t)
	}
	j.sortRacing()
	mostG := j.racing[0].planG + q.ReachG
	j.racing = slices.DeleteFunc(j.racing[:min(len(j.racing), mostTried)], func(t *trial) bool { return t.planG > mostG })
}

func (j *Judge) sortRacing() {
	slices.SortStableFunc(j.racing, func(a, b *trial) int { return cmp.Compare(a.scoreG, b.scoreG) })
}

// runRound tries each racing option on some samples. It reports false if the work ran out.
func (j *Judge) runRound(q *Question, samples []sample) bool {
	for i := range samples {
		for _, t := range j.racing {
			if j.search.work > q.Work {
				return false
			}
			t.samplesG = append(t.samplesG, j.try(q, t, &samples[i]))
		}
	}
	return true
}

// dropLosers scores the racing options, and keeps those that more samples could make the best.
func (j *Judge) dropLosers() {
	samples := float64(len(j.racing[0].samplesG))
	for _, t := range j.racing {
		sumG := float64(planSamples * t.planG)
		for _, costG := range t.samplesG {
			sumG += costG
		}
		t.scoreG = sumG / (planSamples + samples)
	}
	j.sortRacing()
	leader := j.racing[0]
	j.racing = slices.DeleteFunc(j.racing, func(t *trial) bool {
		errorG := t.spreadFrom(leader) / math.Sqrt(planSamples+samples)
		return t != leader && t.scoreG-leader.scoreG >= dropErrors*errorG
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
