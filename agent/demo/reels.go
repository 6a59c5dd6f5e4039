package demo

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// sameWeightG is how close two weights must be to be taken for one reel's.
const sameWeightG = 12

// lift takes a holder's reel to the shelf.
func (p *physics) lift(name string) {
	p.change(func(w *world) {
		// One that the cell has never known is thrown away once another takes its place.
		w.throwAway(func(r reel) bool { return r.Number == 0 && r.From == name })
		h := w.holder(name)
		h.From = name
		w.Shelf = append(w.Shelf, h.reel)
		h.Loaded, h.reel = false, reel{}
	})
}

// load puts on a holder the reel that take finds.
func (p *physics) load(name string, take func(*world) reel) {
	p.change(func(w *world) {
		r := take(w)
		r.From = ""
		h := w.holder(name)
		h.Loaded, h.reel = true, r
		h.TestG = 0
		h.OffsetG = p.errors.ReadSDG * w.draw(p.seed, scaleStream).NormFloat64()
	})
}

// loadNew opens a reel, whose fill and spool differ a little from the stated ones.
func (p *physics) loadNew(name string, f filament) {
	p.load(name, func(w *world) reel {
		random := w.draw(p.seed, fillStream)
		r := f.reelWith(f.ReelG + p.errors.FillSDG*random.NormFloat64())
		r.SpoolG += spoolSDG * random.NormFloat64()
		r.Unused = true
		return r
	})
}

// loadKnown fetches one of the cell's reels, from the shelf or from another holder.
// A reel that a visitor has only typed in is taken to be as the books have it.
func (p *physics) loadKnown(name string, known api.Reel, f filament) {
	p.load(name, func(w *world) reel {
		for _, h := range w.holders() {
			if h.Loaded && h.Number == known.ID {
				r := h.reel
				h.Loaded, h.reel = false, reel{}
				return r
			}
		}
		at := slices.IndexFunc(w.Shelf, func(r reel) bool { return r.Number == known.ID })
		if at >= 0 {
			return w.takeFromShelf(at)
		}
		r := f.reelWith(known.Grams)
		r.Number = known.ID
		return r
	})
}

func (w *world) takeFromShelf(at int) reel {
	r := w.Shelf[at]
	w.Shelf = slices.Delete(w.Shelf, at, at+1)
	return r
}

// lastTakenFrom is the place on the shelf of the reel that came off a holder last, or -1.
func (w *world) lastTakenFrom(name string) int {
	for at, r := range slices.Backward(w.Shelf) {
		if r.From == name {
			return at
		}
	}
	return -1
}

func (w *world) throwAway(isWaste func(reel) bool) {
	for _, r := range w.Shelf {
		if isWaste(r) {
			w.WasteG += r.Grams
		}
	}
	w.Shelf = slices.DeleteFunc(w.Shelf, isWaste)
}

// followBooks does what goes without a prompt: it writes on each reel the number
// that the cell has given it, and throws away the reels that the cell has written off.
func (p *physics) followBooks(state *api.State) {
	isWrittenOff := func(r reel) bool { return r.Number != 0 && knownReel(state, r.Number) == nil }
	numberFor := func(h *holder) int {
		known := reelOn(state, h.Name)
		if !h.Loaded || known == nil || math.Abs(known.GrossG-h.grossG()) > sameWeightG {
			return 0
		}
		return known.ID
	}
	w := p.truth()
	needsNumber := slices.ContainsFunc(w.holders(), func(h *holder) bool { return h.Number == 0 && numberFor(h) != 0 })
	if !needsNumber && !slices.ContainsFunc(w.Shelf, isWrittenOff) {
		return
	}
	p.change(func(w *world) {
		for _, h := range w.holders() {
			h.Number = cmp.Or(h.Number, numberFor(h))
		}
		w.throwAway(isWrittenOff)
	})
}

// knownReel is the open reel with that number in the books, or nil.
func knownReel(state *api.State, number int) *api.Reel {
	for _, slot := range state.Slots {
		if slot.Reel != nil && slot.Reel.ID == number {
			return slot.Reel
		}
	}
	at := slices.IndexFunc(state.Shelf, func(r api.Reel) bool { return r.ID == number })
	if at < 0 {
		return nil
	}
	return &state.Shelf[at]
}

// reelOn is the reel that the books have on a holder, or nil.
func reelOn(state *api.State, name string) *api.Reel {
	for _, slot := range state.Slots {
		if slot.Name == name {
			return slot.Reel
		}
	}
	for _, station := range state.Stations {
		if station.Name == name {
			return knownReel(state, station.Reel)
		}
	}
	return nil
}

// readingOf is the latest word of a holder's scale.
func readingOf(state *api.State, name string) api.Reading {
	for _, slot := range state.Slots {
		if slot.Name == name {
			return slot.Scale
		}
	}
	at := slices.IndexFunc(state.Stations, func(s api.Station) bool { return s.Name == name })
	return state.Stations[at].Scale
}

// filamentOf is a pool as the cell has it, since visitors add their own. An unknown name gives the first.
func filamentOf(state *api.State, pool string) filament {
	at := max(0, slices.IndexFunc(state.Pools, func(p api.Pool) bool { return p.Name == pool }))
	spec := state.Pools[at].Spec
	return filament{
		Pool: state.Pools[at].Name, Material: spec.Material, Colour: spec.Colour, DiameterMM: spec.DiameterMM, Density: spec.Density,
		ReelG: spec.ReelG, SpoolG: cmp.Or(spec.SpoolG, smallSpoolG),
	}
}
