package policy

import (
	"fmt"
	"math"
)

// Guard decides whether a reel holds enough for a job. It works in one of two
// ways. With a RunoutRisk, it keeps back as much as the errors of the reel and
// the job call for. Without one, it keeps back a margin and a reserve.
//
// Its results are the same on every processor: each product is converted
// before it is added, which forbids a fused multiply-add.
type Guard struct {
	// Margin is the fraction added to each job, and ReserveG is kept back on
	// each reel. Neither counts when RunoutRisk is set.
	Margin   float64 `json:"margin,omitempty"`
	ReserveG float64 `json:"reserve_g,omitempty"`
	// RunoutRisk is the most chance of running out that a job may start with.
	RunoutRisk float64 `json:"runout_risk,omitempty"`
	// UseSD is the standard deviation of a job's use, as a fraction of its
	// stated grams.
	UseSD float64 `json:"use_sd,omitempty"`
}

// Guard returns the floor's margin and reserve as a guard.
func (f Floor) Guard() Guard {
	return Guard{Margin: f.Margin, ReserveG: f.ReserveG, UseSD: f.UseSD}
}

// Validate names the first setting that is out of range.
func (g Guard) Validate() error {
	for _, v := range []struct {
		name        string
		value, most float64
	}{
		{"margin", g.Margin, 10}, {"reserve", g.ReserveG, MaxReelG},
		{"run-out risk", g.RunoutRisk, 0.5}, {"use error", g.UseSD, 1},
	} {
		if !(v.value >= 0 && v.value <= v.most) {
			return fmt.Errorf("a %s of %v is out of range: use 0 to %v", v.name, v.value, v.most)
		}
	}
	return nil
}

// Fits reports whether a reel of reelG, known to a standard deviation of
// reelSDG, can take the job.
func (g Guard) Fits(reelG, reelSDG, jobG float64) bool {
	return reelG >= g.NeedG(jobG, reelSDG)
}

// NeedG is the least reel that fits the job.
func (g Guard) NeedG(jobG, reelSDG float64) float64 {
	if g.RunoutRisk == 0 {
		return Floor{Margin: g.Margin, ReserveG: g.ReserveG}.NeedG(jobG)
	}
	useSDG := g.UseSD * jobG
	variance := float64(reelSDG*reelSDG) + float64(useSDG*useSDG)
	return jobG + float64(g.Deviations()*math.Sqrt(variance))
}

// LargestJobG is the largest job that the reel fits, to a hundredth of a gram.
// It is zero if the reel fits none.
func (g Guard) LargestJobG(reelG, reelSDG float64) float64 {
	if !g.Fits(reelG, reelSDG, 0) {
		return 0
	}
	fitting := 0.0
	tooLarge := math.Floor(100*min(reelG, 100*MaxReelG)) + 2
	for tooLarge-fitting > 1 {
		middle := math.Floor((fitting + tooLarge) / 2)
		if g.Fits(reelG, reelSDG, middle/100) {
			fitting = middle
		} else {
			tooLarge = middle
		}
	}
	return fitting / 100
}

// Deviations is how many standard deviations the guard keeps back: 3.09 for a
// risk of 0.001. It is zero for a guard with no RunoutRisk.
func (g Guard) Deviations() float64 {
	if g.RunoutRisk == 0 {
		return 0
	}
	// The library's last bits differ between processors, so they are rounded away.
	const steps = 1 << 12
	z := math.Sqrt2 * math.Erfcinv(2*max(g.RunoutRisk, 1e-15))
	return math.Ceil(z*steps) / steps
}
