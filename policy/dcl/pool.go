package dcl

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
)

// event is the random draws of one step, in milligrams.
type event struct {
	jobMG, needMG, useMG int32
	fillMG, readErrorMG  int32
}

func drawEvent(problem policy.Problem, jobG float64, r *rand.Rand) event {
	f := problem.Floor
	return event{
		jobMG: milligrams(jobG), needMG: milligrams(f.NeedG(jobG)),
		useMG:       milligrams(jobG * (1 + f.UseSD*r.NormFloat64())),
		fillMG:      milligrams(problem.ReelG + f.FillSDG*r.NormFloat64()),
		readErrorMG: int32(math.Round(1000 * f.ReadSDG * r.NormFloat64())),
	}
}

// pool is the state of policy.Simulation in a form that is quick to copy, to
// advance and to recognise.
type pool struct {
	reels []reel // lightest reading first
	// hash is the sum of the reels' hashes.
	hash uint64
}

func (p *pool) copyFrom(other *pool) {
	p.reels, p.hash = append(p.reels[:0], other.reels...), other.hash
}

func (p *pool) question(e *event) question {
	short := 0
	for _, r := range p.reels {
		if r.readMG < e.needMG {
			short++
		}
	}
	return question{e.jobMG, short, p.reels}
}

// print gives the event's job to reel a, swapping it for one of fillMG if it is short.
func (p *pool) print(a int, e *event, fillMG int32) (before, after reel) {
	reels := p.reels
	before, after = reels[a], reels[a]
	if before.readMG < e.needMG {
		after.trueMG = fillMG
	}
	after.trueMG = max(after.trueMG-e.useMG, 0)
	after.readMG = max(after.trueMG+e.readErrorMG, 0)
	for ; a > 0 && reels[a-1].readMG > after.readMG; a-- {
		reels[a] = reels[a-1]
	}
	for ; a < len(reels)-1 && reels[a+1].readMG < after.readMG; a++ {
		reels[a] = reels[a+1]
	}
	reels[a] = after
	p.hash += after.hash() - before.hash()
	return before, after
}

func (r reel) hash() uint64 { return scramble(uint64(r.readMG)<<32 | uint64(r.trueMG)) }

func scramble(v uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	v = (v + odd) * odd
	v = (v ^ v>>32) * odd
	return v ^ v>>29
}
