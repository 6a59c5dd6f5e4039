package inventory

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// beyondDoubt reports whether a weight alone says what is on a slot's scale.
// It never does where that would change the slot's filament unasked.
func (inv *Inventory) beyondDoubt(slot *layout.Slot, r api.Reading, known []*books.Reel) bool {
	book, pool := inv.books.Slots[slot.Name], inv.expectedPool(slot)
	mistrusted := book.Ask || book.LastPool == "" && inv.books.RestoredSeq > 0 || inv.devices.Scales[slot.Name].Report.Doubtful
	if pool == nil || slot.IsStation() || mistrusted || len(known) > 1 {
		return false
	}
	// A doubted reel may have come down to any weight.
	doubted := func(reel *books.Reel) bool { return reel.Unsure && reel.GrossG+leanG > r.GrossG }
	if slices.ContainsFunc(inv.books.SortedReels(), doubted) || !inv.swapBelievable(slot, r) {
		return false
	}
	if len(known) == 1 {
		return inv.surelyKnown(known[0], book, pool, r) && inv.accepts(slot, inv.layout.Pool(known[0].Pool))
	}
	f := FilamentOf(pool)
	s := inv.spoolOf(f, pool)
	own := inv.layout.OwnPool(slot) == pool
	// The first reel in a slot is what the config says, but only a known spool tells how full it is.
	first := book.LastPool == "" && inv.spoolPool(slot, r) == nil && r.GrossG-s.grams < pool.ReelG
	// A reel that was looked for in vain, and written off, may have turned up there.
	writtenOff := slices.ContainsFunc(inv.books.Departed, func(d books.Departed) bool { return d.Gone && inv.couldBe(&d.Reel, r) })
	expectedNew := (own || book.Swap.ForNewReel()) && inv.looksNew(f, pool, r)
	return s.samples > 0 && (expectedNew || own && first && !writtenOff)
}

// swapBelievable reports whether the reel that the books have in a slot may have left it. On a
// scale that was never seen empty, a swap must have been asked for or have gone
// unseen, and the step must be too big for something leaning.
func (inv *Inventory) swapBelievable(slot *layout.Slot, r api.Reading) bool {
	present := inv.present(slot)
	if present == nil {
		return true
	}
	expected := !inv.tracked[slot.Name].watched || inv.books.Slots[slot.Name].Swap.Job != 0
	return expected && math.Abs(r.GrossG-present.GrossG) > leanG && !inv.couldHaveJammed(present, r)
}

// surelyKnown reports whether the one known reel that matches a reading must be
// what is on the scale, where a reel of that pool is expected.
func (inv *Inventory) surelyKnown(reel *books.Reel, book books.Slot, pool *layout.Pool, r api.Reading) bool {
	s := inv.spoolOf(FilamentOf(pool), pool)
	asFullAsNew := math.Abs(r.GrossG-s.grams-pool.ReelG) <= s.errorG+r.ErrorG+sigmas*fillSDG
	// An unused reel and a new one are the same to the books, unless the person was sent for a new one.
	unused := reel.Pool == pool.Name && reel.New && reel.Jobs == 0 && !book.Swap.ForNewReel()
	sameFilament := reel.Pool == pool.Name || reel.Pool == book.LastPool
	return sameFilament && (book.Swap.Load == reel.ID || !asFullAsNew || unused)
}
