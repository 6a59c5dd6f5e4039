package history

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

func isDatabase(path string) bool {
	const magic = "SQLite format 3\x00"
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == magic
}

// fromLedger counts finished jobs only, since a failed one is usually printed again.
func fromLedger(path string) (History, error) {
	l, err := ledger.OpenReadOnly(path)
	if err != nil {
		return History{}, err
	}
	defer l.Close()
	r := ledgerReader{
		setups: map[string]api.PoolSetup{}, submitted: map[int]time.Time{}, started: map[int]time.Time{}, markedBad: map[int]uint64{},
	}
	if err := l.Each(1, r.take); err != nil {
		return History{}, err
	}
	jobs := map[string][]Job{}
	badJobs := map[int]bool{}
	for _, d := range r.draws {
		_, bad := r.markedBad[d.job]
		if bad {
			badJobs[d.job] = true
			r.history.UnfinishedG += d.Grams
		} else {
			jobs[d.pool] = append(jobs[d.pool], d.Job)
		}
	}
	if len(jobs) == 0 {
		return History{}, fmt.Errorf("the ledger in %s has no finished jobs yet: use a CSV or a folder of sliced files", path)
	}
	r.history.leaveOut(len(badJobs), "marked as bad parts")
	r.history.Pools = sortedPools(jobs, r.setups)
	return r.history, nil
}

// ledgerReader follows a ledger's events, of which later ones can change what earlier ones said.
type ledgerReader struct {
	history History
	setups  map[string]api.PoolSetup
	draws   []draw
	// These are by job. markedBad holds the entry that marked it.
	submitted, started map[int]time.Time
	markedBad          map[int]uint64
}

// draw is what a finished job took from one pool through one slot.
type draw struct {
	Job
	job        int
	pool, slot string
}

func (r *ledgerReader) take(e *api.Event) {
	switch e.Type {
	case api.PoolConfigured:
		if e.Setup != nil {
			r.setups[e.Pool] = *e.Setup
		}
	case api.PoolRenamed:
		r.rename(e.From, e.Pool)
	case api.JobSubmitted:
		r.submitted[e.Job] = e.Time
	case api.JobStarted:
		r.started[e.Job] = e.Time
	case api.JobFinished:
		r.finish(e)
	case api.JobFailed:
		r.history.leaveOut(1, "failed or cancelled")
		for _, use := range e.Uses {
			r.history.UnfinishedG += use.Grams
		}
	case api.JobMarkedBad:
		r.markedBad[e.Job] = cmp.Or(e.Entry, e.Seq)
	case api.EntryUndone:
		for job, entry := range r.markedBad {
			if entry == e.Undoes {
				delete(r.markedBad, job)
			}
		}
	}
}

func (r *ledgerReader) rename(from, to string) {
	_, configured := r.setups[to]
	if !configured {
		r.setups[to] = r.setups[from]
	}
	for i := range r.draws {
		if r.draws[i].pool == from {
			r.draws[i].pool = to
		}
	}
}

func (r *ledgerReader) finish(e *api.Event) {
	var draws []draw
	totalG := 0.0
	for _, use := range e.Uses {
		if use.Grams <= 0 {
			continue
		}
		totalG += use.Grams
		// A job that changed reels midway is still one job of its whole weight.
		at := slices.IndexFunc(draws, func(d draw) bool { return d.pool == use.Pool && d.slot == use.Slot })
		if at >= 0 {
			draws[at].Grams += use.Grams
			continue
		}
		job := Job{Name: fmt.Sprintf("job %d", e.Job), Grams: use.Grams, Place: e.Job, Start: r.submitted[e.Job], Printer: e.Printer}
		draws = append(draws, draw{Job: job, job: e.Job, pool: use.Pool, slot: use.Slot})
	}
	started, known := r.started[e.Job]
	if known && e.Time.After(started) {
		for i := range draws {
			draws[i].Hours = e.Time.Sub(started).Hours() * draws[i].Grams / totalG
		}
	}
	r.draws = append(r.draws, draws...)
	delete(r.submitted, e.Job)
	delete(r.started, e.Job)
}
