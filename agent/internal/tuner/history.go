package tuner

import (
	"github.com/lastgram/lastgram/agent/api"
)

// history is all that the tuner has learned from the ledger. Its JSON is the snapshot.
type history struct {
	Pools    map[string]*poolHistory `json:"pools"`
	Arrivals arrivalLog              `json:"arrivals"`
	// Jobs counts the jobs of all pools, and Recent is that count with each job faded by its age.
	Jobs   int     `json:"jobs"`
	Recent float64 `json:"recent"`
	// Unweighed has, by printer, a job that someone else started and whose weight was not known then.
	Unweighed map[string]int `json:"unweighed"`

	// saveNow asks for a snapshot without delay.
	saveNow bool
}

// poolHistory is what has been learned of one pool.
type poolHistory struct {
	Jobs   jobLog   `json:"jobs"`
	Checks checkLog `json:"checks,omitzero"`
	// Recent is its part of the cell's Recent, as that was after RecentAt jobs.
	Recent   float64 `json:"recent,omitzero"`
	RecentAt int     `json:"recent_at,omitzero"`
	// SpoolErrorG bounds the weight of the spool that was last on a scale.
	SpoolErrorG float64 `json:"spool_error_g,omitzero"`
	// Raised is nil until the pool has been tuned.
	Raised *raised `json:"raised,omitzero"`

	// changes counts the jobs and checks that this process has added.
	changes int
}

// raised is a learned margin and reserve. Each is zero while the configured one will do.
type raised struct {
	Margin   float64 `json:"margin"`
	ReserveG float64 `json:"reserve_g"`
}

func newHistory() *history {
	return &history{Pools: map[string]*poolHistory{}, Unweighed: map[string]int{}}
}

func (h *history) pool(name string) *poolHistory {
	if h.Pools[name] == nil {
		h.Pools[name] = &poolHistory{}
	}
	return h.Pools[name]
}

func (h *history) observe(e *api.Event) {
	switch e.Type {
	case api.JobSubmitted:
		h.Arrivals.add(e)
	case api.JobStarted:
		counted := h.addJob(e.Uses)
		if !counted && e.Foreign {
			h.Unweighed[e.Printer] = e.Job
		}
	case api.JobFinished:
		if job, waits := h.Unweighed[e.Printer]; waits && job == e.Job {
			h.addJob(e.Uses)
		}
		delete(h.Unweighed, e.Printer)
	case api.ReelWeighed:
		h.addWeighing(e)
	case api.PoolRenamed:
		h.rename(e.From, e.Pool)
	case api.FilamentRemoved:
		delete(h.Pools, e.Pool)
	default:
	}
}

// addJob reports whether the job had any weight.
func (h *history) addJob(uses []api.Use) (counted bool) {
	for _, use := range uses {
		if use.Grams <= 0 || use.Pool == "" {
			continue
		}
		h.Jobs++
		h.Recent = h.Recent*fade(1) + 1
		p := h.pool(use.Pool)
		p.Recent = h.recentOf(p) + 1
		p.RecentAt = h.Jobs
		p.Jobs.add(use.Grams)
		p.changes++
		counted = true
	}
	return counted
}

func (h *history) addWeighing(e *api.Event) {
	if e.Check == nil {
		return
	}
	p := h.pool(e.Pool)
	p.Checks.add(*e.Check)
	if e.Weight != nil {
		p.SpoolErrorG = e.Weight.SpoolErrorG
	}
	p.changes++
}

// rename gives a pool the history of its old name. Of two pools that are merged, the longer history stays.
func (h *history) rename(from, to string) {
	old := h.Pools[from]
	delete(h.Pools, from)
	if old == nil || h.pool(to).Jobs.Count > old.Jobs.Count {
		return
	}
	old.changes = h.pool(to).changes + 1
	h.Pools[to] = old
}

func (h *history) recentOf(p *poolHistory) float64 { return p.Recent * fade(h.Jobs-p.RecentAt) }

// share is a pool's share of the recent jobs, in a cell of so many pools. Before any job, all have the same.
func (h *history) share(name string, pools int) float64 {
	return (h.recentOf(h.pool(name)) + 1/float64(pools)) / (h.Recent + 1)
}
