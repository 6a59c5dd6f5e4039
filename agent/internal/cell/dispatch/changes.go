package dispatch

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// FollowChanges sees running jobs through their reel changes: it lets go of a
// slot when the printer waits there, asks for the right reel, and goes on from it.
func (d *Dispatcher) FollowChanges() {
	for _, job := range d.books.Running() {
		for i := range job.Picks {
			slot := d.layout.Slot(job.Picks[i].Slot)
			if d.inventory.AtRest(job) {
				d.openForWait(job, slot)
			}
			if job.Picks[i].Open && job.Unseen == nil {
				d.awaitReel(job, slot)
			}
		}
	}
}

// openForWait opens a slot if its printer rests at a colour change, or for want of filament.
func (d *Dispatcher) openForWait(job *books.Job, slot *layout.Slot) {
	pick, report := job.PickIn(slot.Name), d.inventory.ReportOn(job)
	usedMM := report.UsedMM[slot.Tool]
	if segment := d.segmentAt(job, pick, usedMM); segment > pick.Segment {
		d.inventory.OpenSlot(job, slot, segment)
		return
	}
	wait := report.Wait
	ended := wait.Tool == slot.Tool && (wait.Kind == devices.RunOut || wait.Kind == devices.PlannedPause)
	// The wait is over for the cell once the slot has been opened at this length.
	if !ended || pick.Open || usedMM <= pick.BookedMM+1 {
		return
	}
	segment := pick.Segment
	if next := pick.Next(); next != nil && next.Midway {
		segment++
	}
	d.inventory.OpenSlot(job, slot, segment)
	if reel := d.books.ReelIn(slot.Name); reel != nil && wait.Kind == devices.RunOut {
		d.inventory.RanOut(reel)
	}
}

// segmentAt is the pick's segment once its tool has fed some length. It goes by
// the length, so that it holds for printers that do not say why they pause.
func (d *Dispatcher) segmentAt(job *books.Job, pick *books.Pick, usedMM float64) int {
	// A printer's count differs from the file's by a retraction, or by a few moves that it has read ahead.
	const slackMM, slackShare = 30, 0.005
	segment := pick.Segment
	for n := pick.Segment; n < len(pick.Then); n++ {
		next := pick.Then[n]
		fromMM := next.FromMM * d.firmwareShare(job, pick)
		if !next.Midway && usedMM >= fromMM*(1-slackShare)-slackMM {
			segment = n + 1
			// Two changes may lie closer than the slack, and each has its own pause.
			if usedMM < fromMM+slackMM && usedMM > pick.BookedMM {
				return segment
			}
			if usedMM < fromMM+slackMM {
				return pick.Segment
			}
		}
	}
	return segment
}

// firmwareShare is what a job's printer feeds for each millimetre in the file's own count.
func (d *Dispatcher) firmwareShare(job *books.Job, pick *books.Pick) float64 {
	for _, need := range job.Order.Needs {
		mm, differs := need.FirmwareMM[d.devices.Printers[job.Printer].Profile.Firmware]
		if need.Tool == pick.Tool && differs && need.MM > 0 {
			return mm / need.MM
		}
	}
	return 1
}

// awaitReel keeps an open slot's request true, and closes the slot once the print goes on.
func (d *Dispatcher) awaitReel(job *books.Job, slot *layout.Slot) {
	pick, reel := job.PickIn(slot.Name), d.books.ReelIn(slot.Name)
	load := d.loadInPrint(job, pick)
	swap := d.books.Slots[slot.Name].Swap
	report := d.inventory.ReportOn(job)
	goneOn := report.Online && !report.AtRest()
	switch {
	case load.Pool == nil: // the pool has gone from the config
		if reel != nil && goneOn {
			d.inventory.CloseSlot(job, slot)
		}
	case d.willFinish(job, reel, load):
		if swap.Job != 0 {
			d.books.Record(api.Event{Type: api.SwapWithdrawn, Slot: slot.Name})
		}
		if goneOn {
			d.inventory.CloseSlot(job, slot)
		}
	case goneOn:
		d.books.Raise(books.Alarm{Key: "change:" + slot.Name, Sticky: true},
			reason.Reason{Code: reason.WentOn, Printer: job.Printer, Slot: slot.Name, Pool: load.Pool})
		// A scale would have seen the reel come off, so it is the same one.
		if reel != nil && d.inventory.HasScale(slot) {
			d.inventory.CloseSlot(job, slot)
		} else if swap.Job == 0 {
			d.requestSwap(job, slot, load)
		}
	case swap.Job == 0 || swap.Load != load.Reel || swap.Pool != load.Pool.Name:
		d.requestSwap(job, slot, load)
	}
}

// willFinish reports whether a reel can give an open pick all that it needs before its next change.
func (d *Dispatcher) willFinish(job *books.Job, reel *books.Reel, load Load) bool {
	if reel == nil || reel.Spent || reel.Unsure {
		return false
	}
	// Nothing is known of what someone else's print needs, and a new reel is the most that can be asked for.
	return job.Foreign || reel.Pool == load.Pool.Name && (d.inventory.Fits(reel, load.Grams) || reel.Unused() && load.New)
}

// loadInPrint chooses the reel for an open pick: the one that stands asked for or
// was planned, if that still serves, else the lightest that fits, else a new one.
func (d *Dispatcher) loadInPrint(job *books.Job, pick *books.Pick) Load {
	load := Load{Pool: d.layout.Pool(pick.Pool), Grams: pick.RestG(), Change: true}
	planned := pick.Reel
	if pick.Segment > 0 {
		current := pick.Then[pick.Segment-1]
		load.Pool, planned = d.layout.Pool(current.Pool), current.Reel
	}
	if load.Pool == nil {
		return load
	}
	// The reel that comes off is kept, unless it is too short to go on with its own filament.
	old := d.books.ReelIn(pick.Slot)
	load.Keep = old == nil || !old.Spent && old.Pool != load.Pool.Name
	swap := d.books.Slots[pick.Slot].Swap
	if swap.Job == job.ID {
		planned, load.Keep = swap.Load, swap.Keep
	}
	free := func(r *books.Reel) bool {
		if r.Shelf {
			return r.Fate != api.FateSwapped && r.Fate != api.FateSurplus && !r.Spent
		}
		return d.books.PrintingFrom(r.Slot) == nil
	}
	reel := d.books.Reels[planned]
	if reel == nil || reel.Pool != load.Pool.Name || !free(reel) || !d.inventory.Fits(reel, load.Grams) {
		reel = d.bestReel(load.Pool, load.Grams, free)
	}
	load.New = reel == nil
	if reel != nil {
		load.Reel = reel.ID
	}
	return load
}

// AwaitedSlot is a slot that a running job cannot go on without a reel for, if there is one.
func (d *Dispatcher) AwaitedSlot(job *books.Job) string {
	for _, pick := range job.Picks {
		if pick.Open && d.books.Slots[pick.Slot].Swap.Job == job.ID {
			return pick.Slot
		}
	}
	return ""
}
