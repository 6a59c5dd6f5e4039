package outlook

import (
	"math"
	"math/bits"
)

// candidate is a step that may extend a node.
type candidate struct {
	// guessG estimates the new node's cost without the networks, but with that of the jobs that wait.
	guessG, paidG float64
	step          step
	key           uint32
	parent        int32
}

// limitG is the guess that a candidate must beat.
func (s *search) limitG() float64 {
	if len(s.shortlist) < s.width {
		return math.Inf(1)
	}
	return s.shortlist[s.width-1].guessG
}

// consider puts a candidate in the shortlist, which is in order of cost and has each key once.
func (s *search) consider(c *candidate) {
	place := len(s.shortlist)
	for i := range s.shortlist {
		if s.shortlist[i].key == c.key {
			if s.shortlist[i].guessG <= c.guessG {
				return
			}
			place = i
			break
		}
	}
	if place == s.width {
		place--
	} else if place == len(s.shortlist) {
		s.shortlist = append(s.shortlist, candidate{})
	}
	for ; place > 0 && s.shortlist[place-1].guessG > c.guessG; place-- {
		s.shortlist[place] = s.shortlist[place-1]
	}
	s.shortlist[place] = *c
}

// keyOf hashes a step. A node's key is the sum over its steps.
func keyOf(next step) uint32 {
	x := uint64(next.job)<<24 | uint64(next.reel)<<16 | uint64(next.printer)<<8 | 2
	if next.opens {
		x++
	}
	high, low := bits.Mul64(x, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0x8bb84b93962eacc9)
	return uint32(high ^ low)
}
