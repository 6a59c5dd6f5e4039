package page

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// laneJobs is the most jobs of one printer that the timeline draws singly.
const laneJobs = 24

// lane is one printer's line of the timeline.
type lane struct {
	Printer string    `json:"printer"`
	Jobs    []laneJob `json:"jobs"`  // the first few, in the order of printing
	Count   int       `json:"count"` // of all its jobs
	End     time.Time `json:"end"`   // of its last job
}

type laneJob struct {
	ID    int       `json:"id"`
	Name  string    `json:"name"`
	Pool  string    `json:"pool,omitzero"`
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
}

// lanes returns a lane for each printer that has a job with times.
func lanes(state *api.State) []lane {
	all := []lane{}
	for _, printer := range state.Printers {
		var jobs []laneJob
		for i := range state.Jobs {
			job := &state.Jobs[i]
			if job.Printer == printer.Name && !job.Start.IsZero() && !job.End.IsZero() {
				jobs = append(jobs, laneJobOf(job))
			}
		}
		if len(jobs) == 0 {
			continue
		}
		slices.SortStableFunc(jobs, func(a, b laneJob) int { return a.Start.Compare(b.Start) })
		all = append(all, lane{Printer: printer.Name, Jobs: first(jobs, laneJobs), Count: len(jobs), End: jobs[len(jobs)-1].End})
	}
	return all
}

func laneJobOf(job *api.Job) laneJob {
	j := laneJob{ID: job.ID, Name: job.Name, Start: job.Start, End: job.End}
	if len(job.Picks) > 0 {
		j.Pool = job.Picks[0].Pool
	}
	return j
}
