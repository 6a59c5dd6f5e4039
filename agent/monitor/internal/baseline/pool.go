// Package baseline estimates what a pool would have wasted under two simple
// rules, by giving the jobs that it really printed to imaginary reels.
package baseline

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

const (
	// runs is how many shops are imagined for each rule, each with its own luck in the fill of new reels.
	runs     = 8
	maxReels = 64
	// deviationsInError is how many standard deviations the error of a weight spans.
	deviationsInError = 3
)

// Pool is one pool's imaginary reels under both rules. It is stored as JSON
// between jobs, and the same events always give the same waste.
type Pool struct {
	// Reels is how many may be open at once.
	Reels int     `json:"reels"`
	ReelG float64 `json:"reel_g"`
	// FillSDG is how much new reels vary.
	FillSDG float64 `json:"fill_sd_g"`
	// Guard and the errors are the cell's own, so that the rules keep back as much as it does.
	Guard       policy.Guard `json:"guard"`
	ErrorG      float64      `json:"error_g"`
	SpoolErrorG float64      `json:"spool_error_g"`

	BestFit   BestFit   `json:"best_fit"`
	FirstCome FirstCome `json:"first_come"`
}

// Configure follows a pool's setup, and reports whether it is enough for an estimate.
func (p *Pool) Configure(setup api.PoolSetup) bool {
	floor, _ := policy.FloorNamed(setup.Floor) // an unknown floor has no errors
	p.Reels = min(cmp.Or(setup.OpenReels, setup.Slots), maxReels)
	p.ReelG = setup.ReelG
	p.FillSDG = floor.FillSDG
	p.Guard = policy.Guard{Margin: setup.Margin, ReserveG: setup.ReserveG, RunoutRisk: setup.RunoutRisk, UseSD: floor.UseSD}
	if p.Reels < 1 || p.ReelG <= 0 || p.ReelG > policy.MaxReelG || p.Guard.Validate() != nil {
		return false
	}
	for run := range runs {
		p.BestFit.ReelsG[run] = atMost(p.BestFit.ReelsG[run], p.Reels)
		p.FirstCome.Reels[run] = atMost(p.FirstCome.Reels[run], p.Reels)
	}
	return true
}

func atMost[T any](items []T, n int) []T { return items[:min(len(items), n)] }

// Load gives both rules the reels that the pool began with. They open later ones for themselves.
func (p *Pool) Load(grams float64, slot string) {
	for run := range runs {
		if len(p.BestFit.ReelsG[run]) < p.Reels {
			p.BestFit.ReelsG[run] = append(p.BestFit.ReelsG[run], grams)
		}
		if len(p.FirstCome.Reels[run]) < p.Reels {
			p.FirstCome.Reels[run] = append(p.FirstCome.Reels[run], Reel{Grams: grams, Slot: slot})
		}
	}
}

// NoteError takes the errors of the cell's latest weight.
func (p *Pool) NoteError(w api.Weight) {
	p.ErrorG = w.ErrorG
	p.SpoolErrorG = w.SpoolErrorG
}

// needG is the least reel on which the cell would start a job.
func (p *Pool) needG(jobG float64) float64 {
	if p.Guard.RunoutRisk == 0 {
		return p.Guard.NeedG(jobG, 0) + p.ErrorG + p.SpoolErrorG
	}
	return p.Guard.NeedG(jobG, math.Hypot(p.ErrorG, p.SpoolErrorG)/deviationsInError)
}

// mustReplace reports whether a job needs a new reel in place of this one. A
// job that the cell printed from a full reel must not cost a rule a full reel.
func (p *Pool) mustReplace(reelG, needG float64) bool {
	full := reelG >= p.ReelG-4*p.FillSDG
	return !full && reelG < needG
}

// newReelG is the fill of the nth new reel.
func (p *Pool) newReelG(n uint64) float64 {
	random := rand.New(rand.NewPCG(n, runs))
	return p.ReelG + p.FillSDG*random.NormFloat64()
}

// leftG is rounded to keep the stored JSON short.
func leftG(reelG, usedG float64) float64 { return math.Round(10*max(0, reelG-usedG)) / 10 }
