package inventory

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// fullnessG is how far a reading lies above a new reel, and how far it may.
func (inv *Inventory) fullnessG(f books.Filament, pool *layout.Pool, r api.Reading) (gapG, boundG float64) {
	s := inv.spoolOf(f, pool)
	return r.GrossG - s.grams - f.ReelG, r.ErrorG + s.errorG + slackG + 4*fillSDG
}

func (inv *Inventory) looksNew(f books.Filament, pool *layout.Pool, r api.Reading) bool {
	gapG, boundG := inv.fullnessG(f, pool, r)
	return math.Abs(gapG) <= boundG
}

func (inv *Inventory) tooHeavy(f books.Filament, pool *layout.Pool, r api.Reading) bool {
	gapG, boundG := inv.fullnessG(f, pool, r)
	return gapG > boundG
}

// spoolPool is a pool whose empty spool a reading could be, or nil.
func (inv *Inventory) spoolPool(slot *layout.Slot, r api.Reading) *layout.Pool {
	var pools []*layout.Pool
	if reel := inv.present(slot); reel != nil {
		pools = append(pools, inv.layout.Pool(reel.Pool))
	}
	for _, wish := range inv.SpoolWishes() {
		pools = append(pools, wish.Pool)
	}
	pools = append(pools, inv.layout.Pool(inv.books.Slots[slot.Name].LastPool), inv.expectedPool(slot))
	for _, pool := range append(pools, inv.poolsFor(slot)...) {
		if pool != nil && inv.couldBeSpool(pool, r) {
			return pool
		}
	}
	return nil
}

func (inv *Inventory) couldBeSpool(pool *layout.Pool, r api.Reading) bool {
	s := inv.spoolOf(FilamentOf(pool), pool)
	return r.GrossG >= emptyG && math.Abs(r.GrossG-s.grams) <= r.ErrorG+s.errorG+slackG+s.grams/2
}

// lookalikes are the known reels that are off their slots and match a reading.
func (inv *Inventory) lookalikes(slot *layout.Slot, r api.Reading) []*books.Reel {
	var reels []*books.Reel
	for _, reel := range inv.books.SortedReels() {
		if inv.couldBe(reel, r) && inv.mayBeAway(reel, slot) {
			reels = append(reels, reel)
		}
	}
	return reels
}

// mayBeAway reports whether a reel could have come from where the books have it to another scale.
func (inv *Inventory) mayBeAway(reel *books.Reel, to *layout.Slot) bool {
	if reel.Shelf || reel.Slot == to.Name {
		return reel.Shelf
	}
	own := inv.layout.Slot(reel.Slot)
	if !inv.HasScale(own) {
		wanted := to.IsStation() || inv.books.Slots[to.Name].Swap.Load == reel.ID
		return wanted && inv.books.DrawingFrom(own.Name) == nil
	}
	there, settled := inv.Settled(own)
	return inv.bare(own) || settled && !inv.stillThere(own, there)
}

// unlikelyReels are the few that a person may still know it to be: the one
// scanned, those that were booked as thrown away, and the shelved ones that come
// nearest. Such a reel may have been printed from since, or the scale calibrated anew.
func (inv *Inventory) unlikelyReels(slot *layout.Slot, r api.Reading, scanned *books.Reel) []*books.Reel {
	const shelved, departed, recalibration = 3, 2, 0.1
	var reels []*books.Reel
	for _, reel := range inv.books.SortedReels() {
		pool := inv.layout.Pool(reel.Pool)
		if !reel.Shelf || reel == scanned || !inv.accepts(slot, pool) || inv.couldBe(reel, r) {
			continue
		}
		roomG := recalibration*reel.GrossG + inv.spoolUnder(reel).errorG
		if inv.within(reel, r, reel.GrossG, roomG) || inv.couldHaveJammed(reel, r) {
			reels = append(reels, reel)
		}
	}
	slices.SortStableFunc(reels, func(a, b *books.Reel) int {
		return cmp.Compare(math.Abs(a.GrossG-r.GrossG), math.Abs(b.GrossG-r.GrossG))
	})
	reels = reels[:min(len(reels), shelved)]
	most := len(reels) + departed
	for i := len(inv.books.Departed) - 1; i >= 0 && len(reels) < most; i-- {
		reel := &inv.books.Departed[i].Reel
		if reel != scanned && !reel.Spent && inv.accepts(slot, inv.layout.Pool(reel.Pool)) && inv.couldBe(reel, r) {
			reels = append(reels, reel)
		}
	}
	if scanned != nil {
		reels = append(reels, scanned)
	}
	return reels
}
