package cell_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/policy/rules"
)

func stockedShop(t *testing.T, w1, w2, w3 float64) *shop {
	s := openShop(t, shopLayout(), map[string]float64{"w1": w1, "w2": w2, "w3": w3, "r1": 700, "b1": 500})
	// A reel that is nearly used up could be an empty spool.
	for p := s.prompt(api.AskIdentify); p != nil; p = s.prompt(api.AskIdentify) {
		s.must(api.Action{Do: api.DoIdentify, Slot: p.Slot, As: api.AsPart})
	}
	return s
}

func wantSlot(t *testing.T, job api.Job, slot string) {
	t.Helper()
	if len(job.Picks) == 0 || job.Picks[0].Slot != slot {
		t.Fatalf("job %d is %s (%s), want it on slot %s", job.ID, job.State, job.Reason, slot)
	}
}

func wantState(t *testing.T, job api.Job, state api.JobState, reason string) {
	t.Helper()
	if job.State != state || !strings.Contains(job.Reason, reason) {
		t.Fatalf("job %d is %s (%s), want %s (%s)", job.ID, job.State, job.Reason, state, reason)
	}
}

func TestJobsAreAssignedOnPlannedWeights(t *testing.T) {
	s := stockedShop(t, 400, 900, 100)
	s.must(api.Action{Do: api.DoOutOfUse, Printer: "p2"})
	s.tell(cell.PolicyReport{Pool: "white", Policy: rules.BestFit{Floor: s.layout.Pools[0].Floor}, ID: "best-fit"})
	first, second := s.queue("white", 300), s.queue("white", 300)
	wantSlot(t, first, "w1")
	wantSlot(t, second, "w2")
	rows := second.Picks[0].Candidates
	if len(rows) != 3 || rows[0].Fits || math.Abs(rows[0].PlannedG-89) > 0.01 || rows[1].Score >= rows[0].Score || rows[2].LeftOut == "" {
		t.Errorf("candidates: %+v", rows)
	}
	if want := "Prints from slot w2's reel, leaving 589 g."; second.Reason != want {
		t.Errorf("reason: %s", second.Reason)
	}
}

func TestAJobThatNoLongerFitsIsAssignedAgain(t *testing.T) {
	s := stockedShop(t, 340, 900, 100)
	job := s.queue("white", 300)
	wantSlot(t, job, "w1")
	s.reelsG["w1"] = 325
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	wantSlot(t, s.job(job.ID), "w2")
	if s.running["p1"].Tools[0] != 1 || s.count(api.SwapRequested) != 0 {
		t.Errorf("started %+v after %d swap requests", s.running["p1"], s.count(api.SwapRequested))
	}
}

func TestFaultyEquipmentIsLeftOutUntilItIsBack(t *testing.T) {
	s := stockedShop(t, 400, 900, 350)
	s.broken["w1"], s.broken["p2"], s.broken["r1"] = true, true, true
	s.restart()
	white, red := s.queue("white", 300), s.queue("red", 100)
	wantSlot(t, white, "w2")
	if rows := white.Picks[0].Candidates; rows[0].LeftOut != "its scale is faulty" || rows[2].LeftOut != "printer p2 is offline" {
		t.Errorf("candidates: %+v", rows)
	}
	wantState(t, red, api.Waiting, "slot r1: its scale is faulty")
	if alarms := s.cell.View().Alarms; len(alarms) != 3 {
		t.Errorf("alarms: %+v", alarms)
	}
	clear(s.broken)
	s.reportPrinter("p2")
	s.settle()
	wantSlot(t, s.job(red.ID), "r1")
	if alarms := s.cell.View().Alarms; len(alarms) != 0 {
		t.Errorf("alarms: %+v", alarms)
	}
}

func TestJobsAreSharedOutSoThatNoPrinterIdles(t *testing.T) {
	s := stockedShop(t, 500, 600, 1000)
	for range 6 {
		s.queue("white", 50)
	}
	jobs := map[string]int{}
	for _, job := range s.cell.View().Jobs {
		jobs[job.Printer]++
	}
	if jobs["p1"] != 3 || jobs["p2"] != 3 {
		t.Errorf("jobs by printer: %v", jobs)
	}
}

func TestASwapBooksTheMeasuredLeftover(t *testing.T) {
	s := stockedShop(t, 37, 200, 300)
	job := s.queue("white", 500)
	if p := s.prompt(api.AskSwap); p == nil || p.Text != "Slot w1: take off the reel (37 g left) and load a new white PLA" {
		t.Fatalf("prompt: %+v", p)
	}
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	s.takeOff("w1")
	if len(s.running) > 0 || s.count(api.ReelDiscarded) > 0 {
		t.Fatal("the cell went on before the new reel was loaded")
	}
	s.putOn("w1", 1010)
	s.must(s.prompt(api.AskThread).Choices[0].Action)
	wantState(t, s.job(job.ID), api.Printing, "Opens a new reel")
	if totals := s.cell.View().Totals; totals.WasteG != 37 || totals.Swaps != 1 || s.count(api.JobAssigned) != 1 {
		t.Errorf("totals %+v after %d assignments", totals, s.count(api.JobAssigned))
	}
}

func TestAnOverruleChoosesTheSlotButCannotBeatTheGuard(t *testing.T) {
	s := stockedShop(t, 400, 100, 100)
	job := s.queue("white", 300)
	s.must(api.Action{Do: api.DoOverrule, Job: job.ID, Slots: []string{"w2"}})
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	wantState(t, s.job(job.ID), api.Assigned, "The operator chose it")
	if p := s.prompt(api.AskSwap); p == nil || p.Slot != "w2" {
		t.Fatalf("prompt: %+v", p)
	}
	s.must(api.Action{Do: api.DoCancel, Job: job.ID})
	if p := s.prompt(api.AskSwap); p != nil || s.job(job.ID).State != api.Cancelled {
		t.Errorf("after the cancel, prompt %+v and job %+v", p, s.job(job.ID))
	}
}

func TestEachPrintNeedsAClearBed(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	first, second := s.queue("red", 100), s.queue("red", 100)
	wantState(t, first, api.Assigned, "")
	s.must(s.prompt(api.AskBed).Choices[0].Action)
	if err := s.act(api.Action{Do: api.DoBedClear, Printer: "p1"}); !errors.As(err, new(api.RefusalError)) {
		t.Errorf("a bed was confirmed during its print: %v", err)
	}
	s.end("p1", 1)
	wantState(t, s.job(first.ID), api.Finished, "")
	wantState(t, s.job(second.ID), api.Assigned, "")
}

func TestAPrinterClearsItsOwnBedOnlyAfterAGoodPrint(t *testing.T) {
	s := stockedShop(t, 900, 900, 800)
	s.must(api.Action{Do: api.DoOutOfUse, Printer: "p1"})
	s.must(api.Action{Do: api.DoThreaded, Slot: "w3"})
	jobs := []api.Job{s.queue("white", 100), s.queue("white", 100), s.queue("white", 100)}
	s.end("p2", 1)
	wantState(t, s.job(jobs[1].ID), api.Printing, "")
	s.end("p2", 0.5)
	wantState(t, s.job(jobs[1].ID), api.Failed, "came off the bed")
	wantState(t, s.job(jobs[2].ID), api.Assigned, "")
	if totals := s.cell.View().Totals; totals.UsedG != 100 || totals.FailedG != 50 || totals.WasteG != 0 {
		t.Errorf("totals: %+v", totals)
	}
}

func TestAHandThreadedSlotServesWhicheverPrinterIsFree(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	s.broken["p3"] = true
	s.reportPrinter("p3")
	job := s.queue("blue", 100)
	s.must(api.Action{Do: api.DoBedClear, Printer: "p4"})
	if p := s.prompt(api.AskThread); len(s.running) > 0 || p == nil || p.Text != "Slot b1: thread the filament into printer p4" {
		t.Fatalf("prompt %+v, running %v", p, s.running)
	}
	s.must(api.Action{Do: api.DoThreaded, Slot: "b1", Printer: "p4"})
	wantState(t, s.job(job.ID), api.Printing, "")
}

func TestAJobWithSeveralToolsStaysOnOnePrinter(t *testing.T) {
	s := stockedShop(t, 900, 300, 150)
	if _, err := s.submit(shopNeed(0, "red", 100), shopNeed(3, "white", 100)); err != nil {
		t.Fatal(err)
	}
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	if tools := s.running["p1"].Tools; len(tools) != 2 || tools[0] != 2 || tools[3] != 1 {
		t.Errorf("tools: %v", tools)
	}
}

func TestARestartFailsThePrintAndNeverResumesIt(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	job := s.queue("red", 400)
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	s.drain("p1", 0.25)
	s.restart()
	wantState(t, s.job(job.ID), api.Failed, "The agent stopped")
	if state := s.cell.View(); len(s.running) > 0 || state.Printers[0].BedClear || math.Abs(state.Totals.FailedG-100) > 0.01 {
		t.Errorf("running %v, printer %+v, totals %+v", s.running, state.Printers[0], state.Totals)
	}
}

func TestJobsWithoutOnePoolWaitAndImpossibleOnesAreRefused(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	wantState(t, s.queue("green", 10), api.Waiting, "The cell has no green PLA")
	wantState(t, s.queue("", 10), api.Waiting, "could be white or red or blue")
	wantSlot(t, s.queue("RED", 10), "r1")
	_, err := s.submit(shopNeed(0, "white", 980))
	if !errors.As(err, new(api.RefusalError)) || !strings.Contains(err.Error(), "a new reel gives 989 g") || s.count(api.JobRefused) != 1 {
		t.Errorf("a 980 g job: %v", err)
	}
}

func TestUnconfirmedHeatersBlockThePrinter(t *testing.T) {
	s := stockedShop(t, 900, 900, 900)
	first := s.queue("red", 100)
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	s.must(api.Action{Do: api.DoCancel, Job: first.ID})
	if len(s.orders) != 1 || s.orders[0].Printer != "p1" {
		t.Fatalf("orders: %+v", s.orders)
	}
	s.tell(cell.PrintEnded{Printer: "p1", Job: first.ID, Failure: "cancelled", Cancelled: true})
	s.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	second := s.queue("red", 100)
	wantState(t, second, api.Waiting, "printer p1 has an alarm")
	s.must(api.Action{Do: api.DoDismiss, Alarm: "heaters:p1"})
	wantState(t, s.job(second.ID), api.Printing, "")
}

type brokenPolicy func(scores []float64)

func (brokenPolicy) Name() string                           { return "broken" }
func (b brokenPolicy) Score(_ float64, _, scores []float64) { b(scores) }

func TestABrokenPolicyFallsBackToBestFit(t *testing.T) {
	for _, broken := range []brokenPolicy{func([]float64) { panic("bug") }, func(scores []float64) { scores[0] = math.NaN() }} {
		s := stockedShop(t, 900, 400, 100)
		s.tell(cell.PolicyReport{Pool: "white", Policy: broken, ID: "1"})
		wantSlot(t, s.queue("white", 300), "w2")
		if alarms := s.cell.View().Alarms; len(alarms) != 1 {
			t.Errorf("alarms: %+v", alarms)
		}
	}
}

func TestANewConfigShelvesWhatItNoLongerHas(t *testing.T) {
	s := stockedShop(t, 400, 900, 950)
	job := s.queue("white", 300)
	s.layout.Slots = s.layout.Slots[1:]
	s.restart()
	wantSlot(t, s.job(job.ID), "w2")
	if state := s.cell.View(); len(state.Shelf) != 1 || state.Shelf[0].Grams != 400 || state.Totals.WasteG != 0 {
		t.Errorf("shelf %+v, totals %+v", state.Shelf, state.Totals)
	}
}

func TestACatchAllPoolTakesOnlyWhatNoOtherIsNamedFor(t *testing.T) {
	layout := shopLayout()
	layout.Pools[1].ColourAliases = []string{"*"}
	layout.Pools[2].ColourAliases = []string{"#0000FF"}
	s := openShop(t, layout, map[string]float64{"w1": 500, "r1": 500, "b1": 500})
	for colour, pool := range map[string]string{"white": "white", "green": "red", "": "red", "#0000ffFF": "blue"} {
		if job := s.queue(colour, 10); len(job.Picks) != 1 || job.Picks[0].Pool != pool {
			t.Errorf("%q: %+v", colour, job)
		}
	}
}
