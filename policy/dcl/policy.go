// Package dcl holds the two policies that Celenk, van Jaarsveld, Adan and Akcay
// learn by Deep Controlled Learning. Starting from the index, each generation
// finds the best reel in many states by rolling the last generation's policy
// forward, and trains a network to make those choices. Decisions use int8
// weights and integer arithmetic.
package dcl

import (
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

// Kind is one of the paper's two networks.
type Kind string

const (
	// MLP rates all the reels in one run of a network.
	MLP Kind = "mlp"
	// AMLP rates each reel in a run of its own, from features of that action.
	AMLP Kind = "amlp"
)

// Policy is a trained network, with the index that it started from. The index
// decides among any number of reels for which the network did not beat it.
type Policy struct {
	decider[int32]
	nets []*dense.Int
	// floats are the networks before rounding. Files do not keep them.
	floats []*dense.Float
}

// sizes is a set of numbers of reels, from 1 to policy.MaxReels.
type sizes uint64

func (s sizes) with(reels int) sizes { return s | 1<<(reels-1) }
func (s sizes) has(reels int) bool   { return s.with(reels) == s }
func sizesUpTo(reels int) sizes      { return 1<<reels - 1 }

// network is a dense.Int or a dense.Float.
type network[T int32 | float32] interface{ Forward(x []int16) []T }

// decider is a policy in either kind of arithmetic.
type decider[T int32 | float32] struct {
	features features
	floor    policy.Floor
	start    *index.Policy
	// networks has one member, or one for each action.
	networks []network[T]
	// learned is the numbers of reels that the networks decide among.
	learned sizes

	inputs  []int16
	ratings []T
	order   []int
	reels   []reel
}

func newPolicy(kind Kind, problem policy.Problem, start *index.Policy) *Policy {
	return &Policy{decider: newDecider[int32](newFeatures(kind, problem), problem.Floor, start, 0)}
}

func newDecider[T int32 | float32](f features, floor policy.Floor, start *index.Policy, learned sizes) decider[T] {
	inputs, _, _ := f.counts()
	return decider[T]{
		features: f, floor: floor, start: start, learned: learned,
		inputs: make([]int16, inputs), ratings: make([]T, f.slots), order: make([]int, f.slots), reels: make([]reel, f.slots),
	}
}

// using returns a policy that shares no scratch space with p or nets.
func (p *Policy) using(nets []*dense.Int, learned sizes) *Policy {
	clone := &Policy{decider: newDecider[int32](p.features, p.floor, p.start, learned), nets: nets}
	for _, net := range nets {
		clone.networks = append(clone.networks, net.Twin())
	}
	return clone
}

// Float returns the same policy with the float weights that it was
// rounded from, to measure what rounding costs. It is nil after Decode.
func (p *Policy) Float() policy.Policy {
	if len(p.floats) != len(p.nets) {
		return nil
	}
	clone := newDecider[float32](p.features, p.floor, p.start, p.learned)
	for _, net := range p.floats {
		clone.networks = append(clone.networks, net.Clone())
	}
	return &clone
}

// Note says so if training found nothing better than the index, and is otherwise empty.
func (p *Policy) Note() string {
	if len(p.nets) > 0 {
		return ""
	}
	return "No network beat the index in the time given, so this policy decides as the index does."
}

// Name implements policy.Policy.
func (d *decider[T]) Name() string { return string(d.features.kind) }

// Score implements policy.Policy. Scores rank the reels, and are not grams.
func (d *decider[T]) Score(jobG float64, reelsG, scores []float64) {
	if len(reelsG) > d.features.slots || !d.learned.has(len(reelsG)) {
		d.start.Score(jobG, reelsG, scores)
		return
	}
	order := d.order[:0]
	for i, w := range reelsG {
		at := i
		for at > 0 && reelsG[order[at-1]] > w {
			at--
		}
		order = slices.Insert(order, at, i)
	}
	q, needG := question{jobMG: milligrams(jobG), reels: d.reels[:len(order)]}, d.floor.NeedG(jobG)
	for a, i := range order {
		q.reels[a].readMG = milligrams(reelsG[i])
		if reelsG[i] < needG {
			q.short++
		}
	}
	for a, rating := range d.rate(q) {
		scores[order[a]] = -float64(rating)
	}
}

// rate returns the networks' rating of each action. The highest wins.
func (d *decider[T]) rate(q question) []T {
	f, ratings := &d.features, d.ratings[:len(q.reels)]
	f.joint(d.inputs, q)
	for a := range ratings {
		switch {
		case q.repeats(a):
			ratings[a] = ratings[a-1]
		case a < f.passes(len(ratings)):
			f.own(d.inputs, q, a)
			copy(ratings[a:], d.networks[min(a, len(d.networks)-1)].Forward(d.inputs))
		}
	}
	return ratings
}
