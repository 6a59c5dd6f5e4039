package inventory

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// keepableShare of a reel is too much to call waste without asking.
const keepableShare = 0.25

// WorthKeeping reports whether a reel holds too much to be thrown away unasked.
func WorthKeeping(reel *books.Reel) bool { return reel.Grams > keepableShare*reel.Filament.ReelG }

// takeOver books what happens to a slot's old reels when another one arrives.
func (inv *Inventory) takeOver(slot *layout.Slot, arriving *books.Reel) {
	if old := inv.books.ReelIn(slot.Name); old != nil {
		inv.books.Record(old.Event(api.ReelRemoved))
	}
	for _, old := range inv.books.SortedReels() {
		swappedOut := old != arriving && old.Shelf && old.Slot == slot.Name && old.Fate == api.FateSwapped
		if swappedOut && !WorthKeeping(old) && !inv.onAnotherScale(old, slot) {
			inv.discard(old)
		}
	}
}

// onAnotherScale reports whether a reel may just have been moved, which is never waste.
func (inv *Inventory) onAnotherScale(reel *books.Reel, from *layout.Slot) bool {
	for i := range inv.layout.Slots {
		slot := &inv.layout.Slots[i]
		r, settled := inv.Settled(slot)
		if slot != from && settled && inv.couldBe(reel, r) && !inv.stillThere(slot, r) {
			return true
		}
	}
	return false
}

func (inv *Inventory) discard(reel *books.Reel) {
	e := labelledEvent(api.ReelDiscarded, reel)
	e.WasteG, e.CorrectionG = new(max(reel.Grams, 0)), min(reel.Grams, 0)
	inv.books.Record(e)
}

func labelledEvent(kind api.EventType, reel *books.Reel) api.Event {
	e := reel.Event(kind)
	if reel.Label != (books.Label{}) {
		e.Label = new(api.Label(reel.Label))
	}
	return e
}

// load enters a reel in the books, from a draft with its pool, filament and label.
// Without a slot, or at a station, it goes to the shelf.
func (inv *Inventory) load(slot *layout.Slot, draft *books.Reel, w books.Weight, isNew bool) *books.Reel {
	e := api.Event{Type: api.ReelLoaded, Pool: draft.Pool, Weight: new(api.Weight(w)), New: isNew, Filament: new(api.Filament(draft.Filament))}
	if slot != nil && !slot.IsStation() {
		inv.takeOver(slot, nil)
		e.Slot = slot.Name
	}
	e.Reel = inv.books.LastReel + 1
	inv.books.Record(e)
	reel := inv.books.Reels[e.Reel]
	if draft.Label != (books.Label{}) {
		inv.recordName(reel, draft.Label, draft.Filament)
	}
	return reel
}

// putBack moves a known reel to a slot, or to the shelf by way of a station.
func (inv *Inventory) putBack(slot *layout.Slot, id int) *books.Reel {
	if d := inv.books.DepartedReel(id); d != nil {
		inv.restore(*d)
	}
	reel := inv.books.Reels[id]
	if !reel.Shelf && reel.Slot == slot.Name {
		return reel
	}
	if !reel.Shelf {
		inv.books.Record(reel.Event(api.ReelRemoved))
	}
	if slot.IsStation() {
		if reel.Fate == api.FateUnknown {
			inv.books.Record(reel.Event(api.ReelKept))
		}
		return reel
	}
	inv.takeOver(slot, reel)
	inv.books.Record(api.Event{Type: api.ReelReturned, Slot: slot.Name, Pool: reel.Pool, Reel: id})
	return reel
}

// restore brings a reel that has left the books back to the shelf.
func (inv *Inventory) restore(d books.Departed) {
	e := labelledEvent(api.ReelRestored, &d.Reel)
	e.Undoes, e.CorrectionG = d.Seq, 0-d.CorrectionG
	if d.Gone {
		e.GoneG = &d.Grams
	} else {
		e.WasteG = &d.Grams
	}
	inv.books.Record(e)
	inv.regroup(inv.books.Reels[d.Reel.ID])
}

// checkLoadable refuses a known reel that cannot be in a slot.
func (inv *Inventory) checkLoadable(slot *layout.Slot, reel *books.Reel, id int) error {
	if reel == nil {
		return reason.Reason{Code: reason.NotOnShelf, Reel: reason.Reel{ID: id}}
	}
	if job := inv.books.DrawingFrom(reel.Slot); job != nil && !reel.Shelf && reel.Slot != slot.Name {
		return reason.Reason{Code: reason.ReelPrinting, Reel: reel.Ref(), Slot: reel.Slot, Job: job.ID}
	}
	// A label may be scanned at a scale before its reel is moved, but an entered load is booked at once.
	if own := inv.layout.Slot(reel.Slot); own != nil && own != slot && !reel.Shelf && !inv.HasScale(slot) {
		if r, settled := inv.Settled(own); settled && inv.couldBe(reel, r) {
			return reason.Reason{Code: reason.StillOnScale, Reel: reel.Ref(), Slot: reel.Slot}
		}
	}
	if pool := inv.layout.Pool(reel.Pool); !inv.accepts(slot, pool) && inv.present(slot) != reel {
		return reason.Reason{Code: reason.SlotRefuses, Slot: slot.Name, Pool: pool}
	}
	return nil
}
