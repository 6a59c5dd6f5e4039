package scales

import (
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
)

func (s *shop) checking(grams float64) func(*runner) (api.ScaleResult, error) {
	return func(r *runner) (api.ScaleResult, error) { return r.checkCalibration(s.t.Context(), grams) }
}

func TestASecondWeightShowsAnAmplifierThatClips(t *testing.T) {
	const clipsAtG = 265
	// The first weight may lie under the clipping, or already in it.
	for _, testG := range []float64{200, 500} {
		s := openShop(t, setup{grossG: []float64{0}})
		s.step(s.zeroing(api.ZeroRequest{}))
		s.put("1", min(testG, clipsAtG))
		s.step(s.calibrating(testG))
		s.put("1", clipsAtG)
		_, err := s.checking(1200)(s.rigs[0].runner)
		if err == nil || !strings.Contains(err.Error(), "clip with VCC on 3.3 V") {
			t.Errorf("calibrated with %v g: %v", testG, err)
		}
		s.boot()
		s.alarms("not calibrated")
		s.moves("")
	}
}

func TestASoundScalePassesItsCheckEvenAfterAMistypedWeight(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{0}})
	s.refused("has not just been calibrated", s.checking(1200))
	s.step(s.zeroing(api.ZeroRequest{}))
	s.put("1", 201)
	s.step(s.calibrating(200))
	s.refused("too near the first weight", s.checking(250))
	s.put("1", 1200)
	if _, err := s.checking(2100)(s.rigs[0].runner); err == nil {
		t.Error("1200 g passed for 2100 g")
	}
	wantText := "reads 1200 g as 1194 g"
	result := s.step(s.checking(1200))
	if !strings.Contains(result.Message, wantText) {
		t.Errorf("got %q, want %q", result.Message, wantText)
	}
	s.put("1", 0)
	s.boot()
	s.alarms()
}
