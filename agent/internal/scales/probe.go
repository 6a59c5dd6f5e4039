package scales

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/drivers"
)

const probeFor = 3 * time.Second

// Health is what a few seconds of a scale's samples show.
type Health struct {
	SamplesPerSecond, DroppedShare float64
	// NoiseCounts is a deviation. NoiseG and GrossG need a calibration.
	NoiseCounts, NoiseG float64
	Calibrated          bool
	GrossG              float64
}

// Probe opens one scale for three seconds. No agent may be running on
// the same pins. Its error names a remedy.
func Probe(ctx context.Context, cfg *config.Config, hw Hardware, slot string) (h Health, _ error) {
	s, err := Alone(cfg, hw, slot)
	if err != nil {
		return h, err
	}
	defer s.chips.close()
	r := s.runners[0]
	r.load()
	h.Calibrated = r.reporter.uncalibrated == nil

	var reads, good, sum, squaredSteps, last float64
	began := r.clock.Now()
	// Time counts from the first sample, since a chip takes a while to start.
	for first := began; good < 3 || r.clock.Now().Sub(first) < probeFor; reads++ {
		count, err := r.read(ctx)
		if err != nil && (!errors.Is(err, drivers.ErrDropped) || r.clock.Now().Sub(began) > droppedFor) {
			return h, err
		} else if err != nil {
			continue
		}
		if good == 0 {
			first, last = r.clock.Now(), float64(count)
		} else {
			h.SamplesPerSecond = good / r.clock.Now().Sub(first).Seconds()
		}
		good++
		sum += float64(count)
		squaredSteps += math.Pow(float64(count)-last, 2)
		last = float64(count)
	}
	h.DroppedShare, h.NoiseCounts = 1-good/reads, math.Sqrt(squaredSteps/(good-1)/2)
	if h.Calibrated {
		h.NoiseG, h.GrossG = h.NoiseCounts/math.Abs(r.reporter.calibration.CountsPerGram), r.reporter.grams(sum/good)
	}
	return h, nil
}
