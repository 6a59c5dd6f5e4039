package outlook

import (
	"math"
	"math/bits"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// The partial plans of a beam have placed different jobs. These shares say how much of
// the likely cost of the rest counts in choosing among them. A whole plan's cost has none.
const (
	likelyShare   = 0.5
	unloadedShare = 0.4
)

// guessJobCosts sets what each waiting job costs if they all take their best reel
// in turn. Without it, a narrow search keeps only plans that put the costly jobs off.
func (s *search) guessJobCosts(from *node) {
	var usableG, valuesG [MostReels]float64
	for i := range from.Reels {
		r := &from.Reels[i]
		usableG[i] = r.UsableG
		valuesG[i], _ = s.question.Pools[s.poolOf[i]].Model.Reel(r.UsableG, r.Phase, worth.Loaded)
	}
	for left := s.waiting(from.placed); left != 0; left &= left - 1 {
		index := bits.TrailingZeros32(uint32(left))
		job := &s.jobs[index]
		pool := &s.question.Pools[job.Pool]
		best := pool.First
		bestG, bestLeftG, bestValueG := math.Inf(1), 0.0, 0.0
		for reel := pool.First; reel < pool.End; reel++ {
			wasteG, leftG, phase := s.draw(job, usableG[reel], worth.Used)
			valueG, _ := pool.Model.Reel(leftG, phase, worth.Loaded)
			if costG := wasteG + valueG - valuesG[reel]; costG < bestG {
				best = reel
				bestG, bestLeftG, bestValueG = costG, leftG, valueG
			}
		}
		usableG[best], valuesG[best] = bestLeftG, bestValueG
		s.likelyG[index] = float64(likelyShare * bestG)
		s.work += pool.End - pool.First
	}
}

// unloadedG is for pools that have a waiting job and no reel on a printer. Counting
// their changes early lets a narrow search see that loading such a pool is no loss.
func (s *search) unloadedG(pools poolSet) float64 {
	return float64(unloadedShare * s.leastLoadG * float64(bits.OnesCount32(uint32(pools))))
}
