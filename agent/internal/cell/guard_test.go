package cell_test

import (
	"slices"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/celltest"
)

func TestAWeighedReelOf100GramsTakesMostOfItself(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 100)
	typical := b.slot(0).Reel.LargestJobG
	b.must(api.Action{Do: api.DoName, Slot: "1", Label: api.Label{SpoolG: shopSpoolG}})
	own := b.slot(0).Reel.LargestJobG
	t.Logf("%.1f g, and %.1f g on a spool of known weight", typical, own)
	if typical < 66 || own < 82 || own > 90 {
		t.Fail()
	}
	job := b.queue("red", 82)
	b.follow(api.AskBed)
	b.wantJob(job, api.Printing, "")
}

func TestAReelLearnsItsOwnGramsPerMetre(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 1000)
	b.On["1"].Density = 0.95
	b.submit(cell.Submit{Order: order("red", 200), Copies: 4})
	b.printAll()
	// 240 g are left, which are as long as 253 g at the pool's density.
	b.queue("red", 215)
	b.printAll()
	if b.Stored.LastReel != 1 {
		t.Errorf("a new reel was opened: %+v", b.Cell.View().Shelf)
	}
}

func TestAnEmptySpoolIsAskedForWithWhatItSavesUntilItSavesLittle(t *testing.T) {
	l := rigLayout(1, true)
	l.Stations, l.Pools[0].Spool.Grams = []string{"bench"}, 0
	l.Pools[0].OpenReels = 1
	b := openRig(t, l, 1000)
	b.queue("red", 850)
	b.printAll()
	b.queue("red", 800)
	b.follow(api.AskSwap, api.AskIdentify)
	b.asked(api.AskSpool, "Each reel on such a spool can then give about")
	b.SkipsSpools = false
	for range 10 {
		b.queue("red", 800)
		b.printAll()
	}
	weighed := len(slices.DeleteFunc(slices.Clone(b.Stored.Spools["red"]), func(s books.SpoolSample) bool { return !s.Empty }))
	if weighed < 2 || weighed > 4 {
		t.Errorf("%d spools were asked for", weighed)
	}
}

func twoColours() cell.Submit {
	file := order("red", 90)
	file.Needs[0].Segments = []api.Segment{{MM: celltest.MM(30), Colour: "red"}, {MM: celltest.MM(60), Colour: "white"}}
	return cell.Submit{Order: file}
}

func TestEachColourOfAToolHasItsOwnReelCheckAndBooking(t *testing.T) {
	for _, l := range []cell.Layout{rigLayout(1, true), rigLayout(1, false), firstReleaseLayout(1, false)} {
		l.Pools = append(l.Pools, shopPool("white", "white"))
		b := openRig(t, l, 100)
		b.shelve("white", 70)
		white := b.shelve("white", 300)
		job := b.submit(twoColours())
		b.follow(api.AskBed)
		b.wantJob(job, api.Printing, "")
		b.Advance("p1")
		b.asked(api.AskSwap, "put reel 1 on the shelf, and load reel 3 (white PLA, 300 g)")
		b.refused(api.Action{Do: api.DoResume}, "cannot go on yet")
		b.printAll()
		b.wantGrams("the red reel", b.Stored.Reels[1].Grams, 70)
		b.wantGrams("the white reel", b.Stored.Reels[white.ID].Grams, 240)
	}
}

func TestAJobThatMayChangeReelsMidwayFinishesARemnant(t *testing.T) {
	for sensor, mostWasteG := range map[bool]float64{true: 4, false: 40} {
		l := rigLayout(1, true)
		l.Pools[0].OpenReels = 1
		b := openRig(t, l, 200)
		b.Printers["p1"].RunoutSensor = sensor
		b.Report()
		job := b.submit(cell.Submit{Order: order("red", 500), Options: api.JobOptions{Midway: true}})
		b.wantJob(job, api.Assigned, "Uses up the reel")
		if changes := b.Cell.View().Forecast.Changes; len(changes) != 1 || !changes[0].InPrint {
			t.Errorf("changes: %+v", changes)
		}
		b.printAll()
		totals := b.Cell.View().Totals
		b.wantGrams("the use", totals.UsedG, 500)
		if totals.Swaps != 1 || totals.WasteG > mostWasteG || totals.Changes != 2 {
			t.Errorf("sensor %v: %+v", sensor, totals)
		}
	}
}
