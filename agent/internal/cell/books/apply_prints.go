package books

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

func (b *Books) applyToPrint(job *Job, e *api.Event) {
	switch e.Type {
	case api.SlotOpened:
		job.Picks = slices.Clone(job.Picks)
		pick := job.PickIn(e.Slot)
		pick.Open, pick.Segment = true, e.Segment
		for _, use := range e.Uses {
			pick.BookedMM += use.MM
			add(&pick.BookedG, use.Grams)
			add(&b.Totals.UsedG, use.Grams)
			b.takeFromReel(job, use, false)
			use.Earlier = true
			job.Earlier = append(slices.Clip(job.Earlier), use)
		}
	case api.SlotClosed:
		job.Picks = slices.Clone(job.Picks)
		job.PickIn(e.Slot).Open = false
		b.Totals.Changes += e.Changes
		if reel := b.Reels[e.Reel]; reel != nil {
			reel.OnPrinter = e.Printer
		}
	case api.JobEndedUnseen:
		job.Unseen = &Unseen{Uses: e.Uses, Finished: e.Reason == api.EndingFinished, InSpoolman: e.InSpoolman}
	case api.JobFinished:
		b.Totals.Jobs++
		job.Ending, job.Uses = e.Seq, e.Uses
		b.bookPrint(job, e, &b.Totals.UsedG)
		b.end(job, api.Finished, e)
	case api.JobFailed:
		b.Totals.FailedJobs++
		b.bookPrint(job, e, &b.Totals.FailedG)
		job.Reason = e.Reason
		if e.Cancelled {
			b.end(job, api.Cancelled, e)
			return
		}
		b.end(job, api.Failed, e)
		// The first release, whose events have no attempt, did not ask about failures.
		if e.Attempt != "" && !job.Foreign {
			b.Failures = appendLast(b.Failures, *job, MaxFailures)
		}
	}
}

func (b *Books) bookPrint(job *Job, e *api.Event, total *float64) {
	job.Printer = e.Printer
	for i, use := range e.Uses {
		add(total, use.Grams)
		if use.Earlier { // it has counted as used so far
			add(&b.Totals.UsedG, -use.Grams)
			continue
		}
		if e.Interrupted && e.Attempt == "" { // the first release left this to its reader
			use.UpToG = Round(job.Picks[i].Grams - use.Grams)
		}
		b.takeFromReel(job, use, e.Interrupted)
	}
}

// takeFromReel books a use. One with no reel comes with a correction that balances it.
func (b *Books) takeFromReel(job *Job, use api.Use, interrupted bool) {
	reel := b.Reels[use.Reel]
	if reel == nil {
		return
	}
	add(&reel.Grams, -use.Grams)
	add(&reel.GrossG, -use.Grams)
	add(&reel.UsedG, use.Grams)
	reel.Jobs++
	reel.Seq = b.Seq
	var u Unweighed
	if reel.Unweighed != nil {
		u = *reel.Unweighed
	}
	u.Job, u.Printer = job.ID, job.Printer
	u.MM += use.MM
	add(&u.ExtrudedG, use.Grams)
	add(&u.UpToG, use.UpToG)
	u.Interrupted = u.Interrupted || interrupted && use.UpToG > 0
	reel.Unweighed = &u
}
