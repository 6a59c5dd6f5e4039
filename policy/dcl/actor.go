package dcl

import "github.com/lastgram/lastgram/policy"

// cacheBits sizes the cache: 2 MB for each core.
const cacheBits = 18

// actor follows one generation's policy in roll-outs.
type actor struct {
	policy *Policy
	// cache remembers decisions where states repeat, which takes a floor without
	// errors. An entry is a question's hash with the action in its lowest bits.
	cache          []uint64
	reelsG, scores []float64
}

func newActor(p *Policy) actor {
	a := actor{policy: p.using(p.nets, p.learned), reelsG: make([]float64, p.features.slots), scores: make([]float64, p.features.slots)}
	if f := p.floor; f.FillSDG == 0 && f.UseSD == 0 && f.ReadSDG == 0 {
		a.cache = make([]uint64, 1<<cacheBits)
	}
	return a
}

func (a *actor) choose(p *pool, e *event) int {
	if a.cache == nil {
		return a.decide(p.question(e))
	}
	key := p.hash + scramble(^uint64(e.jobMG))
	entry := &a.cache[key>>(64-cacheBits)]
	if *entry^key >= policy.MaxReels {
		*entry = key&^(policy.MaxReels-1) | uint64(a.decide(p.question(e)))
	}
	return int(*entry % policy.MaxReels)
}

func (a *actor) decide(q question) int {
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
