package cell_test

import (
	"bytes"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// reckless ranks reels at random, so that only the cell's guard keeps a job off a short one.
type reckless struct{ random *rand.Rand }

func (reckless) Name() string { return "reckless" }

func (r reckless) Score(_ float64, _, scores []float64) {
	for i := range scores {
		scores[i] = r.random.Float64()
	}
}

// day is a shop where anything may happen next.
type day struct {
	*shop
	t        *rapid.T
	bedClear map[string]bool
}

func TestTheGuardAndTheBooksHoldWhateverHappens(t *testing.T) {
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			t.Fatal(err)
		}
	}
	starts, swaps := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		d := &day{t: t, bedClear: map[string]bool{"p2": true}}
		d.shop = openShop(t, shopLayout(), map[string]float64{"w1": 1000, "w2": 400, "w3": 90, "r1": 700, "b1": 250})
		d.onStart = d.checkStart
		for range 4 {
			t.Repeat(map[string]func(*rapid.T){
				"submit": d.randomJob, "obey": d.obey, "obey again": d.obey, "finish": d.randomEnd, "meddle": d.meddle,
				"break": d.randomFault, "crash": d.crash, "act": d.randomAction, "read": d.randomReading, "": d.checkBooks,
			})
		}
		d.drainQueue()
		d.checkBooks(t)
		d.checkReplay()
		starts, swaps = starts+d.count(api.JobStarted), swaps+d.count(api.ReelDiscarded)
	})
	if t.Logf("%d starts and %d swaps", starts, swaps); !t.Failed() && (starts < 300 || swaps < 100) {
		t.Error("too little happened to show anything")
	}
}

func (d *day) checkStart(start cell.Start) {
	if _, busy := d.running[start.Printer]; busy || d.broken[start.Printer] || !d.bedClear[start.Printer] {
		d.t.Fatalf("job %d started on %s, which is busy, offline or not clear", start.Job, start.Printer)
	}
	d.bedClear[start.Printer] = false
	for i, pick := range d.job(start.Job).Picks {
		jobG := start.Order.Needs[i].MM * gcode.GramsPerMM(1.75, 1.24)
		if reelG := d.reelsG[pick.Slot]; reelG < jobG*1.02+15 || d.broken[pick.Slot] {
			d.t.Fatalf("job %d of %.1f g started on slot %s, which holds %.1f g (faulty: %v)", start.Job, jobG, pick.Slot, reelG, d.broken[pick.Slot])
		}
	}
}

func (d *day) checkBooks(*rapid.T) {
	var loadedG, goneG float64
	for i := range d.events {
		e := &d.events[i]
		if e.Seq != uint64(i+1) {
			d.t.Fatalf("event %d has number %d", i+1, e.Seq)
		}
		if goneG += e.CorrectionG; e.Type == api.ReelLoaded {
			loadedG += e.Weight.Grams
		} else if e.WasteG != nil {
			goneG += *e.WasteG
		}
		for _, use := range e.Uses {
			if e.Type != api.JobStarted {
				goneG += use.Grams
			}
		}
	}
	t := d.cell.View().Totals
	if math.Abs(loadedG-goneG-t.RemainingG) > 0.01 || math.Abs(t.LoadedG-t.UsedG-t.FailedG-t.WasteG-t.RemainingG-t.CorrectionsG) > 0.01 {
		d.t.Fatalf("the events load %.3f g and account for %.3f g; the totals are %+v", loadedG, goneG, t)
	}
}

// checkReplay holds the books that lived through the day against those read from a snapshot and from the log.
func (d *day) checkReplay() {
	lived, _ := d.stored.Snapshot()
	loaded, err := books.Load(lived)
	if err != nil {
		d.t.Fatalf("%v", err)
	}
	d.restart()
	for _, e := range d.events[loaded.Seq:] {
		loaded.Apply(&e)
	}
	fromSnapshot, _ := loaded.Snapshot()
	if fromLog, _ := d.stored.Snapshot(); !bytes.Equal(fromSnapshot, fromLog) {
		d.t.Fatalf("the books differ:\n%s\n%s", fromSnapshot, fromLog)
	}
}

func (d *day) randomJob(t *rapid.T) {
	var needs []api.Need
	for tool, colour := range rapid.SampledFrom([][]string{
		{"white"}, {"white"}, {"blue"}, {"red"}, {"white", "red"}, {"white", "white"}, {"green"}, {""},
	}).Draw(t, "colours") {
		needs = append(needs, shopNeed(tool, colour, float64(1+rapid.IntRange(0, 1<<20).Draw(t, "grams")*37%1000)))
	}
	_, _ = d.submit(needs...)
}

func (d *day) slot(t *rapid.T) cell.Slot { return rapid.SampledFrom(d.layout.Slots).Draw(t, "slot") }

func (d *day) busy(slot string) bool {
	for _, start := range d.running {
		if slices.ContainsFunc(d.job(start.Job).Picks, func(p api.Pick) bool { return p.Slot == slot }) {
			return true
		}
	}
	return false
}

func (d *day) obey(t *rapid.T) {
	if prompts := d.cell.View().Prompts; len(prompts) > 0 && !d.diskFull {
		d.follow(rapid.SampledFrom(prompts).Draw(t, "prompt"), rapid.IntRange(0, 9).Draw(t, "choice"))
	}
}

func (d *day) follow(p api.Prompt, choice int) {
	switch {
	case p.Kind != api.AskSwap && len(p.Choices) == 0:
	case p.Kind == api.AskSwap && p.Slot == "b2":
		d.reelsG[p.Slot] = shopReelG
		d.must(api.Action{Do: api.DoLoad, Slot: p.Slot})
	case p.Kind == api.AskSwap:
		d.takeOff(p.Slot)
		d.putOn(p.Slot, shopReelG+float64(choice))
	case p.Kind == api.AskBed:
		d.bedClear[p.Printer] = true
		fallthrough
	default:
		// Even a wrong answer about a reel must not defeat the guard, but one about a spool would.
		if action := p.Choices[choice%len(p.Choices)].Action; action.As != api.AsSpool {
			d.must(action)
		}
	}
}

func (d *day) randomEnd(t *rapid.T) {
	if printers := slices.Sorted(maps.Keys(d.running)); len(printers) > 0 {
		d.finish(rapid.SampledFrom(printers).Draw(t, "printer"), rapid.SampledFrom([]float64{1, 1, 1, 0.6, 0}).Draw(t, "share"))
	}
}

func (d *day) finish(printer string, share float64) {
	d.bedClear[printer] = printer == "p2" && share == 1
	d.end(printer, share)
}

// meddle changes a reel without being asked, and perhaps without being seen.
func (d *day) meddle(t *rapid.T) {
	from, to := d.slot(t), d.slot(t)
	if !from.HasScale || !to.HasScale || d.busy(from.Name) || d.busy(to.Name) {
		return
	}
	reelG, loaded := d.reelsG[from.Name]
	delete(d.reelsG, from.Name)
	switch rapid.SampledFrom([]string{"take", "move", "replace"}).Draw(t, "how") {
	case "move":
		if loaded {
			d.reelsG[to.Name] = reelG
		}
	case "replace":
		d.reelsG[from.Name] = rapid.Float64Range(0, shopReelG).Draw(t, "grams")
	}
	for _, slot := range []string{from.Name, to.Name} {
		if !d.broken[slot] {
			d.tell(cell.ScaleReport{Slot: slot, Epoch: d.cell.ScaleRequest(slot).Epoch, Reading: api.Reading{State: api.ScaleSettling}})
		}
	}
}

func (d *day) randomReading(t *rapid.T) {
	if slot := d.slot(t); slot.HasScale {
		d.reportScale(slot.Name, rapid.Float64Range(-shopErrorG, shopErrorG).Draw(t, "error"))
	}
}

func (d *day) randomFault(t *rapid.T) {
	clear(d.broken)
	name := rapid.SampledFrom([]string{"", "", "disk", "w1", "w3", "b1", "p1", "p2", "p3"}).Draw(t, "fault")
	// The cell decides nothing that lasts until it has heard of every change.
	d.broken[name], d.diskFull = true, true
	for _, p := range d.layout.Printers {
		d.reportPrinter(p.Name)
	}
	d.settle()
	d.diskFull = name == "disk"
	d.settle()
}

func (d *day) crash(t *rapid.T) {
	share := rapid.Float64Range(0, 1).Draw(t, "share")
	for printer := range d.running {
		d.drain(printer, share)
	}
	d.restart()
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "policy"), 0))
	d.tell(cell.PolicyReport{Pool: rapid.SampledFrom([]string{"white", "blue"}).Draw(t, "pool"), Policy: reckless{random}, ID: "reckless"})
}

func (d *day) randomAction(t *rapid.T) {
	_ = d.act(api.Action{
		Do:    rapid.SampledFrom([]api.Verb{api.DoOverrule, api.DoOverrule, api.DoCancel, api.DoHold, api.DoRelease, api.DoRetry, api.DoKeep, api.DoDiscard}).Draw(t, "verb"),
		Job:   d.stored.LastJob - rapid.IntRange(0, 4).Draw(t, "job"),
		Reel:  d.stored.LastReel - rapid.IntRange(0, 6).Draw(t, "reel"),
		Slots: []string{d.slot(t).Name},
	})
}

// drainQueue shows that the cell never gets stuck: once all is mended and the
// operator does as asked, only held jobs and those without one pool are left.
func (d *day) drainQueue() {
	clear(d.broken)
	d.diskFull = false
	for _, p := range d.layout.Printers {
		d.reportPrinter(p.Name)
	}
	d.settle()
	for range 2000 {
		state := d.cell.View()
		switch printers := slices.Sorted(maps.Keys(d.running)); {
		case len(printers) > 0:
			d.finish(printers[0], 1)
		case len(state.Alarms) > 0:
			d.must(api.Action{Do: api.DoDismiss, Alarm: state.Alarms[0].Key})
		case len(state.Prompts) > 0:
			d.follow(state.Prompts[0], 0)
		default:
			for _, job := range state.Jobs {
				if colour := job.Needs[0].Colour; job.State != api.Held && (job.State != api.Waiting || colour != "green" && colour != "" && job.Picks == nil && !tooHeavy(job)) {
					d.t.Fatalf("job %d is stuck: %+v", job.ID, job)
				}
			}
			return
		}
	}
	d.t.Fatalf("the operator is never done: %+v", d.cell.View().Prompts)
}

// tooHeavy is true of a job that only an overfilled reel would take.
func tooHeavy(job api.Job) bool {
	return slices.ContainsFunc(job.Needs, func(n api.Need) bool { return n.MM*gcode.GramsPerMM(1.75, 1.24) > 0.9*shopReelG })
}
