package tuner

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func goodFloor() policy.Floor { return must(policy.FloorNamed("good")) }

func fitsOn(reelG float64) func(float64) bool {
	return func(jobG float64) bool { return goodFloor().Fits(reelG, jobG) }
}

func shareWithin(d policy.Demand, fromG, toG float64) (share float64) {
	for _, s := range d.Sizes() {
		if s.Grams >= fromG && s.Grams <= toG {
			share += s.Share
		}
	}
	return share
}

func TestDemandFollowsTheJobs(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var jobs jobLog
	want := func(what string, given policy.Demand, fromG, toG, least, most float64) {
		t.Helper()
		if got := shareWithin(must(jobs.demand(given, 5000, fitsOn(5000))), fromG, toG); got < least || got > most+1e-9 {
			t.Errorf("%s: %v to %v g has a share of %.3f, want %v to %v", what, fromG, toG, got, least, most)
		}
	}
	none, industrial := policy.Demand{}, must(policy.PaperCase(4))
	want("no jobs", none, 100, 2000, 0.9, 1)
	want("no jobs, but a given demand", industrial, 503, 503, 0.389, 0.391)
	jobs.add(40)
	want("one job", none, 20, 80, 0.24, 0.3)
	want("one job", none, 40, 40, 0, 0)
	for range 60 {
		jobs.add(40)
	}
	want("one part again and again", none, 40, 40, 0.9, 1)
	for range 4 * halfLifeJobs {
		jobs.add(200 + 100*r.Float64())
	}
	want("a new mix", industrial, 190, 315, 0.95, 1)
	for _, s := range must(jobs.demand(none, 5000, fitsOn(5000))).Sizes() {
		if s.Share > 0.05 {
			t.Errorf("weights that never repeat have a peak: %+v", s)
		}
	}
}

func TestAnyJobsGiveAProblemThatCanBeTrained(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		reelG := rapid.Float64Range(100, policy.MaxReelG).Draw(t, "reel")
		var jobs jobLog
		for _, jobG := range rapid.SliceOf(rapid.Float64Range(0, 2*reelG)).Draw(t, "jobs") {
			jobs.add(jobG)
		}
		demand, err := jobs.demand(policy.Demand{}, reelG, fitsOn(reelG))
		if err == nil {
			err = policy.Problem{Demand: demand, ReelG: reelG, Reels: 2, Floor: goodFloor()}.Validate()
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}

func TestDistance(t *testing.T) {
	a := must(policy.NewDemand([]policy.Size{{Grams: 10, Share: 1}, {Grams: 20, Share: 1}})).Sizes()
	b := must(policy.NewDemand([]policy.Size{{Grams: 10, Share: 1}, {Grams: 21, Share: 3}})).Sizes()
	if distance(a, a) != 0 || distance(a, b) != 0.75 || distance(b, a) != 0.75 {
		t.Errorf("got %v, %v, %v", distance(a, a), distance(a, b), distance(b, a))
	}
}

func drawCheck(r *rand.Rand, bias, useSD, readSDG float64) api.Check {
	jobG := 10 + 900*math.Pow(r.Float64(), 2)
	return api.Check{PredictedG: jobG, MeasuredG: jobG*(1+bias+useSD*r.NormFloat64()) + math.Sqrt2*readSDG*r.NormFloat64()}
}

func TestTheFloorIsLearnedAndNeverLowered(t *testing.T) {
	for name, c := range map[string]struct {
		bias, useSD, readSDG float64
		margin, reserveG     [2]float64
	}{
		"as configured":   {0, 0.005, 2, [2]float64{0.02, 0.02}, [2]float64{15, 15}},
		"perfect":         {0, 0, 0, [2]float64{0.02, 0.02}, [2]float64{15, 15}},
		"uses less":       {-0.04, 0.005, 2, [2]float64{0.02, 0.02}, [2]float64{15, 15}},
		"uses more":       {0.04, 0.005, 2, [2]float64{0.05, 0.1}, [2]float64{15, 15}},
		"a noisy scale":   {0, 0.005, 10, [2]float64{0.02, 0.05}, [2]float64{36, 70}},
		"a noisy printer": {0, 0.02, 2, [2]float64{0.055, 0.11}, [2]float64{15, 25}},
	} {
		r, floor, changes := rand.New(rand.NewPCG(2, 2)), goodFloor(), 0
		var checks checkLog
		for i := range 400 {
			checks.add(drawCheck(r, c.bias, c.useSD, c.readSDG))
			checks.add(api.Check{PredictedG: 400, MeasuredG: 30}) // a jam
			if i%4 == 0 {
				old := floor
				if floor = checks.floor(goodFloor(), floor); floor.Margin != old.Margin || floor.ReserveG != old.ReserveG {
					changes++
				}
			}
			if floor.Margin < 0.02 || floor.ReserveG < 15 {
				t.Fatalf("%s: lowered to %+v", name, floor)
			}
		}
		if floor.Margin < c.margin[0] || floor.Margin > c.margin[1] || floor.ReserveG < c.reserveG[0] || floor.ReserveG > c.reserveG[1] || changes > 8 {
			t.Errorf("%s: %+v after %d changes", name, floor, changes)
		}
		if e := checks.fit(goodFloor()); math.Abs(e.bias-c.bias) > 0.005 || math.Abs(e.useSD-c.useSD) > 0.004 || math.Abs(e.readSDG-c.readSDG) > 0.5+0.15*c.readSDG {
			t.Errorf("%s: %+v", name, e)
		}
	}
}

func TestChanceAloneSeldomRaisesTheMargin(t *testing.T) {
	raised := 0
	for seed := range uint64(100) {
		r, floor := rand.New(rand.NewPCG(seed, 5)), goodFloor()
		var checks checkLog
		for range 30 {
			jobG := 10 + 100*r.Float64() // light jobs say little about a share
			checks.add(api.Check{PredictedG: jobG, MeasuredG: jobG*(1+0.005*r.NormFloat64()) + 2*math.Sqrt2*r.NormFloat64()})
			if floor = checks.floor(goodFloor(), floor); floor.Margin > 0.02 || floor.ReserveG > 15 {
				raised++
				break
			}
		}
	}
	if raised > 2 {
		t.Errorf("%d of 100 sound cells raised it", raised)
	}
}

func TestARaisedMarginReturnsOnceTheFaultIsMended(t *testing.T) {
	r, floor := rand.New(rand.NewPCG(3, 3)), goodFloor()
	var checks checkLog
	for _, c := range []struct{ bias, least, most float64 }{{0.05, 0.065, 0.08}, {0, 0.02, 0.035}} {
		for range keptChecks {
			checks.add(drawCheck(r, c.bias, 0.004, 2))
		}
		if floor = checks.floor(goodFloor(), floor); floor.Margin < c.least || floor.Margin > c.most {
			t.Errorf("with a bias of %v: %+v", c.bias, floor)
		}
	}
}
