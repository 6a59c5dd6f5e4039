package dcl

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// labeller finds the best action in a state by sequential halving.
type labeller struct {
	simulator
	// scenarios is the average number of roll-outs for each action.
	scenarios int
	// events is a long sequence of random draws. A scenario is a stretch of it, which all
	// actions share: common random numbers.
	events []event

	actions []int
	costsG  [][]float32 // by action, then scenario
	totalsG []float32
}

// ranking is the best action, and the variance of its lead over the next best.
type ranking struct {
	best     int
	variance float64
}

func newLabeller(p *Policy, costs *costModel, scenarios int) *labeller {
	slots := p.features.slots
	return &labeller{
		simulator: simulator{actor: newActor(p), costModel: costs, branches: make([]branch, slots), apart: make([]*branch, slots)},
		scenarios: scenarios, events: make([]event, storedEvents+len(costs.fade)),
		costsG: make([][]float32, slots), totalsG: make([]float32, slots),
	}
}

// compare writes into regretsG how much more each action cost than the best,
// over the scenarios that both met, and infinity for a repeated action. It
// reports false if there is nothing to choose between, or no time left.
func (j *labeller) compare(ctx context.Context, from *pool, e *event, r *rand.Rand, regretsG []float32) (ranking, bool) {
	q := from.question(e)
	j.actions = j.actions[:0]
	for a := range q.reels {
		j.costsG[a] = j.costsG[a][:0]
		j.totalsG[a] = 0
		regretsG[a] = float32(math.Inf(1))
		if !q.repeats(a) {
			j.actions = append(j.actions, a)
		}
	}
	if len(j.actions) == 1 {
		return ranking{}, false
	}
	budget, rounds := j.scenarios*len(j.actions), bits.Len(uint(len(j.actions)-1))
	for left := j.actions; len(left) > 1; left = left[:(len(left)+1)/2] {
		for range max(budget/(len(left)*rounds), 1) {
			if ctx.Err() != nil {
				return ranking{}, false
			}
			for _, l := range j.roll(from, e, j.events[r.IntN(storedEvents):], left) {
				j.costsG[l.action] = append(j.costsG[l.action], l.costG)
				j.totalsG[l.action] += l.costG
			}
		}
		slices.SortFunc(left, func(a, b int) int { return cmp.Or(cmp.Compare(j.totalsG[a], j.totalsG[b]), a-b) })
	}
	v := ranking{best: j.actions[0]}
	for rank, a := range j.actions {
		mean, variance := lead(j.costsG[a], j.costsG[v.best])
		regretsG[a] = float32(max(mean, 0))
		if rank == 1 {
			v.variance = variance
		}
	}
	return v, true
}

// lead is the mean of costs less best, and the variance of that mean.
func lead(costs, best []float32) (mean, variance float64) {
	var sum, squares float64
	for i, cost := range costs {
		d := float64(cost - best[i])
		sum, squares = sum+d, squares+d*d
	}
	n := float64(len(costs))
	return sum / n, max(squares-sum*sum/n, 0) / max(n-1, 1) / n
}
