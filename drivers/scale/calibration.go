package scale

import (
	"encoding/json"
	"fmt"
	"math"
	"time"
)

const calibrationVersion = 1

const (
	// LeastTestG is the lightest test weight. Its error grows with every multiple of it that a reel weighs.
	LeastTestG = 100
	// MostTestG is the heaviest.
	MostTestG = 100_000
	// From a 200 kg cell to one of 500 g.
	leastCountsPerGram, mostCountsPerGram = 5, 10_000
	// typicalCountsPerGram judges a scale that has never been calibrated.
	typicalCountsPerGram = 215
)

// Calibration turns one load cell's counts into grams.
type Calibration struct {
	ZeroCounts    float64 `json:"zero_counts"`
	CountsPerGram float64 `json:"counts_per_gram"` // negative if the cell is upside down
	// FollowedG is how far the zero has since been followed on the empty scale, and
	// Checked is when, by a clock that may be wrong. Grams leaves both out.
	FollowedG float64   `json:"followed_g,omitzero"`
	Checked   time.Time `json:"checked,omitzero"`
}

type calibrationFile struct {
	Version int `json:"version"`
	Calibration
}

// CheckTestWeight refuses a weight that cannot calibrate a scale.
func CheckTestWeight(grams float64) error {
	if !(grams >= LeastTestG && grams <= MostTestG) {
		return fmt.Errorf("%v g cannot calibrate a scale: use a known weight of %d g to %d kg, best about that of a full reel", grams, LeastTestG, MostTestG/1000)
	}
	return nil
}

// Calibrate works from the steady counts of an empty scale, and of one under a test weight.
func Calibrate(zeroCounts, loadedCounts, grams float64) (Calibration, error) {
	if err := CheckTestWeight(grams); err != nil {
		return Calibration{}, err
	}
	c := Calibration{ZeroCounts: zeroCounts, CountsPerGram: (loadedCounts - zeroCounts) / grams}
	if c.check() != nil {
		return Calibration{}, fmt.Errorf("%v g moved the reading by %.0f counts, which no load cell does: check that the weight is on the scale and given in grams, and the cell's wires",
			grams, loadedCounts-zeroCounts)
	}
	return c, nil
}

// check is written so that NaN fails it.
func (c Calibration) check() error {
	perGram := math.Abs(c.CountsPerGram)
	spanPossible := perGram >= leastCountsPerGram && perGram <= mostCountsPerGram
	zeroPossible := math.Abs(c.ZeroCounts) < 1<<23-1 && math.Abs(c.FollowedG) <= MaxFollowG
	if spanPossible && zeroPossible {
		return nil
	}
	return fmt.Errorf("the calibration is impossible, with its zero at %v and %v counts a gram: calibrate again", c.ZeroCounts, c.CountsPerGram)
}

// Grams is the gross weight for a count.
func (c Calibration) Grams(counts float64) float64 { return (counts - c.ZeroCounts) / c.CountsPerGram }

// Encode returns the calibration's stored form.
func (c Calibration) Encode() ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return json.Marshal(calibrationFile{Version: calibrationVersion, Calibration: c})
}

// DecodeCalibration reads what Encode wrote.
func DecodeCalibration(data []byte) (Calibration, error) {
	var f calibrationFile
	err := json.Unmarshal(data, &f)
	if f.Version > calibrationVersion {
		return Calibration{}, fmt.Errorf("the calibration has version %d: upgrade Lastgram to read it", f.Version)
	} else if err != nil {
		return Calibration{}, fmt.Errorf("the calibration is damaged (%w): calibrate again", err)
	} else if err := f.check(); err != nil {
		return Calibration{}, err
	}
	return f.Calibration, nil
}
