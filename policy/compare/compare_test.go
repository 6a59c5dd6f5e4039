package compare

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/sample"
)

func planFor(p policy.Problem, reels []int, policies ...string) Plan {
	return Plan{Demand: p.Demand, Floor: p.Floor, ReelsG: []float64{p.ReelG}, Reels: reels, Policies: policies, Jobs: 50_000, PricePerKg: 20}
}

func run(t *testing.T, plan Plan) Report {
	t.Helper()
	r, err := Run(t.Context(), plan)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestResultsCarryTheirGapAndSaving(t *testing.T) {
	r := run(t, planFor(sample.Paper(t, 1, 1, "ideal"), []int{3, 1, 2, 2}, "Random", "bestfit", "index", "exact", "index"))
	if len(r.Results) != 12 {
		t.Fatalf("%d results", len(r.Results))
	}
	base, _ := r.Find("best-fit", 5000, 2)
	for name, want := range map[string]struct {
		method string
		wasteG float64
	}{"random": {Computed, 90.312}, "best-fit": {Simulated, 60.40}, "index": {Simulated, 38.73}, "exact": {Certified, 25.053}} {
		got, _ := r.Find(name, 5000, 2)
		if got.Method != want.method || math.Abs(got.WasteG-want.wasteG) > 2*got.ErrorG+0.001 ||
			got.GapTo != Optimum || math.Abs(got.WasteG-got.GapG-25.053) > 0.001 ||
			math.Abs(got.SavedKg-(base.WasteG-got.WasteG)) > 1e-9 || got.SavedMoney != 20*got.SavedKg {
			t.Errorf("%s: %+v", name, got)
		}
	}
	a := r.Sizes[0].Advice
	if a.Policy != "exact" || a.Reels != 2 || math.Abs(*a.Steps[0].SecondDifferenceG-(13.022-2*25.053+90.312)) > 0.005 {
		t.Errorf("%+v", a)
	}
}

func TestTheYardstickIsTheBoundWhereTheOptimumIsUnknown(t *testing.T) {
	r := run(t, planFor(sample.Paper(t, 4, 1, "ideal"), []int{3}, "index", "exact"))
	if x := r.Results[0]; len(r.Results) != 1 || x.GapTo != Bound || math.Abs(x.WasteG-x.GapG-0.257) > 0.001 ||
		len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "too large") || r.Sizes[0].Advice.Reels != 0 {
		t.Errorf("%+v, notes %q", r.Results, r.Notes)
	}
}

func TestMoreReelsKeepAnOptimumThatMeetsTheBound(t *testing.T) {
	p := sample.Of(t, []policy.Size{{Grams: 300, Share: 1}}, 1000, 1, "ideal")
	r := run(t, planFor(p, []int{2, 30, 64}, "exact"))
	if x, _ := r.Find("exact", 1000, 64); x.GapTo != Optimum || math.Abs(x.WasteG-100.0/3) > 0.001 || r.Sizes[0].Advice.Reels != 2 {
		t.Errorf("%+v, %+v", x, r.Sizes[0].Advice)
	}
}

func TestASlightlyHeavierReelIsPointedOut(t *testing.T) {
	b := run(t, planFor(sample.Paper(t, 2, 1, "good"), []int{3}, "best-fit", "index")).Sizes[0].BetterReel
	if b == nil || b.ReelG < 5025 || b.ReelG > 5125 || b.SavedKg < 70 || b.PolicySavedKg > 5 {
		t.Errorf("jobs that divide the reel exactly: %+v", b)
	}
	if b := run(t, planFor(sample.Shop(t, 1000, 3000, "good"), []int{3}, "best-fit")).Sizes[0].BetterReel; b != nil {
		t.Errorf("jobs that rarely repeat: %+v", b)
	}
}

func TestTooShortARunIsNoted(t *testing.T) {
	p := sample.Of(t, []policy.Size{{Grams: 0.7, Share: 1}}, 1000, 1, "good")
	if r := run(t, planFor(p, []int{2}, "best-fit")); len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "simulate more jobs") {
		t.Errorf("notes %q", r.Notes)
	}
}

func TestTheElbow(t *testing.T) {
	for name, c := range map[string]struct {
		reels           []int
		wasteG          []float64
		peak, recommend int
	}{
		"one sharp bend":           {[]int{2, 3, 4, 5, 6}, []float64{30, 20, 10, 9, 8.5}, 4, 4},
		"a bend that stays high":   {[]int{2, 3, 4, 5, 6, 7}, []float64{40, 28, 17, 12, 11, 10.5}, 4, 5},
		"uneven numbers of reels":  {[]int{2, 3, 4, 8, 9}, []float64{30, 20, 15, 3, 1}, 3, 3},
		"flat from the first":      {[]int{2, 3, 4}, []float64{60.4, 60.2, 60.2}, 3, 2},
		"too few to have an elbow": {[]int{2, 3}, []float64{9, 1}, 0, 0},
	} {
		var steps []Step
		for i := 1; i < len(c.reels); i++ {
			steps = append(steps, Step{From: c.reels[i-1], To: c.reels[i], SavedKg: c.wasteG[i-1] - c.wasteG[i]})
		}
		if peak, recommend := elbow(steps, c.wasteG[0]); peak != c.peak || recommend != c.recommend {
			t.Errorf("%s: peak %d, recommended %d", name, peak, recommend)
		}
	}
}

func TestWorkersDoNotChangeTheReport(t *testing.T) {
	plan := planFor(sample.Paper(t, 4, 1, "rough"), []int{2, 3})
	plan.Jobs, plan.ReelsG, plan.Training.Workers = 5000, []float64{2500, 5000}, 1
	one, last := run(t, plan), 0.0
	plan.Training.Workers, plan.Progress = 4, func(_ string, done float64) {
		if done < last || done > 1 {
			t.Errorf("progress went from %v to %v", last, done)
		}
		last = done
	}
	if four := run(t, plan); !reflect.DeepEqual(one, four) || len(one.Results) != 16 || last < 0.9 {
		t.Errorf("one worker: %+v\nfour: %+v", one.Results, four.Results)
	}
}

func TestABadPlanIsRefusedBeforeAnyWork(t *testing.T) {
	for want, spoil := range map[string]func(*Plan){
		"no policy":        func(p *Plan) { p.Policies = []string{"index", "worst-fit"} },
		"ideal floor only": func(p *Plan) { p.Policies = []string{"index", "exact"} },
		"too large":        func(p *Plan) { p.Policies, p.Floor = []string{"exact"}, policy.Floor{} },
		"too heavy":        func(p *Plan) { p.ReelsG = []float64{5000, 1000} },
		"65 reels":         func(p *Plan) { p.Reels = []int{2, 65} },
		"5 jobs":           func(p *Plan) { p.Jobs = 5 },
		"price of NaN":     func(p *Plan) { p.PricePerKg = math.NaN() },
		"preset":           func(p *Plan) { p.Training.Preset = "paper" },
	} {
		plan := planFor(sample.Paper(t, 4, 1, "good"), []int{3})
		plan.Progress = func(task string, _ float64) { t.Errorf("%s began", task) }
		spoil(&plan)
		if _, err := Run(t.Context(), plan); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStoppingEndsTheRun(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	plan := planFor(sample.Paper(t, 4, 1, "good"), nil)
	plan.Jobs, plan.Progress = MaxJobs, func(string, float64) { stop() }
	if _, err := Run(ctx, plan); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
