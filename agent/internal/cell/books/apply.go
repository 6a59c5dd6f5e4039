package books

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// Apply enters the next event. It uses nothing but the event, so that the
// books come out the same under any later config.
func (b *Books) Apply(e *api.Event) {
	b.Seq = e.Seq
	b.Totals.CorrectionsG = Round(b.Totals.CorrectionsG + e.CorrectionG)
	b.applyToJob(e)
	b.applyToReel(e)
	b.applyToSlot(e)
	b.applyToPool(e)
	switch e.Type {
	case api.BedCleared:
		b.Beds[e.Printer] = BedClear
	case api.LedgerRestored:
		b.resetAfterRestore()
	case api.SpoolLearned:
		b.Spools[e.Spool.Name] = Spool(*e.Spool)
	case api.AlarmRaised, api.AlarmCleared:
		b.Alarms = slices.DeleteFunc(b.Alarms, func(a Alarm) bool { return a.Key == e.Alarm.Key })
		if e.Type == api.AlarmRaised {
			b.Alarms = append(b.Alarms, Alarm(*e.Alarm))
		}
	}
}

// resetAfterRestore forgets what people had confirmed: the cell has worked on since its
// backup was made, and may have printed these jobs already.
func (b *Books) resetAfterRestore() {
	for _, job := range b.Jobs {
		if job.State != api.Printing {
			*job = Job{ID: job.ID, Order: job.Order, State: api.Held, Restored: true}
		}
	}
	for printer := range b.Beds {
		b.Beds[printer] = BedFailed
	}
	for name, slot := range b.Slots {
		slot.Threaded = ""
		b.Slots[name] = slot
	}
}

func (b *Books) applyToJob(e *api.Event) {
	b.LastJob = max(b.LastJob, e.Job)
	if e.Type == api.JobSubmitted {
		b.Jobs = append(b.Jobs, &Job{ID: e.Job, Order: e.Order, State: api.Waiting})
	}
	job := b.Job(e.Job)
	if job == nil {
		return
	}
	switch e.Type {
	case api.JobHeld:
		*job = Job{ID: job.ID, Order: job.Order, State: api.Held}
	case api.JobWaiting:
		*job = Job{ID: job.ID, Order: job.Order, State: api.Waiting, Reason: e.Reason}
	case api.JobReleased:
		job.State = api.Waiting
		job.Reason, job.Restored = "", false
		b.Jobs = append(b.without(job), job)
	case api.JobAssigned:
		job.State, job.Printer = api.Assigned, e.Printer
		job.Reason, job.Restored = e.Reason, false
		job.Picks = nil
		for _, p := range e.Picks {
			job.Picks = append(job.Picks, Pick{Tool: p.Tool, Slot: p.Slot, Pool: p.Pool, Grams: p.Grams, Swap: p.Swap, Policy: p.Policy, Candidates: p.Candidates})
		}
		job.Pinned, job.Rechecked = e.Pinned, e.Rechecked
	case api.JobStarted:
		job.State, b.Beds[e.Printer] = api.Printing, BedFailed
		job.Picks = slices.Clone(job.Picks)
		for i, use := range e.Uses {
			job.Picks[i].Grams, job.Picks[i].Swap = use.Grams, false
		}
		// A running job is ahead of every other, whenever it arrived.
		b.Jobs = slices.Insert(b.without(job), 0, job)
	case api.JobFinished:
		b.Totals.Jobs++
		b.Beds[e.Printer] = BedUsed
		b.bookPrint(job, e, &b.Totals.UsedG)
		b.end(job, api.Finished)
	case api.JobFailed:
		b.Totals.FailedJobs++
		b.bookPrint(job, e, &b.Totals.FailedG)
		job.Reason = e.Reason
		if e.Cancelled {
			b.end(job, api.Cancelled)
		} else {
			b.end(job, api.Failed)
		}
	case api.JobCancelled:
		job.Reason, job.Restored = "", false
		b.end(job, api.Cancelled)
	}
}

func (b *Books) without(job *Job) []*Job {
	return slices.DeleteFunc(b.Jobs, func(j *Job) bool { return j == job })
}

func (b *Books) end(job *Job, state api.JobState) {
	job.State, b.Jobs = state, b.without(job)
	b.Recent = append([]Job{*job}, b.Recent[:min(len(b.Recent), RecentJobs-1)]...)
}

func (b *Books) bookPrint(job *Job, e *api.Event, total *float64) {
	for i, use := range e.Uses {
		reel := b.Reels[use.Reel]
		*total = Round(*total + use.Grams)
		reel.Grams, reel.GrossG = Round(reel.Grams-use.Grams), Round(reel.GrossG-use.Grams)
		reel.Jobs++
		u := Unweighed{Job: job.ID, Printer: job.Printer, ExtrudedG: use.Grams}
		if e.Interrupted {
			u.UpToG = Round(job.Picks[i].Grams - use.Grams)
		}
		if reel.Unweighed != nil {
			u.ExtrudedG, u.UpToG = Round(u.ExtrudedG+reel.Unweighed.ExtrudedG), Round(u.UpToG+reel.Unweighed.UpToG)
		}
		reel.Unweighed = &u
	}
}

func (b *Books) applyToReel(e *api.Event) {
	if e.Type == api.ReelLoaded {
		b.LastReel = e.Reel
		b.Reels[e.Reel] = &Reel{ID: e.Reel, Pool: e.Pool, Slot: e.Slot, Weight: Weight(*e.Weight), LoadedG: e.Weight.Grams, New: e.New}
		b.Totals.LoadedG = Round(b.Totals.LoadedG + e.Weight.Grams)
	}
	reel := b.Reels[e.Reel]
	if reel == nil {
		return
	}
	switch e.Type {
	case api.ReelWeighed:
		reel.Weight = Weight(*e.Weight)
		if e.Job != 0 {
			reel.Unweighed = nil
		}
		for _, use := range e.Uses {
			b.Totals.FailedG = Round(b.Totals.FailedG + use.Grams)
		}
	case api.ReelRemoved:
		reel.Shelf = true
		switch {
		case reel.Fate == api.FateKept:
		case b.Slots[e.Slot].SwapFor != 0:
			reel.Fate = api.FateSwapped
		default:
			reel.Fate = api.FateUnknown
		}
	case api.ReelReturned:
		reel.Slot, reel.Shelf, reel.Fate = e.Slot, false, ""
	case api.ReelKept:
		reel.Fate = api.FateKept
	case api.ReelNamed:
		reel.Label = Label(*e.Label)
	case api.ReelDiscarded:
		delete(b.Reels, e.Reel)
		b.Totals.Swaps++
		b.Totals.WasteG = Round(b.Totals.WasteG + *e.WasteG)
	}
}

func (b *Books) applyToSlot(e *api.Event) {
	slot := b.Slots[e.Slot]
	switch e.Type {
	case api.ReelLoaded, api.ReelReturned:
		slot = Slot{Reel: e.Reel, EverUsed: true}
	case api.ReelRemoved:
		slot.Reel, slot.Threaded = 0, ""
	case api.SwapRequested:
		slot.SwapFor = e.Job
	case api.SwapWithdrawn:
		slot.SwapFor = 0
	case api.SlotThreaded:
		slot.Threaded = e.Printer
	default:
		return
	}
	b.Slots[e.Slot] = slot
}

func (b *Books) applyToPool(e *api.Event) {
	pool := b.Pools[e.Pool]
	switch e.Type {
	case api.PoolConfigured:
		pool.Setup = *e.Setup
	case api.PolicyChanged:
		pool.PolicyID = e.PolicyID
	case api.PolicyKept:
		pool.Rejected = e.PolicyID
	case api.ReelDiscarded:
		pool.WasteG = Round(pool.WasteG + *e.WasteG)
	default:
		return
	}
	b.Pools[e.Pool] = pool
}
