package view

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// queue is the part of the state that follows from the books and the forecast alone.
type queue struct {
	seq    uint64
	source *dispatch.Forecast

	jobs, recent []api.Job
	entries      []api.Entry
	forecast     api.Forecast
	prompts      []api.Prompt // about jobs that wait for a decision
	promised     map[string][]int
	plannedG     map[string]float64
}

func (v *View) currentQueue() *queue {
	f := v.Dispatcher.Forecast()
	if q := v.queue; q != nil && q.seq == v.Books.Seq && q.source == f {
		return q
	}
	q := &queue{
		seq: v.Books.Seq, source: f, jobs: make([]api.Job, len(v.Books.Jobs)), recent: []api.Job{},
		entries: v.entries(), forecast: v.forecast(f), prompts: v.jobPrompts(f),
		promised: map[string][]int{}, plannedG: map[string]float64{},
	}
	for _, slot := range v.Layout.Slots {
		q.promised[slot.Name] = []int{}
	}
	for i, job := range v.Books.Jobs {
		q.jobs[i] = v.queuedJob(job, f)
		for _, pick := range q.jobs[i].Picks {
			q.promised[pick.Slot] = append(q.promised[pick.Slot], job.ID)
		}
		if end := q.jobs[i].End; end.After(q.forecast.Done) {
			q.forecast.Done = end
		}
	}
	for _, p := range f.Order {
		for _, pick := range p.Picks {
			last, reel := pick.Loads[len(pick.Loads)-1], v.Books.ReelIn(pick.Slot.Name)
			if reel == nil || reel.Pool == last.Pool.Name { // another filament's figure would mislead
				q.plannedG[pick.Slot.Name] = last.LeftG
			}
		}
	}
	for i := range v.Books.Recent {
		q.recent = append(q.recent, recordedJob(&v.Books.Recent[i]))
	}
	v.queue = q
	return q
}

// queuedJob is a job with its forecast in place of its last recorded choice.
func (v *View) queuedJob(j *books.Job, f *dispatch.Forecast) api.Job {
	p := f.Plans[j.ID]
	if j.State == api.Printing {
		job := recordedJob(j)
		job.End = after(v.Books.Now, v.Dispatcher.HoursOf(j)*(1-v.Dispatcher.Progress(j)))
		return job
	}
	job := bareJob(j)
	switch why := f.Waits[j.ID]; {
	case j.State == api.Held:
	case p != nil:
		job.State, job.Reason = api.Assigned, Sentence(p.Why(j.Pinned))
		job.Printer, job.Picks = p.Printer, v.Dispatcher.WirePicks(p)
		job.Start, job.End = after(f.Made, p.StartH), after(f.Made, p.EndH)
	case why.Exists():
		job.State, job.Reason = api.Waiting, Sentence(why)
	case j.State == api.Assigned: // the cell has not planned since it started
		return recordedJob(j)
	case v.Devices.Starting():
		job.Reason = Sentence(reason.Reason{Code: reason.Starting})
	}
	return job
}

func after(t time.Time, hours float64) time.Time {
	const longestH = 1e5
	return t.Add(time.Duration(min(hours, longestH) * float64(time.Hour))).Truncate(time.Second)
}

func bareJob(j *books.Job) api.Job {
	job := api.Job{
		ID: j.ID, Order: *j.Order, State: j.State, Reason: j.Reason, Pinned: j.Pinned, Rechecked: j.Rechecked,
		JobOptions: j.Options, Batch: j.Batch, Foreign: j.Foreign, Submitted: j.Submitted, Start: j.Started, End: j.Ended,
	}
	if j.Restored {
		job.Reason = Sentence(reason.Reason{Code: reason.Restored})
	}
	return job
}

func recordedJob(j *books.Job) api.Job {
	job := bareJob(j)
	job.Printer = j.Printer
	if j.State == api.Finished {
		usedG := 0.0
		for _, use := range j.Uses {
			usedG += use.Grams
		}
		job.Reason = "Used " + grams(usedG) + "."
	}
	for _, p := range j.Picks {
		pick := api.Pick{Tool: p.Tool, Slot: p.Slot, Pool: p.Pool, Reel: p.Reel, Grams: p.Grams, Swap: p.Swap, Policy: p.Policy, Then: p.Then}
		pick.Candidates = append([]api.Candidate{}, p.Candidates...)
		job.Picks = append(job.Picks, pick)
	}
	return job
}
