package books

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

func (b *Books) applyToJobs(e *api.Event) {
	if e.Job == 0 {
		return
	}
	b.LastJob = max(b.LastJob, e.Job)
	switch e.Type {
	case api.JobSubmitted:
		b.submit(e)
	case api.JobDismissed:
		b.dismiss(e.Job)
	case api.JobMarkedBad:
		b.markBad(e)
	}
	job := b.Job(e.Job)
	if job == nil {
		return
	}
	job.Seq = e.Seq
	if job.State == api.Printing || e.Type == api.JobFinished || e.Type == api.JobFailed {
		b.applyToPrint(job, e)
	} else {
		b.applyToQueued(job, e)
	}
}

func (b *Books) submit(e *api.Event) {
	job := &Job{ID: e.Job, Order: e.Order, State: api.Waiting, Batch: e.Batch, Foreign: e.Foreign, Submitted: e.Time}
	if e.Options != nil {
		job.Options = *e.Options
	}
	if earlier := b.EndedJob(e.Retries); earlier != nil {
		job.Matches = earlier.Matches
		b.dismiss(e.Retries)
	}
	b.Jobs = append(b.Jobs, job)
}

func (b *Books) dismiss(id int) {
	b.Failures = slices.DeleteFunc(b.Failures, func(j Job) bool { return j.ID == id })
}

func (b *Books) markBad(e *api.Event) {
	b.Totals.Jobs--
	b.Totals.FailedJobs++
	for _, use := range e.Uses {
		add(&b.Totals.UsedG, -use.Grams)
		add(&b.Totals.FailedG, use.Grams)
	}
	if job := b.EndedJob(e.Job); job != nil {
		job.Bad = true
	}
}

func (b *Books) applyToQueued(job *Job, e *api.Event) {
	switch e.Type {
	case api.JobHeld:
		job.unassign(api.Held, "")
	case api.JobWaiting:
		job.unassign(api.Waiting, e.Reason)
	case api.JobReleased:
		job.unassign(api.Waiting, "")
		b.Jobs = append(b.without(job), job)
	case api.JobMoved:
		b.move(job, e.To)
	case api.JobChanged:
		job.Options = *e.Options
	case api.JobMatched:
		job.Matches = slices.DeleteFunc(slices.Clone(job.Matches), func(m Match) bool { return m.Wanted == *e.Wanted })
		job.Matches = append(job.Matches, Match{*e.Wanted, e.Pool})
	case api.JobAssigned:
		assign(job, e)
	case api.SwapRequested:
		job.Asked = e.Time
	case api.JobStarted:
		b.start(job, e)
	case api.JobCancelled:
		job.Reason, job.Restored = "", false
		b.end(job, api.Cancelled, e)
	}
}

func assign(job *Job, e *api.Event) {
	if job.Printer != e.Printer {
		job.Asked, job.Begun = time.Time{}, false
	}
	job.State, job.Printer = api.Assigned, e.Printer
	job.Reason, job.Restored = e.Reason, false
	job.Pinned, job.Forced = e.Pinned, e.Forced
	job.Rechecked = e.Rechecked
	job.Picks = make([]Pick, len(e.Picks))
	for i, p := range e.Picks {
		job.Picks[i] = Pick{
			Tool: p.Tool, Slot: p.Slot, Pool: p.Pool, Reel: p.Reel, Grams: p.Grams, Swap: p.Swap,
			Policy: p.Policy, Then: p.Then, Candidates: p.Candidates,
		}
	}
}

func (b *Books) move(job *Job, to api.Move) {
	first, last := len(b.Running()), len(b.Jobs)-1
	from := slices.Index(b.Jobs, job)
	place := map[api.Move]int{api.MoveUp: from - 1, api.MoveDown: from + 1, api.MoveTop: first, api.MoveBottom: last}[to]
	place = min(max(place, first), last)
	b.Jobs = slices.Insert(b.without(job), place, job)
	job.Moved = to == api.MoveUp || to == api.MoveTop
	if to == api.MoveDown && place != from {
		b.Jobs[from].Moved = true
	}
}

func (b *Books) start(job *Job, e *api.Event) {
	for _, ahead := range b.Queued() {
		if ahead == job {
			break
		}
		if ahead.State != api.Held && !job.Foreign {
			ahead.PassedS += job.Order.Seconds
		}
	}
	job.State, job.Printer = api.Printing, e.Printer
	job.Started, job.Attempt = e.Time, e.Attempt
	job.Picks = slices.Clone(job.Picks)
	for i, use := range e.Uses {
		if job.Foreign {
			job.Picks = append(job.Picks, Pick{Tool: i, Slot: use.Slot, Pool: use.Pool})
		}
		pick := &job.Picks[i]
		pick.Reel, pick.Swap = use.Reel, false
		pick.Grams = use.Grams
		if reel := b.Reels[use.Reel]; reel != nil {
			reel.OnPrinter, reel.Fate = e.Printer, ""
		}
	}
	b.Totals.Changes += e.Changes
	// A running job is ahead of every other, whenever it arrived.
	b.Jobs = slices.Insert(b.without(job), 0, job)
}

func (b *Books) without(job *Job) []*Job {
	return slices.DeleteFunc(b.Jobs, func(j *Job) bool { return j == job })
}

func (b *Books) end(job *Job, state api.JobState, e *api.Event) {
	job.State, job.Ended = state, e.Time
	job.Earlier, job.Unseen = nil, nil
	b.Jobs = b.without(job)
	b.Recent = append([]Job{*job}, b.Recent[:min(len(b.Recent), RecentJobs-1)]...)
}
