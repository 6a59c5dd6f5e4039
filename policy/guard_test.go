package policy_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
)

func TestAFloorsGuardNeedsWhatTheFloorNeeds(t *testing.T) {
	for _, floor := range policy.Floors() {
		for _, jobG := range []float64{0.1, 62, 175, 1098} {
			if got := floor.Guard().NeedG(jobG, 50); got != floor.NeedG(jobG) {
				t.Errorf("%s, %v g: got %v g, want %v g", floor.Name, jobG, got, floor.NeedG(jobG))
			}
		}
	}
}

func TestTheTightestFitRunsOutAsOftenAsStated(t *testing.T) {
	const trials, jobG, reelSDG = 400_000, 300, 8
	guard := policy.Guard{RunoutRisk: 0.01, UseSD: 0.02, Margin: 5, ReserveG: 500}
	reelG := guard.NeedG(jobG, reelSDG)
	r := rand.New(rand.NewPCG(1, 2))
	runouts := 0.0
	for range trials {
		if reelG+reelSDG*r.NormFloat64() < jobG*(1+guard.UseSD*r.NormFloat64()) {
			runouts++
		}
	}
	if share := runouts / trials; math.Abs(share-guard.RunoutRisk) > 0.0005 {
		t.Errorf("%v of the jobs ran out", share)
	}
}

func TestTheLargestJobJustFits(t *testing.T) {
	for _, guard := range []policy.Guard{{}, {Margin: 0.02, ReserveG: 15}, {RunoutRisk: 0.001, UseSD: 0.02}} {
		for _, reelG := range []float64{40, 100, 987.6, 5000} {
			jobG := guard.LargestJobG(reelG, 5)
			if !guard.Fits(reelG, 5, jobG) || guard.Fits(reelG, 5, jobG+0.011) {
				t.Errorf("%+v: %v g is not the largest job for %v g", guard, jobG, reelG)
			}
		}
		if jobG := guard.LargestJobG(-1, 5); jobG != 0 {
			t.Errorf("%+v: an empty reel takes %v g", guard, jobG)
		}
	}
}
