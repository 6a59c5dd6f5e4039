package value

import (
	"context"
	"math"
	"slices"
	"time"
)

const (
	// evaluationShare is the length of one evaluation, against all the training.
	evaluationShare = 0.008
	// A slow start must not change the result, so the clock says nothing in
	// this first share of the time.
	clockGrace = 0.2
)

// schedule is the length of one network's training, over which the learning rate falls to zero.
type schedule struct {
	work     time.Duration
	deadline time.Time // may be zero
	progress func(done float64)
}

// checkpoint is a network as it stood at one point of its training.
type checkpoint struct {
	network *network
	float   *floatNetwork
	wasteMG [rolloutCount]float64
}

// run returns the last network, in int8, unless an earlier one was clearly
// better. The first of them is the index.
func (s schedule) run(ctx context.Context, tr *trainer) (checkpoint, error) {
	began, rounds := time.Now(), int(float64(s.work)/tr.roundWork())
	checkpointsAt := []float64{0.6, 0.8, 0.9, 0.94, 0.97, 0.99, 1}
	checkpoints := []checkpoint{tr.checkpoint()}
	for done := max(0, s.byClock(began)); done < 1 && rounds > 0; {
		if err := ctx.Err(); err != nil {
			return checkpoint{}, err
		}
		tr.round(float32(1 - done))
		done = min(1, max(float64(tr.rounds)/float64(rounds), s.byClock(began)))
		if done >= checkpointsAt[0] {
			checkpointsAt = slices.DeleteFunc(checkpointsAt, func(at float64) bool { return at <= done })
			checkpoints = append(checkpoints, tr.checkpoint())
		}
		if s.progress != nil {
			s.progress(done)
		}
	}
	best := checkpoints[len(checkpoints)-1]
	evaluationRounds := int(evaluationShare * float64(tr.rounds))
	if evaluationRounds == 0 {
		checkpoints = []checkpoint{checkpoints[0], best}
	}
	for i, g := range slices.Backward(checkpoints) {
		if !s.deadline.IsZero() && time.Now().After(s.deadline) {
			break
		}
		g.wasteMG = tr.evaluate(g.network, max(1, evaluationRounds))
		if i == len(checkpoints)-1 || g.beats(best) {
			best = g
		}
	}
	return best, ctx.Err()
}

// byClock is the share of the training that must be done by now, to leave time for the evaluations.
func (s schedule) byClock(began time.Time) float64 {
	if s.deadline.IsZero() {
		return 0
	}
	allowed := float64(s.deadline.Sub(began)) * (1 - 10*evaluationShare)
	if allowed <= 0 {
		return 1
	}
	return (float64(time.Since(began))/allowed - clockGrace) / (1 - clockGrace)
}

// beats reports whether g wasted less by more than two standard errors.
func (g checkpoint) beats(other checkpoint) bool {
	var sum, squares float64
	for i, wasteMG := range g.wasteMG {
		saving := other.wasteMG[i] - wasteMG
		sum, squares = sum+saving, squares+saving*saving
	}
	variance := max(0, squares-sum*sum/rolloutCount) / (rolloutCount - 1)
	return sum/rolloutCount > 2*math.Sqrt(variance/rolloutCount)
}
