package lattice_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy/internal/lattice"
)

// columns lists each chance's values over the first few scenarios.
func columns(scenarios int) [][]uint32 {
	sequence := lattice.New(rand.New(rand.NewPCG(1, 2)), lattice.MostErrors)
	all := make([][]uint32, 3+lattice.MostJobs+lattice.MostErrors)
	for n := range scenarios {
		c := sequence.At(n)
		for i, chance := range slices.Concat([]uint32{c.Gap, c.Size, c.Pool}, c.Jobs[:], c.Errors[:]) {
			all[i] = append(all[i], chance)
		}
	}
	return all
}

func TestEachChanceFallsOnceInEachPartOfItsRange(t *testing.T) {
	for scenarios := 8; scenarios <= lattice.MostScenarios; scenarios *= 2 {
		for i, column := range columns(scenarios) {
			seen := map[uint64]bool{}
			for _, chance := range column {
				seen[uint64(chance)*uint64(scenarios)>>32] = true
			}
			if len(seen) != scenarios {
				t.Errorf("chance %d reaches %d of %d parts", i, len(seen), scenarios)
			}
		}
	}
}

// Chances that move in step would tie an order's time to its jobs, and bias every mean.
func TestTheChancesOfAnOrderMeetInEveryCombination(t *testing.T) {
	order := columns(lattice.MostScenarios)[:3+lattice.MostJobs]
	for i, first := range order {
		for j, second := range order[:i] {
			seen := map[[2]uint32]bool{}
			for n := range first {
				seen[[2]uint32{first[n] >> 30, second[n] >> 30}] = true
			}
			if len(seen) != 16 {
				t.Errorf("chances %d and %d meet in %d of 16 pairs of quarters", j, i, len(seen))
			}
		}
	}
}
