// Package history finds a shop's past jobs, pool by pool, in a folder of sliced
// files, a cell's ledger, another program's export, or a Moonraker server.
package history

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/policy"
)

// History is the jobs found at one path.
type History struct {
	// Pools are in order of their number of jobs, the busiest first.
	Pools []Pool
	// Skipped says, for each sliced file that could not be read, why not.
	Skipped []string
	// Columns names the columns of an export that were used.
	Columns []string
	// LeftOut counts the rows or jobs that are in no pool, by reason.
	LeftOut []Omission
	// Assumed says in sentences what the source left open, and how it was read.
	Assumed []string
	// UnfinishedG is the filament that failed and cancelled prints are listed with.
	UnfinishedG float64
}

// Omission is some rows or jobs that were left out for one reason.
type Omission struct {
	Count int `json:"count"`
	// Reason follows the count, as in "3 with no amount".
	Reason string `json:"reason"`
}

// Pool is the jobs that drew on one filament.
type Pool struct {
	Name string
	// Setup is the pool's latest in a ledger, and zero for sliced files.
	Setup api.PoolSetup
	Jobs  []Job
}

// Job is one draw on one reel. What the source does not say is zero.
type Job struct {
	Name  string
	Grams float64
	// Count is how many jobs it stands for, or its share of them all. Zero means one.
	Count float64
	// Place is its place in the source, among the jobs of all pools.
	Place int
	// Start is when it was submitted or, if that is not known, when it started.
	Start time.Time
	// Hours is its time on the printer. The draws of one print share its time.
	Hours   float64
	Printer string
}

// Holds reports whether the path is a folder or a ledger, and so for Read.
func Holds(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode().IsRegular() && isDatabase(path))
}

// Read takes the finished jobs from a ledger or a cell's folder, and otherwise
// every sliced file in and below the folder. progress may be nil; it is told
// the share of the files done.
func Read(ctx context.Context, path string, progress func(done float64)) (History, error) {
	if isDatabase(path) || isDatabase(filepath.Join(path, ledger.FileName)) {
		return fromLedger(path)
	}
	return fromFolder(ctx, path, progress)
}

// AllPools is the name under which Pool takes every job as one pool's.
const AllPools = "all"

// Pool returns the pool of that name, or the only one whose name begins so, in
// any letter case. An empty name gives the busiest.
func (h History) Pool(name string) (Pool, error) {
	if name == "" && len(h.Pools) > 0 {
		return h.Pools[0], nil
	}
	var begun []Pool
	for _, p := range h.Pools {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		if strings.HasPrefix(strings.ToLower(p.Name), strings.ToLower(name)) {
			begun = append(begun, p)
		}
	}
	list := h.List()
	switch {
	case strings.EqualFold(name, AllPools):
		all := Pool{Name: AllPools}
		for _, p := range h.Pools {
			all.Jobs = append(all.Jobs, p.Jobs...)
		}
		return all, nil
	case len(begun) == 1:
		return begun[0], nil
	case len(begun) == 0:
		return Pool{}, fmt.Errorf("no jobs belong to a pool %q: give --pool one of these, shown with their jobs: %s", name, list)
	}
	return Pool{}, fmt.Errorf("%d pools begin with %q: give --pool one of these, shown with their jobs: %s", len(begun), name, list)
}

// List names the pools, each with its number of jobs.
func (h History) List() string {
	var names []string
	for _, p := range h.Pools {
		names = append(names, fmt.Sprintf("%q (%d)", p.Name, len(p.Jobs)))
	}
	return strings.Join(names, ", ")
}

// Demand is the pool's mix of weights. It names a job that a new reel could not take.
func (p Pool) Demand(reelG float64, floor policy.Floor) (policy.Demand, error) {
	sizes := make([]policy.Size, len(p.Jobs))
	for i, job := range p.Jobs {
		if err := floor.CheckJob(reelG, job.Grams); err != nil {
			return policy.Demand{}, fmt.Errorf("%s: %w", job.Name, err)
		}
		sizes[i] = policy.Size{Grams: job.Grams, Share: cmp.Or(job.Count, 1)}
	}
	return policy.NewDemand(sizes)
}

// leaveOut counts jobs that are left out for a reason.
func (h *History) leaveOut(count int, reason string) {
	at := slices.IndexFunc(h.LeftOut, func(o Omission) bool { return o.Reason == reason })
	switch {
	case at >= 0:
		h.LeftOut[at].Count += count
	case count > 0:
		h.LeftOut = append(h.LeftOut, Omission{count, reason})
	}
}

func sortedPools(jobs map[string][]Job, setups map[string]api.PoolSetup) []Pool {
	var pools []Pool
	for _, name := range slices.Sorted(maps.Keys(jobs)) {
		pools = append(pools, Pool{Name: name, Setup: setups[name], Jobs: jobs[name]})
	}
	slices.SortStableFunc(pools, func(a, b Pool) int {
		return cmp.Or(len(b.Jobs)-len(a.Jobs), a.Jobs[0].Place-b.Jobs[0].Place)
	})
	return pools
}
