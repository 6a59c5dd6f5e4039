package scale

import (
	"encoding/json"
	"fmt"
	"math"
)

const calibrationVersion = 1

// Calibration turns one load cell's counts into grams.
type Calibration struct {
	ZeroCounts    float64 `json:"zero_counts"`
	CountsPerGram float64 `json:"counts_per_gram"`
}

type calibrationFile struct {
	Version int `json:"version"`
	Calibration
}

// Grams is the gross weight for a count.
func (c Calibration) Grams(count int32) float64 {
	return (float64(count) - c.ZeroCounts) / c.CountsPerGram
}

// Encode returns the calibration's stored form.
func (c Calibration) Encode() ([]byte, error) {
	return json.Marshal(calibrationFile{Version: calibrationVersion, Calibration: c})
}

// DecodeCalibration reads what Encode wrote.
func DecodeCalibration(data []byte) (Calibration, error) {
	var f calibrationFile
	switch err := json.Unmarshal(data, &f); {
	case err != nil:
		return Calibration{}, fmt.Errorf("the calibration is damaged (%w): calibrate again", err)
	case f.Version > calibrationVersion:
		return Calibration{}, fmt.Errorf("the calibration has version %d: upgrade Lastgram to read it", f.Version)
	case math.Abs(f.CountsPerGram) < 1:
		return Calibration{}, fmt.Errorf("the calibration has %v counts a gram: calibrate again", f.CountsPerGram)
	}
	return f.Calibration, nil
}
