package exact

import (
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

// Policy is the optimum for the whole pool. Offered only some of the reels, it
// decides as the index policy does. It is safe for concurrent use.
type Policy struct {
	reelG    float64
	usable   usable
	rank     ranking
	values   []float32
	bracket  Bracket
	fallback *index.Policy
}

func newPolicy(p policy.Problem, u usable, values []float32, b Bracket, fallback *index.Policy) *Policy {
	return &Policy{reelG: p.ReelG, usable: u, rank: newRanking(len(u), p.Reels), values: values, bracket: b, fallback: fallback}
}

// Name implements policy.Policy.
func (*Policy) Name() string { return "exact" }

// Optimum is the certified least waste per job.
func (p *Policy) Optimum() Bracket { return p.bracket }

// States is the number of states solved.
func (p *Policy) States() int { return len(p.values) }

// Score gives each reel the grams of waste, now and later, that the job would add.
func (p *Policy) Score(jobG float64, reelsG, scores []float64) {
	if len(reelsG) != len(p.rank) {
		p.fallback.Score(jobG, reelsG, scores)
		return
	}
	var classes, sorted [policy.MaxReels]int
	for i, w := range reelsG {
		classes[i] = p.usable.class(micrograms.Of(w))
	}
	tuple := sorted[:copy(sorted[:], classes[:len(reelsG)])]
	slices.Sort(tuple)
	nowG := float64(p.values[p.rank.replaced(tuple, 0, tuple[0])])
	for i, w := range reelsG {
		weight := micrograms.Of(w)
		left, lost := weight-micrograms.OfJob(jobG), int64(0)
		if w < jobG {
			left, lost = micrograms.Of(p.reelG)-micrograms.OfJob(jobG), weight
		}
		next := p.usable.class(left)
		certain := lost + (left - p.usable[next]) - (weight - p.usable[classes[i]])
		after := p.rank.replaced(tuple, slices.Index(tuple, classes[i]), next)
		scores[i] = micrograms.Grams(certain) + float64(p.values[after]) - nowG
	}
}
