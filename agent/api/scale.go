package api

// ScaleCalibrating is the state of a scale from the first step of a
// calibration until its test weight comes off. The cell ignores it meanwhile.
const ScaleCalibrating ScaleState = "calibrating"

// ZeroRequest is the body, which may be left out, of POST /api/v1/scales/{slot}/zero.
type ZeroRequest struct {
	// Only means that no calibration follows, so the zero is stored at once and the slot stays in use.
	Only bool `json:"only,omitzero"`
	// Force, with Only, stores a zero that is far from the old one, as after fitting a new holder.
	Force bool `json:"force,omitzero"`
}

// CalibrateRequest is the body of POST /api/v1/scales/{slot}/calibrate.
type CalibrateRequest struct {
	Grams float64 `json:"grams"` // the test weight now on the scale
	// Check, straight after a calibration, tests it with a second weight, of at least 1.5 times the
	// first. Grams is all that is on the scale. A scale that fails is out of use until it is calibrated again.
	Check bool `json:"check,omitzero"`
}

// ScaleResult is the reply to a step of a calibration.
type ScaleResult struct {
	Message string `json:"message"`
	// Stored is false for a zero that takes effect only with the next step.
	Stored        bool    `json:"stored"`
	ZeroCounts    float64 `json:"zero_counts"`
	CountsPerGram float64 `json:"counts_per_gram"` // 0 if it has never been measured
}

// ScaleSample is one line of GET /api/v1/scales/{slot}/samples.
type ScaleSample struct {
	Seconds  float64  `json:"seconds"`         // since the stream's first line
	Counts   *int32   `json:"counts,omitzero"` // absent if the chip gave none
	Grams    *float64 `json:"grams,omitzero"`  // gross and unfiltered; it needs a calibration
	Printing bool     `json:"printing"`
	Dropped  int      `json:"dropped"` // frames, since the stream's first line
	Reading  Reading  `json:"reading"`
}
