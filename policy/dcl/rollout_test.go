package dcl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func paperProblem(number, reels int, floor string) policy.Problem {
	return policy.Problem{Demand: must(policy.PaperCase(number)), ReelG: 5000, Reels: reels, Floor: must(policy.FloorNamed(floor))}
}

func untrained(kind Kind, problem policy.Problem) *Policy {
	return newPolicy(kind, problem, must(index.Solve(problem)))
}

func poolOf(grams ...int32) *pool {
	p := &pool{}
	for _, g := range grams {
		r := reel{1000 * g, 1000 * g}
		p.reels, p.hash = append(p.reels, r), p.hash+r.hash()
	}
	return p
}

// indexLabeller rolls the index forward with the paper's plain sums of waste.
func indexLabeller(problem policy.Problem, scenarios, horizon int, r *rand.Rand) *labeller {
	p := untrained(MLP, problem)
	j := newLabeller(p, newCostModel(plan{horizon: horizon}, p.start, problem), scenarios)
	for i := range j.events {
		j.events[i] = drawEvent(problem, problem.Demand.Draw(r), r)
	}
	return j
}

func TestFeaturesAreThoseOfThePapersTables(t *testing.T) {
	problem := paperProblem(2, 2, "ideal")
	q := poolOf(625, 3750).question(&event{jobMG: 1250_000, needMG: 1250_000})
	for _, c := range []struct {
		kind Kind
		pass int
		want []float64
	}{
		{MLP, 0, []float64{0.25, 0.125, 0.75, 0.75, 0.5, 1, 0}},
		{AMLP, 0, []float64{0.25, 0.125, 0.75, 0.125, 0.75, 1}},
		{AMLP, 1, []float64{0.25, 0.125, 0.75, 0.75, 0.5, 0}},
	} {
		f := newFeatures(c.kind, problem)
		inputs, _, _ := f.counts()
		x := make([]int16, inputs)
		f.joint(x, q)
		f.own(x, q, c.pass)
		if !slices.EqualFunc(x, c.want, func(got int16, want float64) bool { return math.Abs(float64(got)-want*dense.One) <= 1 }) {
			t.Errorf("%s, pass %d, has the inputs %v, want %v of %d", c.kind, c.pass, x, c.want, dense.One)
		}
	}
}

func TestRollOutsWasteWhatTheSimulatorDoes(t *testing.T) {
	for _, floor := range policy.Floors() {
		const jobs = 200_000
		problem, r := paperProblem(4, 3, floor.Name), rand.New(rand.NewPCG(1, 1))
		a, p, wasteG := newActor(untrained(MLP, problem)), poolOf(5000, 5000, 5000), 0.0
		for range jobs {
			e := drawEvent(problem, problem.Demand.Draw(r), r)
			if before, _ := p.print(a.choose(p, &e), &e, e.fillMG); before.readMG < e.needMG {
				wasteG += float64(before.trueMG) / 1000 / jobs
			}
		}
		want := must(policy.Evaluate(t.Context(), problem, a.policy.start, jobs, 1)).Waste()
		if math.Abs(wasteG-want.MeanG) > 3*want.ErrorG {
			t.Errorf("on the %s floor roll-outs waste %.2f g, want %.2f", floor.Name, wasteG, want)
		}
	}
}

func TestTheMemoAndJoinedLanesChangeNoComparison(t *testing.T) {
	problem, r := paperProblem(2, 3, "ideal"), rand.New(rand.NewPCG(2, 2))
	quick := indexLabeller(problem, 1, 40, r)
	plain := indexLabeller(problem, 1, 40, r)
	plain.cache = nil
	joins := 0
	for i := range 500 {
		from, actions := poolOf(500*r.Int32N(3), 1500+500*r.Int32N(3), 3000+500*r.Int32N(3)), []int{0, 1, 2}
		got, want := quick.roll(from, &quick.events[i], quick.events[i+1:], actions), plain.roll(from, &quick.events[i], quick.events[i+1:], actions)
		for a := range actions {
			if got[a].joined != nil {
				joins++
			}
			if got, want := got[a].costG-got[0].costG, want[a].costG-want[0].costG; got != want {
				t.Fatalf("from %v, action %d costs %v more than the first, want %v", from.reels, a, got, want)
			}
		}
	}
	if joins == 0 {
		t.Error("no branches joined")
	}
}

func TestHalvingSpendsItsBudgetOnTheCloseActions(t *testing.T) {
	problem, r := paperProblem(2, 5, "ideal"), rand.New(rand.NewPCG(3, 3))
	j, regretsG := indexLabeller(problem, 60, 60, r), make([]float32, 5)
	e := drawEvent(problem, 1500, r)
	// Only the fourth reel takes the job without waste. The last is the same again.
	v, ok := j.compare(t.Context(), poolOf(500, 1000, 1400, 1500, 1500), &e, r, regretsG)
	if !ok || v.best != 3 || regretsG[3] != 0 || slices.Min(regretsG[:3]) < 300 || !math.IsInf(float64(regretsG[4]), 1) {
		t.Errorf("the ranking is %+v, with regrets of %v g", v, regretsG)
	}
	var rollOuts []int
	for _, costs := range j.costsG {
		rollOuts = append(rollOuts, len(costs))
	}
	// Two rounds of 120: thirty each for four actions, then sixty each for two.
	if want := []int{90, 30, 30, 90, 0}; !slices.Equal(rollOuts, want) {
		t.Errorf("the actions had %v roll-outs, want %v", rollOuts, want)
	}
	if _, ok := j.compare(t.Context(), poolOf(900, 900), &e, r, regretsG); ok {
		t.Error("equal reels were compared")
	}
}

func TestActionsShareTheirRandomNumbers(t *testing.T) {
	demand := must(policy.NewDemand([]policy.Size{{Grams: 700, Share: 1}, {Grams: 1900, Share: 1}}))
	problem, r := policy.Problem{Demand: demand, ReelG: 5000, Reels: 2}, rand.New(rand.NewPCG(4, 4))
	j, regretsG := indexLabeller(problem, 50, 30, r), make([]float32, 2)
	j.cache = nil
	// Both reels are too short for any job, so the futures differ in nothing but the order of two swaps.
	e := drawEvent(problem, 700, r)
	v, _ := j.compare(t.Context(), poolOf(100, 200), &e, r, regretsG)
	if v.variance != 0 || slices.Max(regretsG) != 0 || slices.Min(j.costsG[0]) == slices.Max(j.costsG[0]) {
		t.Errorf("the lead is %v with a variance of %v, from the costs %v", regretsG, v.variance, j.costsG)
	}
}

func TestLabels(t *testing.T) {
	s := samples{slots: 3}
	s.add(poolOf(1, 2, 2).question(&event{}), ranking{best: 1}, []float32{10, 0, float32(math.Inf(1))})
	if got := s.label(make([]float64, 3), 0, 0); got[0] != 0 || got[1] != 1 || got[2] >= 0 {
		t.Errorf("the hard label is %v", got)
	}
	if got := s.label(make([]float64, 3), 0, 10/math.Log(3)); math.Abs(got[0]-0.25)+math.Abs(got[1]-0.75) > 1e-9 || got[2] >= 0 {
		t.Errorf("the soft label is %v", got)
	}
}
