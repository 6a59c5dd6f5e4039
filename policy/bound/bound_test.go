package bound_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/bound"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/sample"
	"github.com/lastgram/lastgram/policy/rules"
)

func boundG(t *testing.T, p policy.Problem) float64 {
	t.Helper()
	g, err := bound.WasteG(p)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestThePapersCases(t *testing.T) {
	for i, wantG := range []float64{12.427, 0, 6.539, 0.257} {
		if gotG := boundG(t, sample.Paper(t, i+1, 1, "ideal")); math.Abs(gotG-wantG) > 0.001 {
			t.Errorf("Case %d: got %v, want %v", i+1, gotG, wantG)
		}
	}
}

// Jobs between a third and a half of a reel go two to a reel, however they are paired.
func TestThousandsOfFractionalWeights(t *testing.T) {
	var sizes []policy.Size
	for i := range 3000 {
		sizes = append(sizes, policy.Size{Grams: 340 + 0.047*float64(i), Share: 1})
	}
	p := sample.Of(t, sizes, 1000, 1, "ideal")
	if gotG, wantG := boundG(t, p), 500-p.Demand.MeanG(); math.Abs(gotG-wantG) > 1e-6 {
		t.Errorf("got %v, want %v", gotG, wantG)
	}
}

func TestAReserveIsLostWithEveryReel(t *testing.T) {
	p := sample.Of(t, []policy.Size{{Grams: 100, Share: 1}}, 1000, 1, "ideal")
	p.Floor.ReserveG = 15
	if gotG := boundG(t, p); math.Abs(gotG-100.0/9) > 1e-6 {
		t.Errorf("got %v, but nine jobs leave 100 g", gotG)
	}
}

func TestNoPolicyBeatsTheBoundOnAnyFloor(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 45 {
		sizes := make([]policy.Size, 1+r.IntN(5))
		for k := range sizes {
			sizes[k] = policy.Size{Grams: float64(50+r.IntN(6000)) / 10, Share: 0.1 + r.Float64()}
		}
		p := sample.Of(t, sizes, 1000, 12, policy.Floors()[i%3].Name)
		solved, err := index.Solve(p)
		if err != nil {
			t.Fatal(err)
		}
		leastG := boundG(t, p)
		for _, rule := range []policy.Policy{solved, rules.BestFit{Floor: p.Floor}} {
			if got := sample.Waste(t, p, rule, 20_000); got.MeanG+2*got.ErrorG < leastG-1e-6 {
				t.Errorf("%v, %s: %s wastes %+v, below the bound %v", sizes, p.Floor.Name, rule.Name(), got, leastG)
			}
		}
	}
}
