package dcl

import (
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

// reel is in milligrams. A decision sees only the reading.
type reel struct{ readMG, trueMG int32 }

// question is a job and the reels that it may go to, lightest first. An action
// is a place in that order.
type question struct {
	jobMG int32
	// short is how many of the reels do not fit the job.
	short int
	reels []reel
}

// repeats reports whether action a is the same as the one before it.
func (q question) repeats(a int) bool {
	return a > 0 && a != q.short && q.reels[a].readMG == q.reels[a-1].readMG
}

// milligrams is the only float arithmetic before a network, and has no
// addition that a compiler could fuse with the product.
func milligrams(grams float64) int32 {
	if !(grams > 0) {
		return 0
	}
	return int32(math.Round(min(grams, 2*policy.MaxReelG) * 1000))
}

// absent stands for the weights of a slot that is left out.
const absent = dense.MaxInput

// features turns questions into the inputs of the paper's two feature tables.
type features struct {
	kind   Kind
	slots  int
	reelMG int32
	// perMG is an input per milligram, with 32 more bits of fraction.
	perMG uint64
}

func newFeatures(kind Kind, problem policy.Problem) features {
	reelMG := milligrams(problem.ReelG)
	return features{kind, problem.Reels, reelMG, dense.One << 32 / uint64(reelMG)}
}

// counts returns the number of inputs, how many of them are weights (they come
// first), and the number of outputs.
func (f *features) counts() (inputs, weights, outputs int) {
	if f.kind == MLP {
		return 3*f.slots + 1, 2*f.slots + 1, f.slots
	}
	return f.slots + 4, f.slots + 3, 1
}

// passes is how many runs of a network answer a question about that many reels.
func (f *features) passes(reels int) int {
	if f.kind == MLP {
		return 1
	}
	return reels
}

// joint writes what every pass shares: the job and all reels' weights.
func (f *features) joint(x []int16, q question) {
	x[0] = f.normal(q.jobMG)
	for a := range f.slots {
		x[1+a] = absent
		if a < len(q.reels) {
			x[1+a] = f.normal(q.reels[a].readMG)
		}
	}
}

// own writes the rest of one pass's inputs, after joint.
func (f *features) own(x []int16, q question, pass int) {
	own := x[1+f.slots:]
	if f.kind == AMLP {
		own[0] = x[1+pass]
		own[1], own[2] = f.outcome(q, pass)
		return
	}
	for a := range f.slots {
		own[a], own[f.slots+a] = f.outcome(q, a)
	}
}

// outcome is a reel's weight after the job, and whether the job discards it.
func (f *features) outcome(q question, a int) (after, wastes int16) {
	switch {
	case a >= len(q.reels):
		return absent, 0
	case a < q.short:
		return f.normal(f.reelMG - q.jobMG), dense.One
	}
	return f.normal(q.reels[a].readMG - q.jobMG), 0
}

// normal is a weight as a share of a new reel.
func (f *features) normal(mg int32) int16 {
	return int16(min(uint64(min(max(mg, 0), 2*f.reelMG))*f.perMG>>32, absent-1))
}
