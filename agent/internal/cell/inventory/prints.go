package inventory

import (
	"cmp"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// reportOn returns a printer's report if it is about a running job.
func (inv *Inventory) reportOn(job *books.Job) *devices.PrinterReport {
	printer := inv.devices.Printers[job.Printer]
	if printer == nil || job.Unseen != nil {
		return nil
	}
	r := &printer.Report
	if r.Job == job.ID || job.Foreign && r.Foreign != nil && r.Foreign.ID == job.Attempt {
		return r
	}
	return nil
}

// ReportOn is the latest word on a running job, which is empty if there is none.
func (inv *Inventory) ReportOn(job *books.Job) *devices.PrinterReport {
	return cmp.Or(inv.reportOn(job), &devices.PrinterReport{})
}

// AtRest reports whether a running job waits for a person.
func (inv *Inventory) AtRest(job *books.Job) bool {
	r := inv.reportOn(job)
	return r != nil && r.AtRest()
}

// UseOf is what a job has taken from the reel that is now in one of its slots,
// given the lengths that its printer's tools have fed.
func (inv *Inventory) UseOf(pick *books.Pick, usedMM *devices.Usage) api.Use {
	use := api.Use{Slot: pick.Slot, Pool: pick.Pool}
	slot := inv.layout.Slot(pick.Slot)
	if slot == nil {
		return use
	}
	use.MM = max(0, usedMM[slot.Tool]-pick.BookedMM)
	gramsPerMM := gcode.GramsPerMM(1.75, usualDensity)
	if reel := inv.books.ReelIn(pick.Slot); reel != nil {
		use.Pool, use.Reel = reel.Pool, reel.ID
		gramsPerMM = inv.GramsPerMM(reel)
	} else if pool := inv.layout.Pool(pick.Pool); pool != nil {
		gramsPerMM = pool.GramsPerMM()
	}
	use.Grams = books.Round(use.MM * gramsPerMM)
	return use
}

// WithPurge adds to a use what its printer purges from each reel, outside the file.
func (inv *Inventory) WithPurge(use api.Use, printer string) api.Use {
	if p := inv.layout.Printer(printer); p != nil && use.MM > 0 {
		use.Grams = books.Round(use.Grams * (1 + p.PurgeMM/use.MM))
	}
	return use
}

// PrintedG is what the running job has taken from a slot's reel so far.
func (inv *Inventory) PrintedG(slot string) float64 {
	job := inv.books.DrawingFrom(slot)
	if job == nil {
		return 0
	}
	return inv.UseOf(job.PickIn(slot), &inv.ReportOn(job).UsedMM).Grams
}

// OpenSlot books what a job has taken from a slot's reel so far, so that the
// reel can be changed. Segment is the pick's from then on.
func (inv *Inventory) OpenSlot(job *books.Job, slot *layout.Slot, segment int) {
	e := api.Event{Type: api.SlotOpened, Job: job.ID, Printer: job.Printer, Slot: slot.Name, Segment: segment}
	use := inv.UseOf(job.PickIn(slot.Name), &inv.ReportOn(job).UsedMM)
	if use.MM > 0 && use.Reel != 0 {
		e.Uses = []api.Use{inv.WithPurge(use, job.Printer)}
	}
	inv.books.Record(e)
	*inv.watches[slot.Name] = printWatch{}
}

// CloseSlot lets a job go on from the reel that is now in its slot.
func (inv *Inventory) CloseSlot(job *books.Job, slot *layout.Slot) {
	reel := inv.books.ReelIn(slot.Name)
	if !job.PickIn(slot.Name).Open {
		return
	}
	if inv.books.Slots[slot.Name].Swap.Job != 0 {
		inv.books.Record(api.Event{Type: api.SwapWithdrawn, Slot: slot.Name})
	}
	e := api.Event{Type: api.SlotClosed, Job: job.ID, Printer: job.Printer, Slot: slot.Name, Pool: reel.Pool, Reel: reel.ID}
	if reel.OnPrinter != job.Printer {
		e.Changes = 1
	}
	inv.books.Record(e)
	if inv.books.Slots[slot.Name].Threaded != job.Printer {
		inv.books.Record(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: job.Printer})
	}
}

// RanOut takes a printer's word that a reel has ended, if the books allow it.
// If they do not, the filament has broken or the sensor errs.
func (inv *Inventory) RanOut(reel *books.Reel) bool {
	tailG := inv.tailMM(inv.layout.Pool(reel.Pool)) * inv.GramsPerMM(reel)
	if reel.Grams > tailG+2*inv.DoubtG(reel)+slackG {
		return false
	}
	w := reel.Weight
	w.Grams, w.SpoolErrorG = books.Round(tailG), 0
	w.SpoolG = books.Round(w.GrossG - w.Grams)
	e := weighedEvent(reel, w)
	e.Type = api.ReelRanOut
	inv.books.Record(e)
	return true
}

// Lost is what a slot's reel has lost since its job started, if its scale can tell.
func (inv *Inventory) Lost(slot *layout.Slot) (lostG, boundG float64, known bool) {
	r, fresh := inv.freshReport(slot)
	reel := inv.books.ReelIn(slot.Name)
	if reel == nil || !fresh || r.State != api.ScaleSettled || r.GrossG < emptyG || !inv.weighedWithSpool(reel) {
		return 0, 0, false
	}
	return reel.GrossG - r.GrossG, r.ErrorG + reel.ErrorG, true
}
