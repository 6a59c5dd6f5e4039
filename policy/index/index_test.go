package index_test

import (
	"math"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/rules"
)

func TestWasteMatchesAnIndependentImplementation(t *testing.T) {
	for _, c := range []struct {
		floor           string
		mix, reels      int
		bestFitG, wantG float64
	}{{"ideal", 1, 2, 60.40, 38.73}, {"good", 4, 3, 13.1, 10.9}} {
		demand, _ := policy.PaperCase(c.mix)
		floor, _ := policy.FloorNamed(c.floor)
		problem := policy.Problem{Demand: demand, ReelG: 5000, Reels: c.reels, Floor: floor}
		solved, err := index.Solve(problem)
		if err != nil {
			t.Fatal(err)
		}
		for p, wantG := range map[policy.Policy]float64{solved: c.wantG, rules.BestFit{Floor: floor}: c.bestFitG} {
			got := policy.NewSimulation(problem, p, 1).Run(1_000_000)
			if math.Abs(got.WastePerJobG()/wantG-1) > 0.02 || got.Runouts > 0 {
				t.Errorf("%s, %+v: %.2f g a job, %d run-outs", p.Name(), c, got.WastePerJobG(), got.Runouts)
			}
		}
	}
}
