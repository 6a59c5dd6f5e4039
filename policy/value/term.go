package value

import (
	"context"
	"math"
	"slices"
	"time"
)

const (
	// examShare is the length of one exam, against all the training.
	examShare = 0.008
	// A slow start must not change the result, so the clock says nothing in
	// this first share of the time.
	clockGrace = 0.2
)

// term is one network's training, from a pace of one down to zero.
type term struct {
	work     time.Duration
	deadline time.Time // may be zero
	progress func(done float64)
}

// graduate is a network as it stood at an exam.
type graduate struct {
	network *network
	float   *floatNetwork
	wasteMG [walkers]float64
}

// run returns the last network, in int8, unless an earlier one was clearly
// better. The first of them is the index.
func (t term) run(ctx context.Context, s *school) (graduate, error) {
	began, rounds := time.Now(), int(float64(t.work)/s.roundWork())
	examsAt := []float64{0.6, 0.8, 0.9, 0.94, 0.97, 0.99, 1}
	graduates := []graduate{s.graduate()}
	for done := max(0, t.byClock(began)); done < 1 && rounds > 0; {
		if err := ctx.Err(); err != nil {
			return graduate{}, err
		}
		s.round(float32(1 - done))
		done = min(1, max(float64(s.rounds)/float64(rounds), t.byClock(began)))
		if done >= examsAt[0] {
			examsAt = slices.DeleteFunc(examsAt, func(at float64) bool { return at <= done })
			graduates = append(graduates, s.graduate())
		}
		if t.progress != nil {
			t.progress(done)
		}
	}
	best := graduates[len(graduates)-1]
	examRounds := int(examShare * float64(s.rounds))
	if examRounds == 0 {
		graduates = []graduate{graduates[0], best}
	}
	for i, g := range slices.Backward(graduates) {
		if !t.deadline.IsZero() && time.Now().After(t.deadline) {
			break
		}
		g.wasteMG = s.examine(g.network, max(1, examRounds))
		if i == len(graduates)-1 || g.beats(best) {
			best = g
		}
	}
	return best, ctx.Err()
}

// byClock is the share of the training that must be done by now, to leave time for the exams.
func (t term) byClock(began time.Time) float64 {
	if t.deadline.IsZero() {
		return 0
	}
	allowed := float64(t.deadline.Sub(began)) * (1 - 10*examShare)
	if allowed <= 0 {
		return 1
	}
	return (float64(time.Since(began))/allowed - clockGrace) / (1 - clockGrace)
}

// beats reports whether g wasted less by more than two standard errors.
func (g graduate) beats(other graduate) bool {
	var sum, squares float64
	for i, wasteMG := range g.wasteMG {
		saving := other.wasteMG[i] - wasteMG
		sum, squares = sum+saving, squares+saving*saving
	}
	variance := max(0, squares-sum*sum/walkers) / (walkers - 1)
	return sum/walkers > 2*math.Sqrt(variance/walkers)
}
