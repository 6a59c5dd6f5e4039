package cell_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
)

func TestAShelvedReelIsUsedBeforeANewOneIsOpened(t *testing.T) {
	for _, l := range []cell.Layout{rigLayout(1, true), rigLayout(1, false), firstReleaseLayout(1, false)} {
		for _, jobsG := range [][]float64{{300, 100, 100}, {100, 100, 300}} {
			b := openRig(t, l, 240)
			b.shelve("red", 400)
			for _, grams := range jobsG {
				b.queue("red", grams)
			}
			b.printAll()
			if b.Stored.LastReel != 2 {
				t.Errorf("a new reel was opened for %v with %+v", jobsG, l.Slots[0])
			}
		}
	}
}

func TestASwapAsksForOneThingAndSaysWhenToDryTheReel(t *testing.T) {
	l := rigLayout(1, false)
	b := openRig(t, l, 800)
	b.must(api.Action{Do: api.DoFilament, Filament: &api.FilamentSpec{Material: "PLA", Colour: "blue", DryAfterDays: 10}})
	b.shelve("blue", 410)
	b.queue("blue", 100)
	if p := b.asked(api.AskSwap, ""); p.Text != "Slot 1: put reel 1 on the shelf, and load reel 2 (blue PLA, 410 g)" {
		t.Errorf("the prompt is %q", p.Text)
	}
	b.Now = b.Now.Add(11 * 24 * time.Hour)
	b.Tell(cell.Tick{})
	b.must(b.asked(api.AskSwap, "dry it first").Instead[1].Action)
	if b.Cell.View().Shelf[0].Damp {
		t.Error("the reel is still damp")
	}
}

func TestAnArrivingJobCanAddItsFilament(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 800)
	job := b.queue("#00FF00", 100)
	b.must(b.asked(api.AskFilament, "green PLA").Choices[0].Action)
	b.Start()
	b.wantJob(job, api.Assigned, "Opens a new reel")
	b.asked(api.AskSwap, "load a new green PLA")
	b.refused(api.Action{Do: api.DoFilament, Filament: &api.FilamentSpec{Material: "pla", Colour: "RED"}}, "already has red PLA")
	b.refused(api.Action{Do: api.DoFilament, Pool: "red", Filament: &api.FilamentSpec{Material: "ABS", Colour: "red"}}, "stay what they are")
}

func TestWeightAloneNeverChangesASlotsColour(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 800)
	blue := b.shelve("blue", 400)
	b.Put("1", blue)
	b.asked(api.AskIdentify, "what is on the scale")
	b.Put("1", b.reel("blue", 1000))
	b.asked(api.AskIdentify, "what is on the scale")
	if b.slot(0).Reel != nil {
		t.Errorf("the slot has %+v", b.slot(0).Reel)
	}
}

func TestALabelIsBelievedOnlyIfTheWeightAgrees(t *testing.T) {
	b := openRig(t, rigLayout(1, true))
	first, second := b.shelve("red", 400), b.shelve("blue", 405)
	b.Put("1", second)
	b.asked(api.AskIdentify, "")
	b.must(api.Action{Do: api.DoLoad, Slot: "1", Reel: second.ID})
	if b.slot(0).Reel.ID != second.ID {
		t.Fatalf("the slot has %+v", b.slot(0).Reel)
	}
	b.Lift("1")
	b.must(api.Action{Do: api.DoLoad, Slot: "1", Reel: first.ID})
	b.Put("1", b.reel("red", 700))
	b.asked(api.AskIdentify, "Its label says reel 1, which should weigh 600 g")
}

func TestAStationWeighsReelsForSlotsWithoutScales(t *testing.T) {
	l := rigLayout(1, false)
	l.Stations = []string{"bench"}
	b := openRig(t, l)
	b.Errors.FillG = 25
	b.queue("red", 100)
	b.printAll()
	if reel := b.slot(0).Reel; reel.Source != api.FromScale || math.Abs(reel.Grams-b.On["1"].Grams) > 8 || b.Stored.LastReel != 1 {
		t.Errorf("the books have %+v for %+v", reel, b.On["1"])
	}
}

func TestTheShelfDoesNotGrowPastItsLimit(t *testing.T) {
	for printers := 1; printers <= 3; printers++ {
		l := rigLayout(printers, true)
		l.Pools[0].OpenReels = 3
		b := openRig(t, l)
		for range 30 {
			b.queue("red", 100+700*b.Random.Float64())
			b.printAll()
			open := slices.DeleteFunc(b.Stored.SortedReels(), func(r *books.Reel) bool { return r.Fate == api.FateSurplus && !r.Shelf })
			if len(open) > 3 {
				t.Fatalf("%d reels are open beside %d printers", len(open), printers)
			}
		}
	}
}

func TestAWrittenOffReelIsNotTakenForASlotsFirst(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true))
	blue := b.shelve("blue", 400)
	b.Put("1", blue)
	b.must(api.Action{Do: api.DoGone, Reel: blue.ID})
	b.asked(api.AskIdentify, "what is on the scale?")
}
