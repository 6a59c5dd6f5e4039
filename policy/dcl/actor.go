package dcl

import "github.com/lastgram/lastgram/policy"

// memoBits sizes the memo: 2 MB for each core.
const memoBits = 18

// actor follows one generation's policy in roll-outs.
type actor struct {
	policy *Policy
	// memo remembers decisions where states repeat, which takes a floor without
	// errors. An entry is a question's hash with the action in its lowest bits.
	memo           []uint64
	reelsG, scores []float64
}

func newActor(p *Policy) actor {
	a := actor{policy: p.using(p.nets, p.learned), reelsG: make([]float64, p.features.slots), scores: make([]float64, p.features.slots)}
	if f := p.floor; f.FillSDG == 0 && f.UseSD == 0 && f.ReadSDG == 0 {
		a.memo = make([]uint64, 1<<memoBits)
	}
	return a
}

func (a *actor) choose(p *pool, e *event) int {
	if a.memo == nil {
		return a.think(p.question(e))
	}
	key := p.hash + scramble(^uint64(e.jobMG))
	entry := &a.memo[key>>(64-memoBits)]
	if *entry^key >= policy.MaxReels {
		*entry = key&^(policy.MaxReels-1) | uint64(a.think(p.question(e)))
	}
	return int(*entry % policy.MaxReels)
}

func (a *actor) think(q question) int {
	if !a.policy.learned.has(len(q.reels)) {
		reelsG := a.reelsG[:len(q.reels)]
		for i, r := range q.reels {
			reelsG[i] = float64(r.readMG) / 1000
		}
		return policy.Choose(a.policy.start, float64(q.jobMG)/1000, reelsG, a.scores)
	}
	ratings, best := a.policy.rate(q), 0
	for i, rating := range ratings {
		if rating > ratings[best] {
			best = i
		}
	}
	return best
}
