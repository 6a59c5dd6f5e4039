package scales

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/scale"
)

// leastCheckRatio is how much heavier or lighter than the test weight the second one must be, to show anything new.
const leastCheckRatio = 1.5

// CheckCalibration follows Calibrate, with a second known weight on the scale. One weight
// cannot show that a scale is not linear, as when its amplifier clips. A scale that
// fails loses its calibration, and gets it back if the check is repeated and passes.
func (s *Scales) CheckCalibration(ctx context.Context, name string, grams float64) (api.ScaleResult, error) {
	return s.do(ctx, name, func(ctx context.Context, r *runner) (api.ScaleResult, error) { return r.checkCalibration(ctx, grams) })
}

func (r *runner) checkCalibration(ctx context.Context, grams float64) (api.ScaleResult, error) {
	if err := scale.CheckTestWeight(grams); err != nil {
		return api.ScaleResult{}, r.refuse("checked", err)
	}
	session := r.reporter.session
	if session == nil || !session.loaded {
		return api.ScaleResult{}, r.refuse("checked", errors.New("it has not just been calibrated: calibrate it, and leave the first weight on as you add the second"))
	}
	if max(grams/session.testG, session.testG/grams) < leastCheckRatio {
		return api.ScaleResult{}, r.refuse("checked", fmt.Errorf("%v g is too near the first weight: use at least %.0f g in all", grams, leastCheckRatio*session.testG))
	}
	session.until = r.now() + calibratingFor
	counts, err := r.steady(ctx)
	if err != nil {
		return api.ScaleResult{}, r.refuse("checked", err)
	}
	c := session.calibration
	readsG := c.Grams(counts)
	if math.Abs(readsG-grams) > checkToleranceG(session.testG, grams) {
		return api.ScaleResult{}, r.dropCalibration(readsG, grams)
	}
	if err := r.store(c); err != nil {
		return api.ScaleResult{}, err
	}
	message := fmt.Sprintf("%s is checked: it reads %v g as %.0f g.", r.title(), grams, readsG)
	return api.ScaleResult{Message: message, Stored: true, ZeroCounts: c.ZeroCounts, CountsPerGram: c.CountsPerGram}, nil
}

// checkToleranceG allows for the cell's own error, for a kitchen scale's in the second
// weight, and for 2 g in the first weight, which grows with each multiple of it.
func checkToleranceG(testG, checkG float64) float64 { return 10 + 0.01*checkG + 2*checkG/testG }

// dropCalibration takes a scale that weighs wrongly out of use, and says why.
func (r *runner) dropCalibration(readsG, grams float64) error {
	if err := removeCalibration(r.dir, r.scale.Name); err != nil {
		return err
	}
	r.load()
	cause := "that nothing touches the plate or stops it from bending"
	if r.scale.Chip == "hx711" {
		cause += ", and the HX711's supply, since most boards clip with VCC on 3.3 V"
	}
	return refuse("%s reads %v g as %.0f g, so it is out of use until it is calibrated again. Check both weights, %s.", r.title(), grams, readsG, cause)
}
