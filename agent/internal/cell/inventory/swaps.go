package inventory

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// keepableShare of a reel is too much to call waste without asking.
const keepableShare = 0.25

// takeOver books what happens to a slot's old reels when another one arrives.
func (inv *Inventory) takeOver(slot *layout.Slot, arriving *books.Reel) {
	if old := inv.books.ReelIn(slot.Name); old != nil {
		inv.books.Record(old.Event(api.ReelRemoved))
	}
	for _, old := range inv.books.SortedReels() {
		swappedOut := old != arriving && old.Shelf && old.Slot == slot.Name && old.Fate == api.FateSwapped
		if swappedOut && old.Grams <= keepableShare*inv.layout.Pool(slot.Pool).ReelG && !inv.onAnotherScale(old, slot) {
			inv.discard(old)
		}
	}
}

// onAnotherScale reports whether a reel may just have been moved, which is never waste.
func (inv *Inventory) onAnotherScale(reel *books.Reel, from *layout.Slot) bool {
	for i := range inv.layout.Slots {
		slot := &inv.layout.Slots[i]
		r, settled := inv.Settled(slot)
		if slot != from && settled && couldBe(reel, r) && !inv.stillThere(slot, r) {
			return true
		}
	}
	return false
}

func (inv *Inventory) discard(reel *books.Reel) {
	e := reel.Event(api.ReelDiscarded)
	e.WasteG, e.CorrectionG = new(max(reel.Grams, 0)), min(reel.Grams, 0)
	if reel.Label != (books.Label{}) {
		e.Label = new(api.Label(reel.Label))
	}
	inv.books.Record(e)
}

func (inv *Inventory) load(slot *layout.Slot, w api.Weight, isNew bool) {
	inv.takeOver(slot, nil)
	inv.books.Record(api.Event{Type: api.ReelLoaded, Slot: slot.Name, Pool: slot.Pool, Reel: inv.books.LastReel + 1, Weight: &w, New: isNew})
}

func (inv *Inventory) putBack(slot *layout.Slot, reel *books.Reel) {
	if !reel.Shelf {
		inv.books.Record(reel.Event(api.ReelRemoved))
	}
	inv.takeOver(slot, reel)
	inv.books.Record(api.Event{Type: api.ReelReturned, Slot: slot.Name, Pool: slot.Pool, Reel: reel.ID})
}
