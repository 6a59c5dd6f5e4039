package cell_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// poolShop has one printer, with a full reel of each pool in a slot of the same name.
func poolShop(t *testing.T, pools ...cell.Pool) *shop {
	layout, reelsG := cell.Layout{Name: "shop", Pools: pools, Printers: []cell.Printer{{Name: "p1"}}}, map[string]float64{}
	for tool, p := range pools {
		layout.Slots = append(layout.Slots, cell.Slot{Name: p.Name, Pool: p.Name, Printers: []string{"p1"}, Tool: tool, HasScale: true})
		reelsG[p.Name] = shopReelG
	}
	return openShop(t, layout, reelsG)
}

func TestAliasesMatchButNothingIsGuessed(t *testing.T) {
	pla, tough, petg, thick := shopPool("pla", ""), shopPool("tough", "black"), shopPool("petg", "#FFFFFF"), shopPool("thick", "")
	tough.Material, tough.MaterialAliases, tough.ColourAliases = "PLA+", []string{"PLA Tough", "PCTG"}, []string{"#161616"}
	petg.Material, petg.MaterialAliases, petg.ColourAliases = "PETG", []string{"PCTG"}, []string{"*"}
	thick.DiameterMM = 2.85
	for _, c := range []struct {
		need       api.Need
		slot, wait string
	}{
		{need: api.Need{Material: "pla tough", Colour: "#161616FF"}, slot: "tough"},
		{need: api.Need{Material: "PLA", Colour: "#161616", DiameterMM: 1.72}, slot: "pla"},
		{need: api.Need{Material: "PLA", DiameterMM: 3}, slot: "thick"},
		{need: api.Need{Material: "PCTG", Colour: "black"}, slot: "tough"},
		{need: api.Need{Material: "PCTG", Colour: "red"}, slot: "petg"},
		{need: api.Need{Material: "PLA"}, wait: "could be pla or thick"},
		{need: api.Need{Colour: "#FFFFFF", DiameterMM: 1.75}, wait: "could be pla or petg"},
		{need: api.Need{Material: "PLA+", Colour: "#171717"}, slot: "tough"},
		{need: api.Need{Material: "PLA+", Colour: "#474747"}, wait: "The cell has no dark grey (#474747) PLA+"},
		{need: api.Need{Material: "PETG-CF"}, wait: "The cell has no"},
	} {
		c.need.MM = 1000
		job, err := poolShop(t, pla, tough, petg, thick).submit(c.need)
		switch {
		case err != nil:
			t.Errorf("%+v: %v", c.need, err)
		case c.slot != "":
			wantSlot(t, job, c.slot)
		default:
			wantState(t, job, api.Waiting, c.wait)
		}
	}
}

func (s *shop) runs(printer string, f gcode.Firmware) {
	s.tell(cell.PrinterReport{Printer: printer, PrinterStatus: api.PrinterStatus{Online: true}, Family: f.Key()})
}

func TestTheNeedFollowsThePrintersFirmwareAndPurge(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	s.runs("p3", gcode.Klipper)
	for _, c := range []struct {
		need   api.Need
		wantMM float64
	}{
		{api.Need{Colour: "red", MM: 1000, FirmwareMM: map[string]float64{"klipper": 2405}}, 1000},
		{api.Need{Colour: "blue", MM: 1000, FirmwareMM: map[string]float64{"klipper": 2405}}, 2405 + 100},
	} {
		job, err := s.submit(c.need)
		if wantG := c.wantMM * gcode.GramsPerMM(1.75, 1.24); err != nil || len(job.Picks) != 1 || math.Abs(job.Picks[0].Grams-wantG) > 0.002 {
			t.Errorf("%+v: got %+v (%v), want %.3f g", c.need, job.Picks, err, wantG)
		}
	}
}

func TestAFileGoesOnlyToFirmwareThatCanTakeIt(t *testing.T) {
	s := stockedShop(t, 200, 200, 900)
	s.runs("p1", gcode.Marlin)
	s.runs("p2", gcode.Klipper)
	submit := func(colour string) api.Job {
		out, _ := s.handle(cell.Submit{Order: api.Order{Needs: []api.Need{shopNeed(0, colour, 100)}, Unfit: map[string]string{"marlin": "line 9 is too long"}}})
		return s.job(out.Job)
	}
	wantSlot(t, submit("white"), "w3")
	red := submit("red")
	wantState(t, red, api.Waiting, "Printer p1 cannot take the file: line 9 is too long.")
	if err := s.act(api.Action{Do: api.DoOverrule, Job: red.ID, Slots: []string{"w1"}}); err == nil {
		t.Error("an operator could send it to Marlin")
	}
}

func TestEachToolGetsItsOwnReelOnOnePrinterAtTheLowestTotalScore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		colours := []string{"white", "red"}
		layout := cell.Layout{Name: "shop", Pools: []cell.Pool{shopPool("white", "white"), shopPool("red", "red")}}
		reelsG, slots := map[string]float64{}, map[string]cell.Slot{}
		for _, printer := range []string{"p1", "p2"} {
			layout.Printers = append(layout.Printers, cell.Printer{Name: printer, ClearsOwnBed: true})
			for tool := range 4 {
				slot := cell.Slot{Name: fmt.Sprint(printer, "-", tool), Pool: colours[tool%2], Printers: []string{printer}, Tool: tool, HasScale: true}
				if tool > 1 {
					slot.Pool = rapid.SampledFrom(colours).Draw(t, "pool")
				}
				layout.Slots, slots[slot.Name] = append(layout.Slots, slot), slot
				reelsG[slot.Name] = float64(rapid.IntRange(200, 900).Draw(t, "reel"))
			}
		}
		var needs []api.Need
		for i := range rapid.IntRange(2, 3).Draw(t, "tools") {
			needs = append(needs, shopNeed(2*i+1, rapid.SampledFrom(colours).Draw(t, "colour"), float64(rapid.IntRange(1, 600).Draw(t, "job"))))
		}
		s := openShop(t, layout, reelsG)
		job, err := s.submit(needs...)
		if err != nil {
			t.Fatal(err)
		}
		able := slices.ContainsFunc(layout.Printers, func(p cell.Printer) bool { return hasSlotsFor(needs, layout.Slots, p.Name) })
		if able != (job.State != api.Waiting) {
			t.Fatalf("a printer is able: %v, but the job is %s (%s)", able, job.State, job.Reason)
		} else if !able {
			return
		}
		total, taken := 0.0, map[string]bool{}
		for i, pick := range job.Picks {
			slot := slots[pick.Slot]
			if taken[slot.Name] || slot.Printers[0] != job.Printer || slot.Pool != needs[i].Colour {
				t.Fatalf("picks %+v on %s", job.Picks, job.Printer)
			}
			taken[slot.Name] = true
			total += pick.Candidates[slices.IndexFunc(pick.Candidates, func(c api.Candidate) bool { return c.Slot == slot.Name })].Score
		}
		if best := min(lowestTotal(job.Picks, slots, "p1", nil), lowestTotal(job.Picks, slots, "p2", nil)); total > best+1e-6 {
			t.Fatalf("the total is %v, and %v was possible", total, best)
		}
	})
}

func hasSlotsFor(needs []api.Need, slots []cell.Slot, printer string) bool {
	left := map[string]int{}
	for _, slot := range slots {
		if slot.Printers[0] == printer {
			left[slot.Pool]++
		}
	}
	for _, need := range needs {
		left[need.Colour]--
	}
	return left["white"] >= 0 && left["red"] >= 0
}

// lowestTotal tries every way of giving each tool its own slot.
func lowestTotal(picks []api.Pick, slots map[string]cell.Slot, printer string, taken []string) float64 {
	if len(picks) == 0 {
		return 0
	}
	best := math.Inf(1)
	for _, c := range picks[0].Candidates {
		if c.LeftOut == "" && slots[c.Slot].Printers[0] == printer && !slices.Contains(taken, c.Slot) {
			best = min(best, c.Score+lowestTotal(picks[1:], slots, printer, append(slices.Clip(taken), c.Slot)))
		}
	}
	return best
}

// Other hosts have booked a pause's use again at the end, a repeated report each
// time, and one tool's use on another.
func TestUseIsBookedOnceAndOnTheReelThatGaveIt(t *testing.T) {
	s := stockedShop(t, 900, 300, 900)
	job, err := s.submit(api.Need{Tool: 1, Colour: "red", MM: 1500})
	if err != nil {
		t.Fatal(err)
	}
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	paused := cell.PrinterReport{Printer: "p1", PrinterStatus: api.PrinterStatus{Online: true, Paused: true}, Job: job.ID}
	paused.UsedMM[s.running["p1"].Tools[1]] = 1000
	s.tell(paused)
	ended := cell.PrintEnded{Printer: "p1", Job: job.ID, UsedMM: s.drain("p1", 1), HeatersOff: true}
	for range 3 {
		s.tell(ended)
		s.settle()
	}
	var uses []api.Use
	for _, e := range s.events {
		if e.Type == api.JobFinished {
			uses = append(uses, e.Uses...)
		}
	}
	if len(uses) != 1 || uses[0].Slot != "r1" || uses[0].Grams != 4.474 {
		t.Errorf("booked %+v, want 1500 mm from r1", uses)
	}
}
