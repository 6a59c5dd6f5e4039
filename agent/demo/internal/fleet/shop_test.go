package fleet

import (
	"math"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestEachCellWorksThroughItsHistoryWithTrueBooks(t *testing.T) {
	now := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	for seed := range uint64(5) {
		for _, p := range plans() {
			s, err := openShop(p, seed, now.Add(-history))
			testkit.Check(t, err)
			events, err := s.runUntil(now)
			testkit.Check(t, err)
			state := s.cell.View()
			if last := events[len(events)-1]; last.Seq != uint64(len(events)) || last.Time.After(now) || now.Sub(last.Time) > 24*time.Hour {
				t.Errorf("%s, seed %d: the last of %d events is %+v", p.name, seed, len(events), last)
			}
			if state.Totals.Swaps < 10 || len(state.Alarms)+len(state.Prompts) > 0 || state.Printers[0].Job == 0 {
				t.Errorf("%s, seed %d: %+v %v %v %+v", p.name, seed, state.Totals, state.Alarms, state.Prompts, state.Printers)
			}
			for _, slot := range state.Slots {
				if math.Abs(slot.Reel.Grams-s.reelsG[slot.Name]) > slot.ErrorG {
					t.Errorf("%s, seed %d: slot %s holds %.0f g, and the books say %.0f", p.name, seed, slot.Name, s.reelsG[slot.Name], slot.Reel.Grams)
				}
			}
		}
	}
}
