package policy_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/sample"
	"github.com/lastgram/lastgram/policy/rules"
)

func Example() {
	demand, _ := policy.PaperCase(1)
	p, _ := index.Solve(policy.Problem{Demand: demand, ReelG: 5000, Reels: 2})
	reelsG, scores := []float64{1400, 1667}, make([]float64, 2)
	fmt.Println("best-fit:", reelsG[policy.Choose(rules.BestFit{}, 651, reelsG, scores)])
	fmt.Println("index:", reelsG[policy.Choose(p, 651, reelsG, scores)])
	fmt.Printf("random wastes %.3f g a job\n", p.RandomWasteG())
	// Output:
	// best-fit: 1400
	// index: 1667
	// random wastes 90.312 g a job
}

func TestRulesChoose(t *testing.T) {
	good := must(policy.FloorNamed("Good"))
	for _, c := range []struct {
		p      policy.Policy
		reelsG []float64
		want   int
	}{
		{rules.BestFit{}, []float64{900, 499, 500, 500}, 2},
		{rules.BestFit{}, []float64{400, 100, 300}, 1},
		{rules.BestFit{Floor: good}, []float64{524.9, 900, 525}, 2},
		{rules.FirstFit{}, []float64{499, 900, 500}, 1},
		{rules.FirstFit{}, []float64{400, 100, 300}, 1},
		{rules.FirstFit{Floor: good}, []float64{524, 900, 525}, 1},
	} {
		if got := policy.Choose(c.p, 500, c.reelsG, make([]float64, 4)); got != c.want {
			t.Errorf("%s gave 500 g to reel %d of %v, want %d", c.p.Name(), got, c.reelsG, c.want)
		}
	}
	if got := must(policy.FloorNamed("rough")).NeedG(175); got != 175+7+40 {
		t.Errorf("175 g needs %v g on the rough floor", got)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*policy.Problem){
		"no jobs":        func(p *policy.Problem) { p.Demand = policy.Demand{} },
		"NaN g":          func(p *policy.Problem) { p.ReelG = math.NaN() },
		"65 reels":       func(p *policy.Problem) { p.Reels = 65 },
		"too heavy":      func(p *policy.Problem) { p.ReelG = 1000 },
		"needs 1052 g":   func(p *policy.Problem) { p.ReelG = 1020 },
		"floor's margin": func(p *policy.Problem) { p.Floor.Margin = -1 },
	} {
		p := sample.Paper(t, 1, 2, "good")
		spoil(&p)
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, bad := range [][2]float64{{0, 1}, {math.Inf(1), 1}, {5, -1}, {5, math.NaN()}, {5, 0}, {5, math.MaxFloat64}} {
		size := policy.Size{Grams: bad[0], Share: bad[1]}
		if _, err := policy.NewDemand([]policy.Size{size, size}); err == nil {
			t.Errorf("%v was accepted", size)
		}
	}
}

func TestEveryGramIsPrintedWastedOrStillOnAReel(t *testing.T) {
	p := sample.Paper(t, 3, 3, "ideal")
	sim, r := policy.NewSimulation(p, rules.NewRandom(1), 1), rand.New(rand.NewPCG(1, 1))
	reelsG, printedG := []float64{5000, 5000, 5000}, 0.0
	for range 5000 {
		jobG := p.Demand.Draw(r)
		i := sim.Print(jobG)
		if reelsG[i] < jobG {
			reelsG[i] = 5000
		}
		reelsG[i], printedG = reelsG[i]-jobG, printedG+jobG
	}
	if boughtG := float64(3+sim.Tally.Swaps) * 5000; boughtG != printedG+sim.Tally.WasteG+reelsG[0]+reelsG[1]+reelsG[2] {
		t.Errorf("bought %v g and printed %v, with %+v and %v left", boughtG, printedG, sim.Tally, reelsG)
	}
}

func TestReelsRunOutWithoutMarginAndReserve(t *testing.T) {
	p := sample.Paper(t, 4, 3, "good")
	p.Floor.Margin, p.Floor.ReserveG = 0, 0
	if tally := policy.NewSimulation(p, rules.BestFit{Floor: p.Floor}, 1).Run(100_000); tally.Runouts < 30 || tally.Runouts > 1000 {
		t.Errorf("%+v", tally)
	}
}

func TestConfidenceIntervalsHoldTheTruthNineteenTimesInTwenty(t *testing.T) {
	p := sample.Paper(t, 1, 2, "ideal")
	wantG, held := must(index.Solve(p)).RandomWasteG(), 0
	for seed := range uint64(200) {
		e := must(policy.Evaluate(t.Context(), p, rules.NewRandom(seed), 20_000, seed)).Waste()
		if math.Abs(e.MeanG-wantG) <= e.ErrorG {
			held++
		}
	}
	if held < 182 || held == 200 {
		t.Errorf("%d of 200 intervals hold %v", held, wantG)
	}
}

func TestEvaluationsWithOneSeedMeetTheSameJobs(t *testing.T) {
	p := sample.Paper(t, 4, 1, "good")
	a := must(policy.Evaluate(t.Context(), p, rules.BestFit{Floor: p.Floor}, 5000, 7))
	b := must(policy.Evaluate(t.Context(), p, rules.NewRandom(1), 5000, 7))
	if saved := a.SavingOver(b); saved != (policy.Estimate{}) || a.Waste().ErrorG == 0 {
		t.Errorf("with one reel and so no choice, the saving is %+v", saved)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := policy.Evaluate(stopped, p, rules.BestFit{}, 1e9, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped evaluation returned %v", err)
	}
}

func TestCondenseKeepsTheMeanAndACommonWeight(t *testing.T) {
	r, sizes := rand.New(rand.NewPCG(1, 1)), []policy.Size{{Grams: 123.4, Share: 2000}}
	for range 5000 {
		sizes = append(sizes, policy.Size{Grams: 1 + 100*r.ExpFloat64(), Share: 1})
	}
	whole := must(policy.NewDemand(sizes))
	for _, most := range []int{1, 2, 64, 2048} {
		d := whole.Condense(most)
		kept := most < 64
		for _, s := range d.Sizes() {
			kept = kept || s.Grams == 123.4
		}
		if len(d.Sizes()) > most || math.Abs(d.MeanG()-whole.MeanG()) > 1e-9 || !kept {
			t.Errorf("at most %d: %d weights, mean %v for %v, common weight kept %v", most, len(d.Sizes()), d.MeanG(), whole.MeanG(), kept)
		}
	}
}
