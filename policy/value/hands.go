package value

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
)

// card is one thing that may happen next: a reading, and then a job.
type card struct {
	job, need mg
	weight    float32
	// misread is the error of the last reel used, in standard deviations.
	misread float32
	// errorMG is the standard deviation of the reading after this job.
	errorMG [phases]float32
}

// hand is a few cards whose weighted sum stands in for the expectation over
// all that may happen. With few job weights and no errors it is exact.
type hand struct {
	cards  []card
	weight float32
}

// deal returns hands of up to size cards, spread evenly over jobs and errors.
func deal(p policy.Problem, size int, r *rand.Rand) []hand {
	sizes := p.Demand.Sizes()
	hands := make([]hand, 1024)
	if p.Floor.Ideal() && len(sizes) <= size {
		hands = hands[:1]
	}
	chances := cardsPerHand(sizes, size, p.Floor.Ideal())
	for i := range hands {
		h := &hands[i]
		due := (float64(i) + 0.5) / float64(len(hands))
		for j, s := range sizes {
			for due += chances[j]; due >= 1 && len(h.cards) < size; due-- {
				c := card{job: toMG(s.Grams), need: toMG(p.Floor.NeedG(s.Grams)), weight: float32(s.Share / chances[j])}
				for ph := range phases {
					c.errorMG[ph] = float32(1000 * errorSDG(p.Floor, ph, s.Grams))
				}
				h.cards = append(h.cards, c)
				h.weight += c.weight
			}
		}
		// Steps of the golden ratio spread the errors over any run of
		// neighbouring cards, such as those of one job weight.
		share := r.Float64()
		for j := range h.cards {
			_, share = math.Modf(share + math.Phi)
			h.cards[j].misread = float32(normalQuantile(min(max(share, 1e-4), 1-1e-4)))
		}
	}
	return hands
}

// cardsPerHand shares a hand out among the job weights. Rare weights get more
// than their share, since they are often the ones that finish a reel.
func cardsPerHand(sizes []policy.Size, size int, atMostOne bool) []float64 {
	chances := make([]float64, len(sizes))
	power := 0.6
	if len(sizes) > 4*size {
		power = 1 // together they are not rare
	}
	for capped := true; capped; {
		capped = false
		left, total := float64(size), 0.0
		for i, s := range sizes {
			if chances[i] == 1 {
				left--
			} else {
				total += math.Pow(s.Share, power)
			}
		}
		for i, s := range sizes {
			if chances[i] != 1 {
				if chances[i] = left * math.Pow(s.Share, power) / total; atMostOne && chances[i] >= 1 {
					chances[i], capped = 1, true
				}
			}
		}
	}
	return chances
}
