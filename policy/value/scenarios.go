package value

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
)

// scenario is one thing that may happen next: a reading, and then a job.
type scenario struct {
	job, need mg
	weight    float32
	// readErrorSDs is the error of the last reel used, in standard deviations.
	readErrorSDs float32
	// errorMG is the standard deviation of the reading after this job.
	errorMG [phases]float32
}

// scenarioSet is a few scenarios whose weighted sum stands in for the expectation over
// all that may happen. With few job weights and no errors it is exact.
type scenarioSet struct {
	scenarios []scenario
	weight    float32
}

// drawScenarioSets returns sets of up to size scenarios, spread evenly over jobs and errors.
func drawScenarioSets(p policy.Problem, size int, r *rand.Rand) []scenarioSet {
	sizes := p.Demand.Sizes()
	sets := make([]scenarioSet, 1024)
	if p.Floor.Ideal() && len(sizes) <= size {
		sets = sets[:1]
	}
	chances := scenariosPerSet(sizes, size, p.Floor.Ideal())
	for i := range sets {
		set := &sets[i]
		due := (float64(i) + 0.5) / float64(len(sets))
		for j, s := range sizes {
			for due += chances[j]; due >= 1 && len(set.scenarios) < size; due-- {
				c := scenario{job: toMG(s.Grams), need: toMG(p.Floor.NeedG(s.Grams)), weight: float32(s.Share / chances[j])}
				for ph := range phases {
					c.errorMG[ph] = float32(1000 * errorSDG(p.Floor, ph, s.Grams))
				}
				set.scenarios = append(set.scenarios, c)
				set.weight += c.weight
			}
		}
		// Steps of the golden ratio spread the errors over any run of
		// neighbouring scenarios, such as those of one job weight.
		share := r.Float64()
		for j := range set.scenarios {
			_, share = math.Modf(share + math.Phi)
			set.scenarios[j].readErrorSDs = float32(normalQuantile(min(max(share, 1e-4), 1-1e-4)))
		}
	}
	return sets
}

// scenariosPerSet shares a set's scenarios out among the job weights. Rare weights get more
// than their share, since they are often the ones that finish a reel.
func scenariosPerSet(sizes []policy.Size, size int, atMostOne bool) []float64 {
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
				chances[i] = left * math.Pow(s.Share, power) / total
				if atMostOne && chances[i] >= 1 {
					chances[i], capped = 1, true
				}
			}
		}
	}
	return chances
}
