// Package planning serves the commands train, decide and compare.
package planning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/demandfile"
)

const paperReelG = 5000

// Request is what the flags say about a pool. Zero values are left to the source.
type Request struct {
	Source, Pool, Floor string
	ReelsG              []float64
	// Policies are the ones asked for by name.
	Policies []string
}

// Shop is a pool with every default filled in.
type Shop struct {
	Name   string
	Demand policy.Demand
	Floor  policy.Floor
	ReelsG []float64
	// Slots and PricePerKg are known from a ledger only.
	Slots      int
	PricePerKg float64
}

// Load reads the demand from a built-in case, a CSV, sliced files or a ledger.
func Load(ctx context.Context, r Request, progress *Progress) (Shop, error) {
	if r.Source == "" {
		return Shop{}, errors.New("the jobs are missing: give --demand a CSV, a folder of sliced files, a cell's folder, or one of case1 to case4")
	}
	shop := Shop{Name: r.Source}
	_, builtIn := demandfile.BuiltIn(r.Source)
	var pool history.Pool
	var err error
	switch {
	case !builtIn && history.Holds(r.Source):
		if pool, err = pastJobs(ctx, r, progress); err != nil {
			return Shop{}, err
		}
		shop.Name += fmt.Sprintf(", pool %s, past jobs %d", pool.Name, len(pool.Jobs))
		shop.Slots, shop.PricePerKg = pool.Setup.Slots, pool.Setup.PricePerKg
	case r.Pool != "":
		return Shop{}, errors.New("--pool chooses among sliced files or a ledger's jobs, but this demand is one pool already: leave --pool out")
	case builtIn:
		pool.Setup.ReelG = paperReelG
	}
	if shop.Floor, err = floorFor(r, pool, builtIn); err != nil {
		return Shop{}, err
	}
	if shop.ReelsG, err = reelsFor(r, pool); err != nil {
		return Shop{}, err
	}
	if pool.Jobs != nil {
		shop.Demand, err = pool.Demand(slices.Min(shop.ReelsG), shop.Floor)
	} else {
		shop.Demand, err = demandfile.LoadFor(r.Source, slices.Min(shop.ReelsG), shop.Floor)
	}
	return shop, err
}

func pastJobs(ctx context.Context, r Request, progress *Progress) (history.Pool, error) {
	h, err := history.Read(ctx, r.Source, func(done float64) { progress.Show("Reading sliced files", done) })
	progress.Clear()
	if err != nil {
		return history.Pool{}, err
	}
	pool, err := h.Pool(r.Pool)
	if err != nil {
		return pool, err
	}
	for _, skipped := range h.Skipped {
		progress.Note("Left out " + skipped)
	}
	if r.Pool == "" && len(h.Pools) > 1 {
		progress.Note(fmt.Sprintf("Different filaments cannot share reels, so this is for the busiest pool alone. "+
			"Give --pool another, or %q to treat all jobs as one filament. The pools and their jobs: %s.", history.AllPools, h.List()))
	}
	return pool, nil
}

// floorFor defaults to a real floor for a real shop, whose saving the ideal one would overstate.
func floorFor(r Request, pool history.Pool, builtIn bool) (policy.Floor, error) {
	switch {
	case r.Floor != "":
		return policy.FloorNamed(r.Floor)
	case builtIn || slices.Contains(r.Policies, "exact"):
		return policy.FloorNamed("ideal")
	}
	floor, err := policy.FloorNamed(cmp.Or(pool.Setup.Floor, "good"))
	if pool.Setup.Floor != "" {
		floor.Margin, floor.ReserveG = pool.Setup.Margin, pool.Setup.ReserveG
	}
	return floor, err
}

func reelsFor(r Request, pool history.Pool) ([]float64, error) {
	for _, g := range r.ReelsG {
		if !(g >= 1 && g <= policy.MaxReelG) {
			return nil, fmt.Errorf("a reel of %v g is out of range: give --reel-grams 1 to %d", g, policy.MaxReelG)
		}
	}
	switch {
	case len(r.ReelsG) > 0:
		return r.ReelsG, nil
	case pool.Setup.ReelG > 0:
		return []float64{pool.Setup.ReelG}, nil
	}
	return nil, errors.New("the reel size is missing: give --reel-grams the filament on a new reel, such as 1000")
}
