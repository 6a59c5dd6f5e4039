// Package history finds a shop's past jobs, pool by pool, in a folder of sliced
// files or in a cell's ledger.
package history

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/ledger"
	"github.com/lastgram/lastgram/policy"
)

// History is the jobs found at one path.
type History struct {
	// Pools are in order of their number of jobs, the busiest first.
	Pools []Pool
	// Skipped says, for each sliced file that could not be read, why not.
	Skipped []string
}

// Pool is the jobs that drew on one filament.
type Pool struct {
	Name string
	// Setup is the pool's latest in a ledger, and zero for sliced files.
	Setup api.PoolSetup
	Jobs  []Job
}

// Job is one draw on one reel.
type Job struct {
	Name  string
	Grams float64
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

// Pool returns the pool of that name, in any letter case. An empty name will do
// only where there is a single pool: jobs of different filaments never share a reel.
func (h History) Pool(name string) (Pool, error) {
	var names []string
	var begun []Pool
	for _, p := range h.Pools {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		if strings.HasPrefix(strings.ToLower(p.Name), strings.ToLower(name)) {
			begun = append(begun, p)
		}
		names = append(names, fmt.Sprintf("%q (%d)", p.Name, len(p.Jobs)))
	}
	list := strings.Join(names, ", ")
	switch {
	case len(begun) == 1:
		return begun[0], nil
	case len(begun) == 0:
		return Pool{}, fmt.Errorf("no jobs belong to a pool %q: give --pool one of these, shown with their jobs: %s", name, list)
	}
	return Pool{}, fmt.Errorf("the jobs belong to %d pools, which cannot share reels: give --pool one of these, shown with their jobs: %s", len(h.Pools), list)
}

// Demand is the pool's mix of weights. It names a job that a new reel could not take.
func (p Pool) Demand(reelG float64, floor policy.Floor) (policy.Demand, error) {
	sizes := make([]policy.Size, len(p.Jobs))
	for i, job := range p.Jobs {
		if err := floor.CheckJob(reelG, job.Grams); err != nil {
			return policy.Demand{}, fmt.Errorf("%s: %w", job.Name, err)
		}
		sizes[i] = policy.Size{Grams: job.Grams, Share: 1}
	}
	return policy.NewDemand(sizes)
}

func sortedPools(jobs map[string][]Job, setups map[string]api.PoolSetup) []Pool {
	var pools []Pool
	for _, name := range slices.Sorted(maps.Keys(jobs)) {
		pools = append(pools, Pool{Name: name, Setup: setups[name], Jobs: jobs[name]})
	}
	slices.SortStableFunc(pools, func(a, b Pool) int { return len(b.Jobs) - len(a.Jobs) })
	return pools
}
