package cell_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
)

func (d *day) checkStarts() {
	if len(d.Faults) > 0 || d.Runouts > 0 {
		d.fail("%d run-outs; %s", d.Runouts, d.Faults)
	}
}

// checkBalance adds the events up on its own, and holds the totals against that.
func (d *day) checkBalance() {
	heldG := 0.0
	for i := range d.Events {
		e := &d.Events[i]
		if e.Seq != uint64(i+1) {
			d.fail("event %d has number %d", i+1, e.Seq)
		}
		heldG -= e.CorrectionG
		switch e.Type {
		case api.ReelLoaded:
			heldG += e.Weight.Grams
		case api.ReelUnloaded:
			heldG -= e.Weight.Grams
		case api.ReelDiscarded:
			heldG -= *e.WasteG
		case api.ReelRestored:
			heldG += *cmp.Or(e.WasteG, new(0.0))
		case api.JobFinished, api.JobFailed, api.ReelWeighed, api.SlotOpened:
			for _, use := range e.Uses {
				if !use.Earlier {
					heldG -= use.Grams
				}
			}
		}
	}
	t := d.Cell.View().Totals
	if math.Abs(heldG-t.RemainingG) > 0.01 || math.Abs(t.LoadedG-t.UsedG-t.FailedG-t.WasteG-t.RemainingG-t.CorrectionsG) > 0.01 {
		d.fail("the events leave %.3f g; the totals are %+v", heldG, t)
	}
}

// finishQueue shows that the cell never gets stuck: once all is mended and the
// operator does as asked, only held jobs and those that no equipment suits are left.
func (d *day) finishQueue() {
	d.note("finish")
	d.mend()
	d.WrongShare = 0
	for {
		if err := d.Work(); err != nil {
			d.fail("%v", err)
		}
		running := d.running()
		if len(running) == 0 {
			break
		}
		d.End(running[0], 1)
		d.checkStarts()
	}
	for _, job := range d.Cell.View().Jobs {
		hopeless := strings.Contains(job.Reason, "No working printer") || strings.Contains(job.Reason, "Even a new reel")
		if job.State != api.Held && !hopeless {
			d.fail("job %d is stuck: %+v", job.ID, job)
		}
	}
}

// checkTruth holds each reel of the books against the real one, within the error that the books state.
func (d *day) checkTruth() {
	state := d.Cell.View()
	reels := state.Shelf
	for _, slot := range state.Slots {
		truth := d.On[slot.Name]
		if d.restored && slot.Reel == nil && !d.Weighs(slot.Name) {
			continue // nothing tells the cell of a reel that was loaded after its backup
		}
		if (slot.Reel == nil) != (truth == nil) || truth != nil && truth.ID != slot.Reel.ID {
			d.fail("slot %s has %+v, and the books have %+v", slot.Name, truth, slot.Reel)
		}
		if slot.Reel != nil {
			reels = append(reels, *slot.Reel)
		}
	}
	for _, reel := range reels {
		d.checkReel(reel)
	}
	for _, truth := range d.Reels() {
		if !d.restored && !truth.Binned && truth.ID != 0 && d.Stored.Reels[truth.ID] == nil && d.Stored.DepartedReel(truth.ID) == nil {
			d.fail("reel %d is lost from the books", truth.ID)
		}
	}
}

func (d *day) checkReel(reel api.Reel) {
	truth := d.Labelled(reel.ID)
	if d.restored && (truth == nil || truth.Binned) && reel.Unsure {
		return
	}
	if truth == nil || truth.Material != reel.Filament.Material || truth.Colour != reel.Filament.Colour {
		d.fail("reel %d is %+v, and the books have %+v", reel.ID, truth, reel.Filament)
	}
	boundG := reel.ErrorG + reel.SpoolErrorG
	if u := reel.Unweighed; u != nil {
		boundG += u.UpToG + 0.02*u.ExtrudedG
	}
	if math.Abs(truth.Grams-reel.Grams) > boundG && !reel.Unsure {
		d.fail("reel %d holds %.1f g, and the books have %.1f ± %.1f g", reel.ID, truth.Grams, reel.Grams, boundG)
	}
}

// checkReplay holds the books that lived through the day against those read from a snapshot and from the log.
func (d *day) checkReplay() {
	fromLog := books.New()
	var fromSnapshot *books.Books
	for i := range d.Events {
		var e api.Event
		if data, err := json.Marshal(&d.Events[i]); err != nil || json.Unmarshal(data, &e) != nil {
			d.fail("event %+v cannot be stored: %v", d.Events[i], err)
		}
		fromLog.Apply(&e)
		if fromSnapshot != nil {
			fromSnapshot.Apply(&e)
		} else if i >= len(d.Events)/2 {
			snapshot, _ := fromLog.Snapshot()
			fromSnapshot, _ = books.Load(snapshot)
		}
	}
	lived, _ := d.Stored.Snapshot()
	for _, b := range []*books.Books{fromLog, fromSnapshot} {
		if read, _ := b.Snapshot(); !bytes.Equal(read, lived) {
			d.fail("the books differ:\n%s\n%s", read, lived)
		}
	}
}
