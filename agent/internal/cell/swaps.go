package cell

import "github.com/lastgram/lastgram/agent/api"

// keepableShare of a reel is too much to call waste without asking.
const keepableShare = 0.25

// takeOver books what happens to a slot's old reels when another one arrives.
func (c *Cell) takeOver(slot *Slot, arriving *api.Reel) {
	if old := c.books.reelIn(slot.Name); old != nil {
		c.emit(reelEvent(api.ReelRemoved, old))
	}
	for _, old := range c.books.sortedReels() {
		swappedOut := old != arriving && old.Shelf && old.Slot == slot.Name && old.Fate == api.FateSwapped
		if swappedOut && old.Grams <= keepableShare*c.layout.pool(slot.Pool).ReelG && !c.onAnotherScale(old, slot) {
			c.discard(old)
		}
	}
}

// onAnotherScale reports whether a reel may just have been moved, which is never waste.
func (c *Cell) onAnotherScale(reel *api.Reel, from *Slot) bool {
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		r, settled := c.settled(slot)
		if slot != from && settled && couldBe(reel, r) && !c.stillThere(slot, r) {
			return true
		}
	}
	return false
}

func (c *Cell) discard(reel *api.Reel) {
	e := reelEvent(api.ReelDiscarded, reel)
	e.WasteG, e.CorrectionG = new(max(reel.Grams, 0)), min(reel.Grams, 0)
	if reel.Label != (api.Label{}) {
		e.Label = new(reel.Label)
	}
	c.emit(e)
}

func (c *Cell) load(slot *Slot, w api.Weight, isNew bool) {
	c.takeOver(slot, nil)
	c.emit(api.Event{Type: api.ReelLoaded, Slot: slot.Name, Pool: slot.Pool, Reel: c.books.LastReel + 1, Weight: &w, New: isNew})
}

func (c *Cell) putBack(slot *Slot, reel *api.Reel) {
	if !reel.Shelf {
		c.emit(reelEvent(api.ReelRemoved, reel))
	}
	c.takeOver(slot, reel)
	c.emit(api.Event{Type: api.ReelReturned, Slot: slot.Name, Pool: slot.Pool, Reel: reel.ID})
}

func reelEvent(kind api.EventType, reel *api.Reel) api.Event {
	return api.Event{Type: kind, Slot: reel.Slot, Pool: reel.Pool, Reel: reel.ID}
}
