package dcl

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

const (
	// strideJobs is how far candidates go between two looks at the time.
	strideJobs = 512
	// leastSwaps is how many reels each slot must use up for a result to count,
	// since new reels waste nothing for a while.
	leastSwaps = 20
)

// trialSeed keeps trials off the small seeds that people evaluate with.
func (t *trainer) trialSeed() uint64 { return scramble(t.seed) }

type candidate struct {
	*policy.Simulation
	policy *Policy
}

// tournament finds the generation that wastes least, by sequential halving on
// common jobs, and returns it if it beats start. The candidates keep abreast, so
// there is a fair result whenever ctx ends.
func (t *trainer) tournament(ctx context.Context, start *Policy, generations []*Policy) *Policy {
	if len(generations) == 0 {
		return start
	}
	var candidates []candidate
	for _, p := range append([]*Policy{start}, generations...) {
		candidates = append(candidates, candidate{policy.NewSimulation(t.problem, p, t.trialSeed()), p})
	}
	// start keeps the first place in the list, and is never dropped.
	for rounds, round := bits.Len(uint(len(generations)-1)|1), 0; round < rounds; round++ {
		for jobs := 0; jobs < t.plan.trialJobs/rounds && ctx.Err() == nil; jobs += strideJobs * len(candidates) {
			inParallel(t.workers, len(candidates), func(_, i int) { candidates[i].Run(strideJobs) })
		}
		slices.SortStableFunc(candidates[1:], func(a, b candidate) int { return cmp.Compare(a.Tally.WasteG, b.Tally.WasteG) })
		candidates = candidates[:1+len(candidates)/2]
	}
	winner := candidates[1]
	if winner.Tally.WasteG >= candidates[0].Tally.WasteG || winner.Tally.Swaps < leastSwaps*t.problem.Reels {
		return start
	}
	winner.policy.learned = sizes(0).with(t.problem.Reels)
	return winner.policy
}

// trySubsets lets the networks decide among fewer reels than the pool has, for
// each number at which they beat the index beyond doubt.
func (t *trainer) trySubsets(ctx context.Context, p *Policy) {
	if len(p.nets) == 0 {
		return
	}
	wins := make([]bool, t.problem.Reels-2)
	inParallel(t.workers, len(wins), func(_, i int) {
		smaller, jobs := t.problem, t.plan.trialJobs/(4*max(len(wins), 6))
		smaller.Reels = 2 + i
		learned, err := policy.Evaluate(ctx, smaller, p.using(p.nets, sizesUpTo(smaller.Reels)), jobs, t.trialSeed())
		if err != nil {
			return
		}
		start, err := policy.Evaluate(ctx, smaller, p.start, jobs, t.trialSeed())
		saving := learned.SavingOver(start)
		wins[i] = err == nil && saving.MeanG > saving.ErrorG
	})
	for i, won := range wins {
		if won {
			p.learned = p.learned.with(2 + i)
		}
	}
}
