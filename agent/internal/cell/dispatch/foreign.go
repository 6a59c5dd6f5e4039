package dispatch

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// FollowOthers books the prints that others have started, and checks their reels.
func (d *Dispatcher) FollowOthers() {
	for _, printer := range d.layout.Printers {
		d.endLostPrint(printer.Name)
		foreign := d.devices.Printers[printer.Name].Report.Foreign
		if foreign == nil {
			continue
		}
		job := d.foreignJob(printer.Name, foreign)
		if state := d.printers[printer.Name]; job != nil && foreign.Order != nil && state.warned != job.ID {
			state.warned = job.ID
			d.checkForeign(job, &printer, foreign.Order)
		}
	}
}

// endLostPrint ends a print of someone else's that its driver no longer knows of,
// as when the driver's own record has been lost.
func (d *Dispatcher) endLostPrint(printer string) {
	job, r := d.books.PrintingOn(printer), &d.devices.Printers[printer].Report
	if job == nil || !job.Foreign || job.Unseen != nil || !r.Online {
		return
	}
	if r.Foreign == nil && !r.InUse || r.Foreign != nil && r.Foreign.ID != job.Attempt {
		d.weighAfresh(job)
		d.end(job, &devices.PrintEnded{Printer: printer, Unseen: true, HeatersOff: true})
	}
}

// foreignJob returns the running job for someone else's print, which it starts
// in the books if need be. It is nil if that print has been booked already, or
// while the ending of the printer's last job is still to come.
func (d *Dispatcher) foreignJob(printer string, foreign *devices.ForeignPrint) *books.Job {
	job := d.books.PrintingOn(printer)
	switch {
	case job != nil && job.Foreign && job.Attempt == foreign.ID:
		return job
	case slices.Contains(d.books.Printers[printer].Foreign, foreign.ID):
		return nil
	case job != nil && job.Unseen == nil:
		return nil
	case job != nil: // its reels are in use again, so no scale can settle it now
		answer := api.EndingFailed
		if job.Unseen.Finished {
			answer = api.EndingFinished
		}
		_ = d.settleByWord(job, answer)
	}
	job = d.submitForeign(foreign)
	d.books.Record(api.Event{
		Type: api.JobStarted, Job: job.ID, Printer: printer, Foreign: true, Attempt: foreign.ID,
		Uses: d.foreignUses(printer, foreign.Order), InSpoolman: d.devices.Printers[printer].Report.InSpoolman,
	})
	return job
}

func (d *Dispatcher) submitForeign(foreign *devices.ForeignPrint) *books.Job {
	order := api.Order{Needs: []api.Need{}}
	if foreign.Order != nil {
		order = *foreign.Order
	}
	order.Name, order.File = cmp.Or(foreign.Name, order.Name), ""
	d.books.Record(api.Event{Type: api.JobSubmitted, Job: d.books.LastJob + 1, Order: &order, Foreign: true})
	return d.books.Job(d.books.LastJob)
}

// foreignUses are the slots that feed a printer now, with what a file needs of each.
func (d *Dispatcher) foreignUses(printer string, order *api.Order) []api.Use {
	var uses []api.Use
	for i := range d.layout.Slots {
		slot := &d.layout.Slots[i]
		book := d.books.Slots[slot.Name]
		if !slot.Feeds(printer) || slot.ByHand && book.Threaded != printer {
			continue
		}
		use := api.Use{Slot: slot.Name, Pool: cmp.Or(book.LastPool, slot.Pool), Reel: book.Reel}
		if need, reel := needOn(order, slot), d.books.Reels[book.Reel]; need != nil && reel != nil {
			use.Grams = books.Round(need.MM * d.inventory.GramsPerMM(reel))
		}
		uses = append(uses, use)
	}
	return uses
}

// needOn is what a file that was sent straight to a printer takes from a slot, or nil.
func needOn(order *api.Order, slot *layout.Slot) *api.Need {
	if order == nil {
		return nil
	}
	if i := slices.IndexFunc(order.Needs, func(n api.Need) bool { return n.Tool == slot.Tool }); i >= 0 {
		return &order.Needs[i]
	}
	return nil
}

// checkForeign warns at once of a reel that is too short for someone else's print.
func (d *Dispatcher) checkForeign(job *books.Job, printer *layout.Printer, order *api.Order) {
	for _, pick := range job.Picks {
		slot, reel := d.layout.Slot(pick.Slot), d.books.ReelIn(pick.Slot)
		need := needOn(order, slot)
		if need == nil || reel == nil {
			continue
		}
		pool := d.layout.Pool(reel.Pool)
		jobG := (segmentsOf(need)[0].MM - pick.BookedMM) * pool.GramsPerMM()
		key := "short:" + slot.Name
		if d.inventory.Fits(reel, jobG) || d.books.Alarm(key) != nil {
			continue
		}
		why := reason.Reason{Code: reason.ForeignShort, Printer: printer.Name, Slot: slot.Name, Text: job.Order.Name, Pool: pool, Grams: jobG, OtherG: reel.Grams}
		if better := d.bestReel(pool, jobG, func(r *books.Reel) bool { return r.Shelf || d.books.PrintingFrom(r.Slot) == nil }); better != nil {
			why.Code, why.Reel = reason.ForeignShortFetch, better.Ref()
		}
		d.books.Raise(books.Alarm{Key: key, Sticky: true}, why)
		if printer.PauseWhenShort {
			d.Commands = append(d.Commands, api.Action{Do: api.DoPause, Printer: printer.Name})
		}
	}
}

// EndForeign books the ending of someone else's print, once, whether or not its start was seen.
func (d *Dispatcher) EndForeign(ended devices.PrintEnded) {
	job := d.foreignJob(ended.Printer, ended.Foreign)
	if job != nil {
		if job.Unseen == nil {
			d.weighAfresh(job)
			d.end(job, &ended)
		}
		return
	}
	if slices.Contains(d.books.Printers[ended.Printer].Foreign, ended.Foreign.ID) {
		return
	}
	// The printer is on to its next job, so this one is only booked.
	job = d.submitForeign(ended.Foreign)
	e := api.Event{Type: api.JobFinished, Printer: ended.Printer, Attempt: ended.Foreign.ID, InSpoolman: ended.InSpoolman}
	if ended.Failure != "" || ended.Cancelled || ended.Unseen {
		e.Type, e.Reason = api.JobFailed, ended.Failure
		e.Cancelled = ended.Cancelled
	}
	for _, use := range d.foreignUses(ended.Printer, nil) {
		e.Uses = append(e.Uses, d.inventory.UseOf(&books.Pick{Slot: use.Slot, Pool: use.Pool}, &ended.UsedMM))
	}
	d.recordEnding(job, e)
}
