package page

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// What a view holds at most, whatever the length of the queue.
const (
	pageJobs     = 15
	recentJobs   = 8
	promisedJobs = 4
	watchedJobs  = 8
)

// view is a state cut down to what a browser shows. Jobs is one page of the
// queue, without those that are printing.
type view struct {
	api.State
	From     int `json:"from"`
	PageJobs int `json:"page_jobs"`
	Queued   int `json:"queued"`
	// Others are the jobs that are printing, and those that the browser watches.
	Others   []api.Job      `json:"others"`
	Promises map[string]int `json:"promises"` // jobs, by slot

	MaxFileBytes int64       `json:"max_file_bytes"`
	Login        bool        `json:"login"`
	Simulation   *Simulation `json:"simulation,omitzero"`
}

func (p *Page) view(state api.State, from int, watched []int) view {
	v := view{
		State: state, PageJobs: pageJobs, Others: []api.Job{}, Promises: map[string]int{},
		MaxFileBytes: jobfile.MaxBytes, Login: p.Login,
	}
	if p.Simulation != nil {
		v.Simulation = p.Simulation(&state)
	}
	var queued []int
	for i := range state.Jobs {
		job := &state.Jobs[i]
		if job.State == api.Printing || slices.Contains(watched, job.ID) {
			v.Others = append(v.Others, *job)
		}
		if job.State != api.Printing {
			queued = append(queued, i)
		}
	}
	v.Queued, v.Jobs = len(queued), []api.Job{}
	v.From = max(0, min(from, v.Queued-1)) / pageJobs * pageJobs
	for _, i := range first(queued[v.From:], pageJobs) {
		v.Jobs = append(v.Jobs, state.Jobs[i])
	}
	v.Recent, v.Slots = first(state.Recent, recentJobs), slices.Clone(state.Slots)
	for i, slot := range v.Slots {
		v.Promises[slot.Name], v.Slots[i].Promised = len(slot.Promised), first(slot.Promised, promisedJobs)
	}
	return v
}

func first[T any](list []T, n int) []T { return list[:min(len(list), n)] }
