package page

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// What a view holds at most, whatever the length of the queue.
const (
	pageJobs     = 15
	recentJobs   = 5
	promisedJobs = 4
	watchedJobs  = 8
)

// request is the part of the queue that a browser wants to see.
type request struct {
	from    int    // the place of the first job
	find    string // a part of a name, or a job's number
	watched []int  // jobs to send wherever they are
}

// view is a state cut down to what a browser shows. Jobs is one page of the
// queue, without those that are printing.
type view struct {
	api.State
	From     int `json:"from"`
	PageJobs int `json:"page_jobs"`
	Queued   int `json:"queued"`
	Found    int `json:"found"` // queued jobs that match the request
	// Stuck is the first job that is waiting or held, on whichever page it is.
	Stuck *api.Job `json:"stuck,omitzero"`
	// Others are the jobs that are printing, and those that the browser watches.
	Others   []api.Job      `json:"others"`
	Batches  map[int]batch  `json:"batches"`  // of the watched jobs
	Promises map[string]int `json:"promises"` // jobs, by slot
	Lanes    []lane         `json:"lanes"`

	MaxFileBytes int64       `json:"max_file_bytes"`
	Login        bool        `json:"login"`
	Simulation   *Simulation `json:"simulation,omitzero"`
}

// batch is what remains of a set of copies.
type batch struct {
	Queued []int     `json:"queued"`
	End    time.Time `json:"end,omitzero"`
}

func (p *Page) view(state api.State, r request) view {
	v := view{
		State: state, PageJobs: pageJobs, Others: []api.Job{}, Batches: map[int]batch{}, Promises: map[string]int{},
		Lanes: lanes(&state), MaxFileBytes: jobfile.MaxBytes, Login: p.Login,
	}
	if p.Simulation != nil {
		v.Simulation = p.Simulation(&state)
	}
	v.addQueue(state.Jobs, r)
	v.Recent = first(state.Recent, recentJobs)
	v.Slots = slices.Clone(state.Slots)
	for i, slot := range v.Slots {
		v.Promises[slot.Name] = len(slot.Promised)
		v.Slots[i].Promised = first(slot.Promised, promisedJobs)
	}
	return v
}

func (v *view) addQueue(jobs []api.Job, r request) {
	find := strings.ToLower(strings.TrimSpace(r.find))
	var found []*api.Job
	for i := range jobs {
		job := &jobs[i]
		isWatched := slices.Contains(r.watched, job.ID)
		if job.State == api.Printing || isWatched {
			v.Others = append(v.Others, *job)
		}
		if isWatched && job.Batch != 0 {
			v.Batches[job.Batch] = batchOf(jobs, job.Batch)
		}
		if job.State == api.Printing {
			continue
		}
		v.Queued++
		isStuck := job.State == api.Held || job.State == api.Waiting && !job.Stock
		if isStuck && v.Stuck == nil {
			v.Stuck = job
		}
		if find == "" || find == strconv.Itoa(job.ID) || strings.Contains(strings.ToLower(job.Name), find) {
			found = append(found, job)
		}
	}
	v.Found = len(found)
	v.From = max(0, min(r.from, v.Found-1)) / pageJobs * pageJobs
	v.Jobs = []api.Job{}
	for _, job := range first(found[v.From:], pageJobs) {
		v.Jobs = append(v.Jobs, *job)
	}
}

// batchOf has no end unless every copy has one.
func batchOf(jobs []api.Job, id int) batch {
	b := batch{Queued: []int{}}
	allPlanned := true
	for i := range jobs {
		job := &jobs[i]
		if job.Batch != id {
			continue
		}
		if job.State != api.Printing {
			b.Queued = append(b.Queued, job.ID)
		}
		allPlanned = allPlanned && !job.End.IsZero()
		if job.End.After(b.End) {
			b.End = job.End
		}
	}
	if !allPlanned {
		b.End = time.Time{}
	}
	return b
}

func first[T any](list []T, n int) []T { return list[:min(len(list), n)] }
