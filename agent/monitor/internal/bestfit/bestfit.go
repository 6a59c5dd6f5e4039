// Package bestfit estimates what a pool would have wasted under best-fit, by
// giving the jobs that it really printed to imaginary reels.
package bestfit

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

const (
	// runs is how many shops are imagined, each with its own luck in the fill of new reels.
	runs     = 8
	maxSlots = 64
)

// Replay is one pool's imaginary reels. It is stored as JSON between jobs, and
// the same events always give the same waste.
type Replay struct {
	Slots int          `json:"slots"`
	ReelG float64      `json:"reel_g"`
	Floor policy.Floor `json:"floor"`
	// DoubtG is the cell's latest doubt about a weight. Best-fit must keep it back too.
	DoubtG float64         `json:"doubt_g"`
	ReelsG [runs][]float64 `json:"reels_g"`
	Swaps  uint64          `json:"swaps"`
}

// Configure follows a pool's setup, and reports whether it is enough for a replay.
func (r *Replay) Configure(setup api.PoolSetup) bool {
	r.Floor, _ = policy.FloorNamed(setup.Floor) // an unknown floor has no errors
	r.Slots = setup.Slots
	r.ReelG = setup.ReelG
	r.Floor.Margin = setup.Margin
	r.Floor.ReserveG = setup.ReserveG
	if r.Slots < 1 || r.Slots > maxSlots || r.ReelG <= 0 || r.ReelG > policy.MaxReelG {
		return false
	}
	for i, reelsG := range r.ReelsG {
		r.ReelsG[i] = reelsG[:min(len(reelsG), r.Slots)]
	}
	return true
}

// Load gives best-fit the reels that the pool began with. It buys later ones for itself.
func (r *Replay) Load(grams float64) {
	for i, reelsG := range r.ReelsG {
		if len(reelsG) < r.Slots {
			r.ReelsG[i] = append(reelsG, grams)
		}
	}
}

// Print places a job, and returns the mean weight that best-fit threw away for it.
func (r *Replay) Print(jobG float64) (wasteG float64) {
	floor := r.Floor
	floor.ReserveG += r.DoubtG
	var rule policy.Policy = rules.BestFit{Floor: floor}
	scores := make([]float64, r.Slots)
	for run := range r.ReelsG {
		if len(r.ReelsG[run]) == 0 {
			r.ReelsG[run] = []float64{r.ReelG}
		}
		reelsG := r.ReelsG[run]
		i := policy.Choose(rule, jobG, reelsG, scores)
		// A job that the cell printed from a full reel must not cost best-fit a full reel.
		if !floor.Fits(reelsG[i], jobG) && reelsG[i] < r.ReelG-4*floor.FillSDG {
			r.Swaps++
			wasteG += reelsG[i] / runs
			reelsG[i] = r.ReelG + floor.FillSDG*rand.New(rand.NewPCG(r.Swaps, runs)).NormFloat64()
		}
		reelsG[i] = math.Round(10*max(0, reelsG[i]-jobG)) / 10
	}
	return wasteG
}
