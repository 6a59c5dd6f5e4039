package cell_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

func TestADiscardIsTakenBackByANewEvent(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 800)
	reel := b.shelve("red", 120)
	before, events := b.Cell.View().Totals, slices.Clone(b.Events)
	b.must(api.Action{Do: api.DoDiscard, Reel: reel.ID})
	b.must(api.Action{Do: api.DoUndo})
	if state := b.Cell.View(); state.Totals != before || len(state.Shelf) != 1 || state.Pools[0].WasteG != 0 {
		t.Errorf("totals %+v, want %+v; shelf %+v", state.Totals, before, state.Shelf)
	}
	if last := b.Events[len(b.Events)-1]; len(b.Events) != len(events)+2 || last.Type != api.ReelRestored || last.Undoes != last.Seq-1 {
		t.Errorf("the last event is %+v", last)
	}
	b.refused(api.Action{Do: api.DoUndo, Entry: uint64(len(events) + 1)}, "no such entry")
}

func TestAReelThatWasBookedAsWasteComesBackOnce(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true), 150)
	old := b.On["1"]
	b.queue("red", 500)
	b.printAll()
	b.wantGrams("waste", b.Cell.View().Totals.WasteG, 150)
	b.Put("1", old)
	choices := b.asked(api.AskIdentify, "350 g").Choices
	b.must(choices[slices.IndexFunc(choices, func(c api.Choice) bool { return strings.Contains(c.Label, "thrown away") })].Action)
	if totals := b.Cell.View().Totals; totals.WasteG != 0 || totals.LoadedG != 1150 || b.slot(0).Reel.ID != old.ID {
		t.Errorf("totals: %+v", totals)
	}
}

func TestUndoingALoadBringsBackTheReelThatItDisplaced(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, false), 150)
	before := b.Cell.View().Totals
	b.queue("red", 500)
	b.must(b.asked(api.AskSwap, "150 g left").Choices[0].Action)
	b.must(api.Action{Do: api.DoUndo})
	b.asked(api.AskSwap, "150 g left")
	if totals := b.Cell.View().Totals; totals != before {
		t.Errorf("totals %+v, want %+v", totals, before)
	}
}

func TestAWrongWeightIsTakenBackWithWhatWasPrintedSince(t *testing.T) {
	b := openRig(t, rigLayout(1, false), 600)
	b.must(api.Action{Do: api.DoWeigh, Slot: "1", Grams: new(900.0)})
	wrong := b.Cell.View().Entries[0].ID
	b.queue("red", 100)
	b.follow(api.AskBed)
	b.refused(api.Action{Do: api.DoUndo, Entry: wrong}, "once that has ended")
	b.End("p1", 1)
	b.must(api.Action{Do: api.DoUndo, Entry: wrong})
	b.wantGrams("the reel", b.slot(0).Grams, 500)
	b.wantGrams("the corrections", b.Cell.View().Totals.CorrectionsG, 0)
}

func TestTwoPeopleWhoPressOneButtonLoadOneReel(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, false), 150)
	b.queue("red", 500)
	press := b.asked(api.AskSwap, "load a new").Choices[0].Action
	b.must(press)
	b.refused(press, "answered already")
	b.wantGrams("what was loaded", b.Cell.View().Totals.LoadedG, 1150)
}

func TestTheReelsOfARenamedPoolFollowIt(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true), 800)
	b.shelve("red", 400)
	b.editPool(func(p *cell.Pool) { p.Name, p.Spool.Name = "scarlet", "scarlet" })
	state := b.Cell.View()
	if len(state.Pools) != 1 || state.Pools[0].StockG != 1200 || state.Slots[0].Reel.Pool != "scarlet" || len(state.Prompts) > 0 {
		t.Errorf("pools %+v, prompts %+v", state.Pools, state.Prompts)
	}
}

func TestAReelCanLeaveTheBooksWithoutBeingWaste(t *testing.T) {
	b := openRig(t, rigLayout(1, false), 800)
	b.must(api.Action{Do: api.DoGone, Reel: 1})
	if totals := b.Cell.View().Totals; totals.WasteG != 0 || totals.GoneG != 800 || totals.RemainingG != 0 || totals.Swaps != 0 {
		t.Errorf("totals: %+v", totals)
	}
	b.must(api.Action{Do: api.DoUndo})
	if totals := b.Cell.View().Totals; totals.GoneG != 0 || totals.CorrectionsG != 0 || totals.RemainingG != 800 {
		t.Errorf("after the undo: %+v", totals)
	}
}

func TestKeepingAReelLastsForThatSwapOnly(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true), 240)
	job := b.queue("red", 500)
	b.must(b.asked(api.AskSwap, "take off").Choices[0].Action)
	b.must(api.Action{Do: api.DoCancel, Job: job})
	b.queue("red", 160)
	b.printAll()
	b.queue("red", 500)
	b.printAll()
	b.wantGrams("waste", b.Cell.View().Totals.WasteG, 80)
}

func TestEachReelOfAChangeInAPauseIsBookedWithWhatItGave(t *testing.T) {
	for _, scales := range []bool{true, false} {
		b := openRig(t, firstReleaseLayout(1, scales), 500)
		job := b.queue("red", 300)
		b.follow(api.AskBed)
		b.Now = b.Now.Add(30 * time.Minute)
		b.Pause("p1")
		b.Lift("1")
		b.check(b.Load("1", b.reel("red", 1000)))
		b.follow(api.AskIdentify, api.AskFate, api.AskPrinter)
		b.End("p1", 1)
		b.wantJob(job, api.Finished, "")
		state := b.Cell.View()
		b.wantGrams("the old reel", state.Shelf[0].Grams, 350)
		b.wantGrams("the new reel", state.Slots[0].Grams, 850)
		b.wantGrams("the use", state.Totals.UsedG, 300)
		b.wantGrams("the corrections", state.Totals.CorrectionsG, 0)
	}
}

func TestAnAlarmShowsWhileTheDiskIsFullAndIsStoredAfterwards(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 900)
	job := b.queue("red", 600)
	b.follow(api.AskBed)
	b.DiskFull = true
	jammed := cell.PrinterReport{Printer: "p1", PrinterStatus: api.PrinterStatus{Online: true}, Job: job}
	jammed.UsedMM[0] = order("red", 400).Needs[0].MM
	for range 3 {
		reading := api.Reading{State: api.ScalePrinting, GrossG: 1100, ErrorG: 150}
		b.Tell(jammed, cell.ScaleReport{Slot: "1", Epoch: b.Cell.ScaleRequest("1").Epoch, Reading: reading})
	}
	b.Tell(cell.Notice{Key: "warning", Text: "The printer warns."})
	b.Tell(cell.Tick{})
	if alarms := b.Cell.View().Alarms; len(alarms) != 2 || b.count(api.AlarmRaised) != 0 {
		t.Fatalf("with the disk full: %+v", alarms)
	}
	b.DiskFull = false
	b.Tell(cell.Tick{})
	if b.Stored.Alarm("jam:1") == nil || b.Stored.Alarm("warning") == nil {
		t.Errorf("stored: %+v", b.Stored.Alarms)
	}
}
