package cell_test

import (
	"math"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
)

func TestASlotWithoutAScaleWorksFromEnteredWeightsAndExtrusion(t *testing.T) {
	layout := shopLayout()
	layout.Pools, layout.Printers, layout.Slots = layout.Pools[2:], layout.Printers[3:], layout.Slots[5:]
	layout.Slots[0].Printers, layout.Slots[0].ByHand = []string{"p4"}, false
	s := openShop(t, layout, map[string]float64{})
	s.must(api.Action{Do: api.DoLoad, Slot: "b2", Grams: new(620.0)})
	s.queue("blue", 400)
	s.must(api.Action{Do: api.DoBedClear})
	s.end("p4", 1)
	// With nothing to check the extrusion against, its margin stays in the doubt.
	if slot := s.cell.View().Slots[0]; math.Abs(slot.Grams-220) > 0.01 || slot.ErrorG < 10+0.02*400 {
		t.Fatalf("the slot is %+v", slot)
	}
	s.queue("blue", 200)
	if s.prompt(api.AskSwap) == nil {
		t.Fatal("a job of 200 g was trusted to about 220 g")
	}
	s.must(api.Action{Do: api.DoWeigh, Slot: "b2", Grams: new(205.0)})
	s.must(s.prompt(api.AskSwap).Choices[0].Action)
	if totals := s.cell.View().Totals; totals.WasteG != 205 || totals.RemainingG != shopReelG || math.Abs(totals.CorrectionsG-15) > 0.01 {
		t.Errorf("the totals are %+v", totals)
	}
}
