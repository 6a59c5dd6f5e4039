package policy

import (
	"fmt"
	"math"
	"strings"
)

// Floor says how far weights can be trusted. Errors are normal.
type Floor struct {
	Name     string  `json:"name"`
	FillSDG  float64 `json:"fill_sd_g"` // fill of a new reel
	UseSD    float64 `json:"use_sd"`    // use, as a fraction of the stated grams
	ReadSDG  float64 `json:"read_sd_g"` // one scale reading
	Margin   float64 `json:"margin"`    // fraction added to each job
	ReserveG float64 `json:"reserve_g"` // kept back on each reel
}

// Floors lists the built-in floors, from most to least trusted.
func Floors() []Floor {
	return []Floor{
		{Name: "ideal"},
		{Name: "good", FillSDG: 25, UseSD: 0.005, ReadSDG: 2, Margin: 0.02, ReserveG: 15},
		{Name: "rough", FillSDG: 25, UseSD: 0.01, ReadSDG: 8, Margin: 0.04, ReserveG: 40},
	}
}

// FloorNamed returns a built-in floor, in any letter case.
func FloorNamed(name string) (Floor, error) {
	for _, f := range Floors() {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	return Floor{}, fmt.Errorf("there is no floor %q: use ideal, good or rough", name)
}

// NeedG is the least reading at which a reel fits a job.
func (f Floor) NeedG(jobG float64) float64 {
	// The allowance stops 4% of 175, which is 7.000000000000001, rounding up to 8.
	// The conversion forbids a fused multiply-add, which only some processors have.
	return jobG + math.Ceil(float64(f.Margin*jobG)-1e-9) + f.ReserveG
}

// Fits reports whether a reel that reads reelG can take the job.
func (f Floor) Fits(reelG, jobG float64) bool { return reelG >= f.NeedG(jobG) }

// CheckJob refuses a job that a new reel of reelG could not take.
func (f Floor) CheckJob(reelG, jobG float64) error {
	switch {
	case f.Fits(reelG, jobG):
		return nil
	case jobG > reelG:
		return fmt.Errorf("a job of %.10g g is too heavy for a %.10g g reel: use a larger reel, or leave the job out", jobG, reelG)
	}
	return fmt.Errorf("a job of %.10g g needs %.10g g with margin and reserve, too heavy for a %.10g g reel: use a larger reel, or leave the job out",
		jobG, f.NeedG(jobG), reelG)
}

// Ideal reports whether every gram is known and usable, whatever the floor's name.
func (f Floor) Ideal() bool { return f == Floor{Name: f.Name} }

func (f Floor) validate() error {
	for _, v := range []struct {
		name        string
		value, most float64
	}{
		{"fill error", f.FillSDG, MaxReelG}, {"use error", f.UseSD, 1}, {"reading error", f.ReadSDG, MaxReelG},
		{"margin", f.Margin, 10}, {"reserve", f.ReserveG, MaxReelG},
	} {
		if !(v.value >= 0 && v.value <= v.most) {
			return fmt.Errorf("the floor's %s of %v is out of range: use 0 to %v", v.name, v.value, v.most)
		}
	}
	return nil
}
