package dispatch

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// ReportEnding takes a printer's word that one of the cell's jobs is over.
func (d *Dispatcher) ReportEnding(ended devices.PrintEnded) {
	printer := d.devices.Printers[ended.Printer]
	job := d.books.PrintingOn(ended.Printer)
	if job == nil || job.ID != ended.Job || printer.Ended.Job == ended.Job {
		return
	}
	printer.Ended = ended
	d.weighAfresh(job)
}

func (d *Dispatcher) weighAfresh(job *books.Job) {
	for _, pick := range job.Picks {
		d.devices.Scales[pick.Slot].Epoch++
	}
}

// EndPrints books the prints that have ended.
func (d *Dispatcher) EndPrints() {
	for _, job := range slices.Clone(d.books.Running()) {
		if ended := &d.devices.Printers[job.Printer].Ended; job.Unseen == nil && ended.Job == job.ID {
			d.end(job, ended)
		}
		if job.Unseen != nil {
			d.settleByScale(job)
		}
	}
}

func (d *Dispatcher) end(job *books.Job, ended *devices.PrintEnded) {
	finished := ended.Failure == "" && !ended.Cancelled && !ended.Unseen
	e := api.Event{Type: api.JobFinished, InSpoolman: ended.InSpoolman, Printer: ended.Printer}
	unplanned := false
	for i := range job.Picks {
		pick := &job.Picks[i]
		use := d.useAtEnd(job, pick, ended)
		switch {
		case !ended.AtLeast && !ended.Unseen:
		case finished && pick.Grams > 0:
			use.Grams = max(use.Grams, books.Round(pick.Grams-pick.BookedG))
		default:
			use.UpToG, unplanned = d.mostUse(job, pick, use), true
		}
		e.Uses = append(e.Uses, use)
	}
	switch {
	case ended.Unseen || finished && unplanned:
		e.Type, e.Job = api.JobEndedUnseen, job.ID
		if finished {
			e.Reason = api.EndingFinished
		}
		d.books.Record(e)
	case finished:
		d.recordEnding(job, e)
	default:
		e.Type, e.Reason = api.JobFailed, ended.Failure
		e.Cancelled, e.Interrupted = ended.Cancelled, unplanned
		d.recordEnding(job, e)
	}
	if !ended.HeatersOff {
		d.books.Raise(books.Alarm{Key: "heaters:" + ended.Printer, Sticky: true, Blocks: ended.Printer},
			reason.Reason{Code: reason.HeatersOn, Printer: ended.Printer})
	}
}

// useAtEnd is what a job has taken from a slot since its last reel change there.
func (d *Dispatcher) useAtEnd(job *books.Job, pick *books.Pick, ended *devices.PrintEnded) api.Use {
	use := d.inventory.WithPurge(d.inventory.UseOf(pick, &ended.UsedMM), ended.Printer)
	slot := d.layout.Slot(pick.Slot)
	if reel := d.books.Reels[use.Reel]; reel != nil {
		use.UpToG = books.Round(ended.DoubtMM[slot.Tool] * d.inventory.GramsPerMM(reel))
	}
	// The printer went on past a change that nobody told the cell of, so only a weight says which reel gave this.
	missed := d.segmentAt(job, pick, ended.UsedMM[slot.Tool]-unnoticedMM) > pick.Segment
	if swap := d.books.Slots[pick.Slot].Swap; use.MM > unnoticedMM && (missed || pick.Open && swap.Job == job.ID) {
		for _, id := range []int{use.Reel, swap.Load} {
			if reel := d.books.Reels[id]; reel != nil && !reel.Unsure {
				d.books.Record(reel.Event(api.ReelDoubted))
			}
		}
	}
	return use
}

// unnoticedMM is more than a printer feeds while it parks and purges.
const unnoticedMM = 200

// mostUse is how much more than a use a print may have taken from its reel.
func (d *Dispatcher) mostUse(job *books.Job, pick *books.Pick, use api.Use) float64 {
	reel := d.books.Reels[use.Reel]
	switch {
	case reel == nil:
		return 0
	case job.Foreign && pick.Grams == 0:
		return books.Round(max(0, reel.Grams-use.Grams))
	}
	return books.Round(max(0, pick.Grams-pick.BookedG-use.Grams))
}

// recordEnding completes and records a job_finished or a job_failed.
func (d *Dispatcher) recordEnding(job *books.Job, e api.Event) {
	e.Job, e.Printer = job.ID, cmp.Or(e.Printer, job.Printer)
	e.Attempt, e.Foreign = cmp.Or(job.Attempt, e.Attempt, "unnamed"), job.Foreign
	if job.Foreign {
		e.Uses = slices.DeleteFunc(e.Uses, func(u api.Use) bool { return u.Grams == 0 && u.UpToG == 0 })
	}
	for _, use := range e.Uses {
		if d.books.Reels[use.Reel] == nil { // it came off a reel that the books do not have there
			e.CorrectionG = books.Round(e.CorrectionG - use.Grams)
		}
	}
	e.Uses = slices.Concat(job.Earlier, e.Uses)
	d.books.Record(e)
	for _, pick := range job.Picks {
		if d.books.Slots[pick.Slot].Swap.Job == job.ID {
			d.books.Record(api.Event{Type: api.SwapWithdrawn, Slot: pick.Slot})
		}
	}
}

// interrupt fails a print that was running when the agent stopped. How much it
// used is not known until its reels are weighed, unless it was waiting for a reel.
func (d *Dispatcher) interrupt(job *books.Job) {
	e := api.Event{Type: api.JobFailed, Interrupted: true, Reason: d.books.Word(reason.Reason{Code: reason.AgentStopped})}
	waiting := slices.ContainsFunc(job.Picks, func(p books.Pick) bool { return p.Open && d.books.Alarm("change:"+p.Slot) == nil })
	for i := range job.Picks {
		pick := &job.Picks[i]
		use := api.Use{Slot: pick.Slot, Pool: pick.Pool, Reel: d.books.Slots[pick.Slot].Reel}
		if reel := d.books.Reels[use.Reel]; reel != nil {
			use.Pool = reel.Pool
		}
		if !waiting || !pick.Open {
			use.UpToG = d.mostUse(job, pick, use)
		}
		e.Uses = append(e.Uses, use)
	}
	d.recordEnding(job, e)
}

// settleByScale books a print whose ending nobody saw, once its reels' weights tell how it went.
func (d *Dispatcher) settleByScale(job *books.Job) {
	// A finished print has taken all but tolerance of its plan. Only a job far heavier than the scales' errors shows that.
	const tolerance, clearly = 0.05, 4
	e := api.Event{Type: api.JobFinished, InSpoolman: job.Unseen.InSpoolman, Interrupted: true}
	plannedG, lostG, boundG := 0.0, 0.0, 0.0
	for _, use := range job.Unseen.Uses {
		slotLostG, errorG, known := d.inventory.Lost(d.layout.Slot(use.Slot))
		mostG := use.Grams + use.UpToG
		if !known || slotLostG < -errorG || slotLostG > mostG*(1+2*tolerance)+errorG {
			if job.Unseen.Finished && !d.ScalesWillTell(job) {
				_ = d.settleByWord(job, api.EndingFinished)
			}
			return
		}
		plannedG, lostG = plannedG+mostG, lostG+slotLostG
		boundG += errorG
		use.Grams, use.UpToG = books.Round(max(slotLostG, 0)), 0
		use.MM = 0
		e.Uses = append(e.Uses, use)
	}
	switch {
	case job.Unseen.Finished:
	case plannedG < clearly*boundG || len(e.Uses) == 0:
		return
	case lostG < plannedG*(1-tolerance)-boundG:
		e.Type, e.Reason = api.JobFailed, d.books.Word(reason.Reason{Code: reason.EndedShort, Grams: lostG, OtherG: plannedG})
	}
	d.recordEnding(job, e)
}

// ScalesWillTell reports whether the scales of a print whose ending nobody saw are still settling.
func (d *Dispatcher) ScalesWillTell(job *books.Job) bool {
	return slices.ContainsFunc(job.Picks, func(p books.Pick) bool {
		scale := d.devices.Scales[p.Slot]
		settling := scale.Report.Epoch != scale.Epoch || scale.Report.State != api.ScaleSettled && !scale.Report.Bare
		working := scale.Report.State != api.ScaleFault && scale.Report.State != api.ScaleCalibrating
		return d.inventory.HasScale(d.layout.Slot(p.Slot)) && working && settling
	})
}

// settleByWord books a print whose ending nobody saw as a person says that it went.
func (d *Dispatcher) settleByWord(job *books.Job, answer string) error {
	if job.Unseen == nil {
		return reason.Reason{Code: reason.NothingToSettle, Job: job.ID}
	}
	e := api.Event{Type: api.JobFailed, Uses: slices.Clone(job.Unseen.Uses), InSpoolman: job.Unseen.InSpoolman, Interrupted: true}
	switch answer {
	case api.EndingFinished:
		e.Type = api.JobFinished
		for i := range e.Uses {
			if use := &e.Uses[i]; job.PickIn(use.Slot).Grams > 0 {
				use.Grams, use.UpToG = books.Round(use.Grams+use.UpToG), 0
				use.MM = 0
			}
		}
	case api.EndingFailed:
		e.Reason = d.books.Word(reason.Reason{Code: reason.EndedUnseen})
	case api.EndingNeverStarted:
		e.Reason = d.books.Word(reason.Reason{Code: reason.NeverStarted})
		for i := range e.Uses {
			e.Uses[i].UpToG = 0
		}
	default:
		return reason.Reason{Code: reason.NoSuchEnding, Text: answer}
	}
	d.recordEnding(job, e)
	return nil
}
