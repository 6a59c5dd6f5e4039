package index_test

import (
	"math"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/sample"
	"github.com/lastgram/lastgram/policy/rules"
)

func solve(t testing.TB, p policy.Problem) *index.Policy {
	t.Helper()
	solved, err := index.Solve(p)
	if err != nil {
		t.Fatalf("%v, for %+v", err, p)
	}
	return solved
}

func TestWasteMatchesAnIndependentImplementation(t *testing.T) {
	for _, c := range []struct {
		floor      string
		mix, reels int
		wantG      float64
	}{
		{"ideal", 1, 2, 38.73}, {"ideal", 4, 5, 5.83},
		{"good", 1, 3, 37.2}, {"good", 2, 2, 124.1}, {"good", 3, 2, 17.8}, {"good", 4, 3, 10.9}, {"rough", 4, 3, 14.9},
	} {
		p := sample.Paper(t, c.mix, c.reels, c.floor)
		if got := sample.Run(t, p, solve(t, p), 400_000).Tally; math.Abs(got.WastePerJobG()/c.wantG-1) > 0.02 || got.Runouts > 0 {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
	for i, wantG := range []float64{90.312, 96.888, 65.220, 33.604} {
		if gotG := solve(t, sample.Paper(t, i+1, 1, "ideal")).RandomWasteG(); math.Abs(gotG-wantG) > 0.001 {
			t.Errorf("random on Case %d: got %v, want %v", i+1, gotG, wantG)
		}
	}
}

func TestComputedRandomWasteMatchesSimulationForAnyShop(t *testing.T) {
	for _, floor := range policy.Floors() {
		for _, reelG := range []float64{250, 1000, 10_000} {
			for _, weights := range []int{1, 12, 3000} {
				p := sample.Shop(t, reelG, weights, floor.Name)
				solved := solve(t, p)
				random, indexed := sample.Waste(t, p, rules.NewRandom(1), 80_000), sample.Waste(t, p, solved, 20_000)
				wantG := solved.RandomWasteG()
				if math.Abs(random.MeanG-wantG) > 0.005*wantG+2*random.ErrorG || indexed.MeanG > 1.005*wantG+2*indexed.ErrorG {
					t.Errorf("%d weights on %v g, %s: computed %v, simulated %+v, index %+v", weights, reelG, floor.Name, wantG, random, indexed)
				}
			}
		}
	}
}

// A cell solves the index for whatever demand and floor it has learned.
func TestExtremeProblemsAreSolved(t *testing.T) {
	floors := append(policy.Floors(),
		policy.Floor{Margin: 0.02, ReserveG: 15}, policy.Floor{ReadSDG: 0.01}, policy.Floor{UseSD: 0.3, ReadSDG: 50, FillSDG: 200})
	for _, floor := range floors {
		for _, reelG := range []float64{100, 1000.25, policy.MaxReelG} {
			for _, jobsG := range [][]float64{{0.01}, {1e-9, 30}, {reelG / 3}, {reelG / 2}, {0.3, reelG / 2}, {reelG / 4, reelG/4 + 1e-5}} {
				sizes := []policy.Size{{Grams: jobsG[0], Share: 1}, {Grams: jobsG[len(jobsG)-1], Share: 0.001}}
				p := sample.Of(t, sizes, reelG, 3, "ideal")
				p.Floor = floor
				solved, scores := solve(t, p), make([]float64, 4)
				solved.Score(jobsG[0], []float64{0, -3, reelG / 2, 3 * reelG}, scores)
				if sum := scores[0] + scores[1] + scores[2] + scores[3] + solved.RandomWasteG(); math.IsNaN(sum) || math.IsInf(sum, 0) {
					t.Errorf("%v on %v g, %+v: scores %v", jobsG, reelG, floor, scores)
				}
				data, _ := solved.MarshalBinary()
				if _, err := index.Decode(p, data); err != nil {
					t.Errorf("%v on %v g, %+v: %v", jobsG, reelG, floor, err)
				}
			}
		}
	}
}
