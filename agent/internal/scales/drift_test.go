package scales

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// reads checks that the first scale's stated error covers the truth, and is no more than mostErrorG.
func (s *shop) reads(trueG, mostErrorG float64) {
	s.t.Helper()
	r := s.view("1").Scale
	if r.State != api.ScaleSettled || math.Abs(r.GrossG-trueG) > r.ErrorG || r.ErrorG > mostErrorG {
		s.t.Fatalf("%v g reads as %+v", trueG, r)
	}
}

func TestAScaleThatWarmsInAPrintOwnsUpToItAndIsZeroedByALift(t *testing.T) {
	for _, warmedG := range []float64{30, -30} {
		s := oneReel(t, setup{chipless: true})
		s.start(60)
		s.print(60, 1-warmedG/60)
		s.finish()
		s.reads(1140, 40)
		s.asked(api.AskLift)

		s.put("1", warmedG)
		s.put("1", 1140+warmedG)
		s.reads(1140, 10)
		// So nearly full a reel could be a new one, which only a person can tell.
		for _, prompt := range s.cell.View().Prompts {
			if prompt.Kind == api.AskIdentify {
				s.act(api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsReel, Reel: 1})
			}
		}
		s.holds("1", 1, 940)
		s.asked()
	}
}

func TestCreepUnderAHeavyReelBringsALiftWithinDays(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{5800}, chipless: true, pool: "reel_g = 5000\nspool_g = 800"})
	creptG := 0.0
	for len(s.cell.View().Prompts) == 0 && creptG < 40 {
		s.pass(24 * time.Hour)
		creptG += 5
		s.put("1", 5800+creptG)
		s.reads(5800, 20+1.5*creptG)
	}
	s.asked(api.AskLift)
	s.put("1", creptG)
	s.put("1", 5800+creptG)
	s.reads(5800, 10)
	s.holds("1", 1, 5000)
}

func TestAStationIsCalibratedAndWeighsLikeASlot(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{1200, 0}, station: true})
	station := s.rigs[1]
	step := func(step func(*runner) (api.ScaleResult, error)) string {
		result, err := step(station.runner)
		if err != nil {
			t.Fatal(err)
		}
		s.now = station.clock.Now()
		return result.Message
	}
	step(s.zeroing(api.ZeroRequest{}))
	s.put("2", 500)
	message := step(s.calibrating(500))
	s.put("2", 0)
	s.moves("loaded")

	s.put("2", 640)
	r := s.cell.View().Stations[0].Scale
	if !strings.HasPrefix(message, "Station 2 is calibrated") || r.State != api.ScaleSettled || math.Abs(r.GrossG-640) > 1 {
		t.Errorf("after %q, the station reads %+v", message, r)
	}
}
