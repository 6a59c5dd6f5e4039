package books

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
)

func (b *Books) applyToPool(e *api.Event) {
	if e.Pool == "" {
		return
	}
	pool := b.Pools[e.Pool]
	switch e.Type {
	case api.PoolConfigured:
		if old := pool.Setup; old.Material != "" && !sameFilament(old, *e.Setup) {
			pool.Learned, pool.Sealed = nil, nil
			b.forgetChoicesOf(e.Pool)
			b.PoolsSeq = e.Seq
		}
		pool.Setup = *e.Setup
	case api.PoolRenamed:
		b.renamePool(e.From, e.Pool)
		return
	case api.FilamentSet:
		pool.Spec, pool.Over = e.Spec, e.From
		pool.Learned, b.PoolsSeq = nil, e.Seq
	case api.FilamentRemoved:
		b.forgetChoicesOf(e.Pool)
		delete(b.Pools, e.Pool)
		b.PoolsSeq = e.Seq
		return
	case api.AliasLearned:
		pool.Learned, b.PoolsSeq = append(slices.Clip(pool.Learned), *e.Wanted), e.Seq
	case api.SealedCounted:
		pool.Sealed = e.Count
	case api.PolicyChanged:
		pool.PolicyID = e.PolicyID
	case api.PolicyKept:
		pool.Rejected = e.PolicyID
	case api.ReelLoaded, api.ReelUnloaded:
		pool.countSealed(e)
	case api.ReelDiscarded:
		add(&pool.WasteG, *e.WasteG)
		pool.Emptied = e.Reel
	case api.ReelRestored:
		if e.WasteG != nil {
			add(&pool.WasteG, -*e.WasteG)
		}
		pool.Emptied = 0
	case api.SpoolLearned, api.SpoolSkipped:
		if e.Weight == nil || e.Weight.Source == api.FromScale {
			pool.Emptied = 0
		}
	default:
		return
	}
	b.Pools[e.Pool] = pool
}

func (p *Pool) countSealed(e *api.Event) {
	switch {
	case p.Sealed == nil || !e.New:
	case e.Type == api.ReelUnloaded:
		p.Sealed = new(*p.Sealed + 1)
	case *p.Sealed == 0: // so the count was wrong
		p.Sealed = nil
	default:
		p.Sealed = new(*p.Sealed - 1)
	}
}

func sameFilament(a, b api.PoolSetup) bool {
	kind := filament.Kind{Material: a.Material, Colour: a.Colour, DiameterMM: a.DiameterMM}
	return kind.Holds(filament.Kind{Material: b.Material, Colour: b.Colour, DiameterMM: b.DiameterMM})
}

// forgetChoicesOf drops what people chose for jobs when a pool held something else.
func (b *Books) forgetChoicesOf(pool string) {
	for _, job := range b.Queued() {
		job.Matches = slices.DeleteFunc(slices.Clone(job.Matches), func(m Match) bool { return m.Pool == pool })
		if slices.ContainsFunc(job.Picks, func(p Pick) bool { return p.Pool == pool }) {
			job.unassign(api.Waiting, "")
		}
		job.Seq = b.Seq
	}
}

func (b *Books) renamePool(from, to string) {
	old, pool := b.Pools[from], b.Pools[to]
	add(&pool.WasteG, old.WasteG)
	pool.Learned = slices.Concat(pool.Learned, old.Learned)
	pool.Sealed = cmp.Or(pool.Sealed, old.Sealed)
	b.Pools[to], b.PoolsSeq = pool, b.Seq
	delete(b.Pools, from)
	// A pool's type of spool has the pool's name, unless the config gives it another.
	if len(b.Spools[to]) == 0 && len(b.Spools[from]) > 0 {
		b.Spools[to] = b.Spools[from]
	}
	rename := func(name *string) {
		if *name == from {
			*name = to
		}
	}
	for _, reel := range b.Reels {
		rename(&reel.Pool)
	}
	for i := range b.Departed {
		rename(&b.Departed[i].Reel.Pool)
	}
	for name, slot := range b.Slots {
		rename(&slot.LastPool)
		rename(&slot.Swap.Pool)
		b.Slots[name] = slot
	}
	for _, job := range b.Jobs {
		job.Matches, job.Picks = slices.Clone(job.Matches), slices.Clone(job.Picks)
		for i := range job.Matches {
			rename(&job.Matches[i].Pool)
		}
		for i := range job.Picks {
			rename(&job.Picks[i].Pool)
		}
	}
}
