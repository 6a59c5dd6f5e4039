package view

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

func wireJob(j *books.Job) api.Job {
	job := api.Job{ID: j.ID, Order: *j.Order, State: j.State, Reason: j.Reason, Printer: j.Printer, Pinned: j.Pinned, Rechecked: j.Rechecked}
	if j.Restored {
		job.Reason = Sentence(reason.Reason{Code: reason.Restored})
	}
	for _, p := range j.Picks {
		job.Picks = append(job.Picks, api.Pick{Tool: p.Tool, Slot: p.Slot, Pool: p.Pool, Grams: p.Grams, Swap: p.Swap, Policy: p.Policy, Candidates: p.Candidates})
	}
	return job
}

func wireReel(r *books.Reel) api.Reel {
	return api.Reel{
		ID: r.ID, Pool: r.Pool, Slot: r.Slot, Shelf: r.Shelf, Fate: r.Fate, Label: api.Label(r.Label), Weight: api.Weight(r.Weight),
		LoadedG: r.LoadedG, New: r.New, Jobs: r.Jobs, Unweighed: (*api.Unweighed)(r.Unweighed),
	}
}

// Totals are the books' sums, without what remains.
func Totals(t books.Totals) api.Totals {
	return api.Totals{
		Jobs: t.Jobs, FailedJobs: t.FailedJobs, Swaps: t.Swaps,
		LoadedG: t.LoadedG, UsedG: t.UsedG, FailedG: t.FailedG, WasteG: t.WasteG, CorrectionsG: t.CorrectionsG,
	}
}
