// Package sample makes problems for tests and benchmarks.
package sample

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
)

// Paper is one of the paper's cases, on its 5,000 g reels.
func Paper(t testing.TB, mix, reels int, floor string) policy.Problem {
	t.Helper()
	demand, err := policy.PaperCase(mix)
	if err != nil {
		t.Fatal(err)
	}
	return problem(t, demand, 5000, reels, floor)
}

// Shop has three reels, and up to that many weights in hundredths of a gram,
// spread log-normally about a twelfth of the reel.
func Shop(t testing.TB, reelG float64, weights int, floor string) policy.Problem {
	t.Helper()
	r, sizes := rand.New(rand.NewPCG(uint64(weights), 1)), make([]policy.Size, weights)
	for i := range sizes {
		grams := reelG * min(math.Exp(0.8*r.NormFloat64())/12, 0.7)
		sizes[i] = policy.Size{Grams: math.Ceil(100*grams) / 100, Share: 0.1 + r.Float64()}
	}
	return Of(t, sizes, reelG, 3, floor)
}

// Of is the problem with those jobs.
func Of(t testing.TB, sizes []policy.Size, reelG float64, reels int, floor string) policy.Problem {
	t.Helper()
	demand, err := policy.NewDemand(sizes)
	if err != nil {
		t.Fatal(err)
	}
	return problem(t, demand, reelG, reels, floor)
}

func problem(t testing.TB, demand policy.Demand, reelG float64, reels int, floorName string) policy.Problem {
	t.Helper()
	floor, err := policy.FloorNamed(floorName)
	if err != nil {
		t.Fatal(err)
	}
	return policy.Problem{Demand: demand, ReelG: reelG, Reels: reels, Floor: floor}
}

// Run simulates a policy with a fixed seed.
func Run(t testing.TB, problem policy.Problem, p policy.Policy, jobs int) policy.Evaluation {
	t.Helper()
	e, err := policy.Evaluate(t.Context(), problem, p, jobs, 1)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// Waste is the waste per job in a Run.
func Waste(t testing.TB, problem policy.Problem, p policy.Policy, jobs int) policy.Estimate {
	t.Helper()
	return Run(t, problem, p, jobs).Waste()
}
