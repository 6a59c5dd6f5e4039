package value

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/vec"
	"github.com/lastgram/lastgram/policy/rules"
)

func TestLessonsPullTheLevelBackToWhereItBegan(t *testing.T) {
	p := paperProblem(3, 5, "ideal")
	s := newTrainer(p, layoutFor(p, 5, 5, wholeRows), must(index.Solve(p)).BiasG, 1, 2)
	s.round(1)
	for _, driftMG := range []float64{1e6, -2e6} {
		s.levelsMG[5] -= driftMG
		s.round(1)
		pullMG := 0.0
		for i, w := range s.rollouts {
			for j, step := range w.steps {
				pullMG += float64(s.targets[i*len(w.steps)+j].worthMG-step.worthMG) / float64(len(s.targets))
			}
		}
		if want := -math.Copysign(1e4, driftMG); math.Abs(pullMG-want) > 5e3 {
			t.Errorf("with the level off by %v mg, the targets pull by %v mg", math.Copysign(1e6, driftMG), pullMG)
		}
	}
}

func TestRoundingErrorsCancelWhereTheyMatter(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var slopes, moments vec.Square
	for i := range 4 {
		randomize(&slopes[i], 1, r)
	}
	vec.AddTransposedProduct(&moments, &slopes, &slopes)
	rounder := newRounder(&moments)
	var ours, nearest float64
	for range 200 {
		var exact [vec.Width]float64
		for i := range exact {
			exact[i] = 200*r.Float64() - 100
		}
		rounded := rounder.round(&exact)
		for _, slope := range slopes {
			var a, b float64
			for i, x := range exact {
				a += float64(slope[i]) * (float64(rounded[i]) - x)
				b += float64(slope[i]) * (math.Round(x) - x)
			}
			ours, nearest = ours+a*a, nearest+b*b
		}
	}
	if ours > nearest/4 {
		t.Errorf("the squared error is %v, and %v when each weight goes to the nearest", ours, nearest)
	}
}

func TestTheLastTrialCountsGrams(t *testing.T) {
	p := paperProblem(1, 3, "ideal")
	worse, better := rules.BestFit{Floor: p.Floor}, must(index.Solve(p))
	if !wastesMore(t.Context(), p, worse, better, fewestTrialJobs, 1) || wastesMore(t.Context(), p, better, worse, fewestTrialJobs, 1) {
		t.Error("best-fit wastes more than the index here")
	}
	late, cancel := context.WithCancel(t.Context())
	cancel()
	if wastesMore(late, p, worse, better, fewestTrialJobs, 1) {
		t.Error("a trial that ran out of time came to a verdict")
	}
}

func TestNoNewReelIsLeftUnused(t *testing.T) {
	for _, floor := range []string{"ideal", "good"} {
		for mix := 1; mix <= 4; mix++ {
			p := paperProblem(mix, 4, floor)
			s := newTrainer(p, layoutFor(p, 4, 4, subsetsRows), must(index.Solve(p)).BiasG, 1, 2)
			// No trial follows here, which would hide the fault by choosing the index.
			learned := policyOf(p, []checkpoint{must(schedule{work: 500 * time.Millisecond}.run(t.Context(), s))})
			for seed := range uint64(20) {
				sim, r, used := policy.NewSimulation(p, learned, seed), rand.New(rand.NewPCG(seed, 0)), map[int]bool{}
				for range 500 {
					used[sim.Print(p.Demand.Draw(r))] = true
				}
				if len(used) < p.Reels {
					t.Errorf("Case %d, %s floor, seed %d: 500 jobs came from %d of the 4 slots", mix, floor, seed, len(used))
				}
			}
		}
	}
}

func TestAReelIsRatedAsFittingOnlyIfItFits(t *testing.T) {
	for _, floor := range []string{"ideal", "good", "rough"} {
		p := paperProblem(4, 3, floor)
		l := layoutFor(p, 3, 3, wholeRows)
		for _, size := range p.Demand.Sizes() {
			needG := p.Floor.NeedG(size.Grams)
			short, _ := l.row(resting, reelMG(needG-1e-5))
			if enough, _ := l.row(resting, reelMG(needG)); short >= enough {
				t.Errorf("%s floor: a reel just short of %v g has row %d, and one that holds it has row %d", floor, needG, short, enough)
			}
		}
	}
	for want := mg(0); want < 20_000_000; want += 7 {
		if got := reelMG(float64(want) / 1000); got != want {
			t.Fatalf("%d mg became %d", want, got)
		}
	}
}
