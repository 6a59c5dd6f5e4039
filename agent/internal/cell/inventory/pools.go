package inventory

import (
	"cmp"
	"encoding/json"
	"hash/fnv"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/policy"
)

// defaultRisk is that of a filament which is added to a cell whose config has none.
const defaultRisk = 0.001

// buildPools gives the layout the config's pools, with what people have added,
// edited and taught since.
func (inv *Inventory) buildPools() {
	pools := slices.Clone(inv.configured)
	for i := range pools {
		book := inv.books.Pools[pools[i].Name]
		if book.Spec != nil && book.Over == fingerprint(&pools[i]) {
			pools[i] = withSpec(pools[i], book.Spec)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(inv.books.Pools)) {
		if book := inv.books.Pools[name]; book.Spec != nil && book.Over == "" && inv.configuredPool(name) == nil {
			pools = append(pools, withSpec(inv.addedPool(name), book.Spec))
		}
	}
	for i := range pools {
		for _, learned := range inv.books.Pools[pools[i].Name].Learned {
			pools[i].MaterialAliases = withAlias(pools[i].MaterialAliases, learned.Material)
			pools[i].ColourAliases = withAlias(pools[i].ColourAliases, learned.Colour)
		}
	}
	inv.layout.Pools, inv.poolsSeq = pools, inv.books.PoolsSeq
	inv.devices.Revision++
}

// RefreshPools follows any event that has changed what the pools are.
func (inv *Inventory) RefreshPools() {
	if inv.poolsSeq != inv.books.PoolsSeq {
		inv.buildPools()
	}
}

func withAlias(aliases []string, alias string) []string {
	if alias == "" || slices.Contains(aliases, alias) {
		return aliases
	}
	return append(slices.Clip(aliases), alias)
}

func (inv *Inventory) configuredPool(name string) *layout.Pool {
	if i := slices.IndexFunc(inv.configured, func(p layout.Pool) bool { return p.Name == name }); i >= 0 {
		return &inv.configured[i]
	}
	return nil
}

// addedPool is a pool before its filament is filled in. It is guarded as the config's first is.
func (inv *Inventory) addedPool(name string) layout.Pool {
	p := layout.Pool{Name: name, Added: true, RunoutRisk: defaultRisk}
	p.Spool.ErrorG = catalogueSpoolErrorG
	p.Floor, _ = policy.FloorNamed("good") // it is built in
	if len(inv.configured) > 0 {
		first := &inv.configured[0]
		p.Floor, p.RunoutRisk = first.Floor, first.RunoutRisk
		p.LongestWait = first.LongestWait
	}
	return p
}

func withSpec(p layout.Pool, s *api.FilamentSpec) layout.Pool {
	p.Material, p.Colour = s.Material, s.Colour
	p.MaterialAliases, p.ColourAliases = s.MaterialAliases, s.ColourAliases
	p.DiameterMM, p.Density = s.DiameterMM, s.Density
	p.ReelG, p.PricePerKg = s.ReelG, s.PricePerKg
	p.Spool.Name, p.Spool.Grams = cmp.Or(s.Spool, p.Name), s.SpoolG
	p.OpenReels, p.Midway = s.OpenReels, s.Midway
	p.DryAfter = time.Duration(s.DryAfterDays * 24 * float64(time.Hour))
	return p
}

// Spec is a pool as a person edits it.
func Spec(p *layout.Pool) api.FilamentSpec {
	return api.FilamentSpec{
		Material: p.Material, Colour: p.Colour, MaterialAliases: p.MaterialAliases, ColourAliases: p.ColourAliases,
		DiameterMM: p.DiameterMM, Density: p.Density, ReelG: p.ReelG, Spool: p.Spool.Name, SpoolG: p.Spool.Grams,
		PricePerKg: p.PricePerKg, OpenReels: p.OpenReels, DryAfterDays: p.DryAfter.Hours() / 24, Midway: p.Midway,
	}
}

// fingerprint changes whenever a pool's entry in the config does.
func fingerprint(p *layout.Pool) string {
	spec, _ := json.Marshal(Spec(p)) // it holds only text and finite numbers
	hash := fnv.New64a()
	_, _ = hash.Write(spec) // a hash takes every write
	return strconv.FormatUint(hash.Sum64(), 36)
}

// FilamentOf is what a new reel of a pool is.
func FilamentOf(p *layout.Pool) books.Filament {
	return books.Filament{
		Material: p.Material, Colour: p.Colour, DiameterMM: p.DiameterMM, Density: p.Density, ReelG: p.ReelG,
		Spool: p.Spool.Name, SpoolG: p.Spool.Grams, SpoolErrorG: p.Spool.ErrorG,
	}
}

// home is the pool that a filament belongs to, or nil. It is the present one, if that will do.
func (inv *Inventory) home(kind filament.Kind, present string) *layout.Pool {
	var best *layout.Pool
	bestRank := -1
	for i := range inv.layout.Pools {
		pool := &inv.layout.Pools[i]
		own := pool.Kind()
		// What people have matched files to says nothing of reels.
		for _, learned := range inv.books.Pools[pool.Name].Learned {
			own.MaterialAliases = slices.DeleteFunc(slices.Clone(own.MaterialAliases), func(a string) bool { return a == learned.Material })
			own.ColourAliases = slices.DeleteFunc(slices.Clone(own.ColourAliases), func(a string) bool { return a == learned.Colour })
		}
		if !own.Holds(kind) {
			continue
		}
		if pool.Name == present {
			return pool
		}
		if likeness, _ := own.CompareColour(kind.Colour); int(likeness) > bestRank {
			best, bestRank = pool, int(likeness)
		}
	}
	return best
}

// followRenames merges each pool that the config has dropped, or that it now
// has under another name, into the config's pool of the same filament.
func (inv *Inventory) followRenames() {
	for _, name := range slices.Sorted(maps.Keys(inv.books.Pools)) {
		old := inv.books.Pools[name].Setup
		if inv.configuredPool(name) != nil || old.Material == "" {
			continue
		}
		was := filament.Kind{Material: old.Material, Colour: old.Colour, DiameterMM: old.DiameterMM}
		i := slices.IndexFunc(inv.configured, func(p layout.Pool) bool {
			kind := p.Kind()
			return kind.Holds(was) && was.Holds(kind)
		})
		if i >= 0 {
			inv.books.Record(api.Event{Type: api.PoolRenamed, Pool: inv.configured[i].Name, From: name})
		}
	}
	inv.RefreshPools()
}

// regroupReels puts each reel in the pool of its own filament. Where there is
// none it adds one, so that the reel can still be used.
func (inv *Inventory) regroupReels() {
	for _, reel := range inv.books.SortedReels() {
		inv.regroup(reel)
	}
}

func (inv *Inventory) regroup(reel *books.Reel) {
	inv.moveTo(reel, inv.poolFor(reel.Filament, reel.Pool))
}

func (inv *Inventory) moveTo(reel *books.Reel, pool *layout.Pool) {
	if pool.Name != reel.Pool {
		e := reel.Event(api.ReelRegrouped)
		e.Pool, e.From = pool.Name, reel.Pool
		inv.books.Record(e)
	}
}

// poolFor is home, but adds a pool where there is none.
func (inv *Inventory) poolFor(f books.Filament, present string) *layout.Pool {
	if pool := inv.home(f.Kind(), present); pool != nil {
		return pool
	}
	spec := api.FilamentSpec{
		Material: f.Material, Colour: f.Colour, DiameterMM: f.DiameterMM, Density: f.Density, ReelG: f.ReelG, Spool: f.Spool, SpoolG: f.SpoolG,
	}
	inv.fillIn(&spec)
	spec.Density = cmp.Or(spec.Density, usualDensity)
	// A pool that the config has dropped keeps its name, and so its totals.
	name := present
	if name == "" || inv.layout.Pool(name) != nil {
		name = inv.freeName(&spec)
	}
	inv.books.Record(api.Event{Type: api.FilamentSet, Pool: name, Spec: &spec})
	inv.RefreshPools()
	return inv.layout.Pool(name)
}
