package cell

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	// emptyG is under the lightest spool sold, and over what lingers after unloading.
	emptyG = 45
	// slackG is how far, beyond both error bounds, a reel may wander and still be itself.
	slackG = 20
	// useTolerance is how far a print's weight may be from its extrusion without an alarm.
	useTolerance = 0.1
	// leanG is more than a taut filament or a resting hand adds to a reel.
	leanG = 300
)

// tracking is what the cell remembers of a scale between readings.
type tracking struct {
	// watched is set while the scale has had the slot's reel in sight without a break.
	watched bool
	// spoolSeen is set while an empty spool, already weighed, lies on the scale.
	spoolSeen bool
}

// settled returns a slot's reading if it is of a reel at rest, and no older than the cell wants.
func (c *Cell) settled(slot *Slot) (api.Reading, bool) {
	scale := c.scales[slot.Name]
	return scale.report.Reading, slot.HasScale && scale.report.State == api.ScaleSettled &&
		scale.report.Epoch == scale.epoch && c.books.printingFrom(slot.Name) == nil
}

// couldBe reports whether a reading is what a reel might weigh by now.
func couldBe(reel *api.Reel, r api.Reading) bool {
	below, above := 0.0, 0.0
	if u := reel.Unweighed; u != nil {
		// It may have jammed and lost nothing, or lost more than was extruded.
		below, above = u.UpToG+3*useTolerance*(u.ExtrudedG+u.UpToG), u.ExtrudedG
	}
	gapG, boundG := r.GrossG-reel.GrossG, r.ErrorG+reel.ErrorG+slackG
	return r.GrossG >= emptyG && gapG >= -below-boundG && gapG <= above+boundG
}

// trackReels makes the books follow the settled scales wherever there is no doubt.
func (c *Cell) trackReels() {
	// After a power cut, a reel can only be traced once every scale has spoken.
	if c.starting() {
		return
	}
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		r, settled := c.settled(slot)
		if !settled {
			continue
		}
		scale, reel := c.scales[slot.Name], c.books.reelIn(slot.Name)
		switch {
		case r.GrossG < emptyG:
			scale.watched, scale.spoolSeen = true, false
			if reel != nil {
				c.emit(reelEvent(api.ReelRemoved, reel))
			}
		case reel != nil && couldBe(reel, r):
			scale.watched = true
			if reel.Unweighed != nil || math.Abs(r.GrossG-reel.GrossG) > max(r.ErrorG, 1) {
				c.weigh(reel, r)
			}
		default:
			if q := c.examine(slot, r); q != nil && q.sure {
				c.identify(slot, r, q.choices[0].Action)
			}
		}
	}
}

// weigh books a settled reading of a reel.
func (c *Cell) weigh(reel *api.Reel, r api.Reading) {
	w := reel.Weight
	w.GrossG, w.ErrorG, w.Grams = round(r.GrossG), round(r.ErrorG), round(max(0, r.GrossG-reel.SpoolG))
	e := reelEvent(api.ReelWeighed, reel)
	e.Weight, e.CorrectionG = &w, round(reel.Grams-w.Grams)
	if u := reel.Unweighed; u != nil {
		lostG := round(reel.GrossG + u.ExtrudedG - r.GrossG)
		e.Job = u.Job
		if u.UpToG > 0 {
			failedG := min(max(e.CorrectionG, 0), u.UpToG)
			e.Uses = []api.Use{{Slot: reel.Slot, Pool: reel.Pool, Reel: reel.ID, Grams: failedG}}
			e.CorrectionG = round(e.CorrectionG - failedG)
		} else {
			e.Check = &api.Check{PredictedG: u.ExtrudedG, MeasuredG: lostG}
			if math.Abs(lostG-u.ExtrudedG) > r.ErrorG+reel.ErrorG+slackG+useTolerance*u.ExtrudedG {
				c.raiseJam(reel.Slot, u.Printer, u.ExtrudedG, lostG)
			}
		}
	}
	c.emit(e)
}

// takeOver books what happens to a slot's old reels when another one arrives.
func (c *Cell) takeOver(slot *Slot, arriving *api.Reel) {
	if old := c.books.reelIn(slot.Name); old != nil {
		c.emit(reelEvent(api.ReelRemoved, old))
	}
	for _, old := range c.books.sortedReels() {
		if old != arriving && old.Shelf && old.Slot == slot.Name && old.Fate == api.FateSwapped && !c.onAnotherScale(old, slot) {
			c.discard(old)
		}
	}
}

// onAnotherScale reports whether a reel may just have been moved, which is never waste.
func (c *Cell) onAnotherScale(reel *api.Reel, from *Slot) bool {
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		r, settled := c.settled(slot)
		if there := c.books.reelIn(slot.Name); slot != from && settled && couldBe(reel, r) && (there == nil || !couldBe(there, r)) {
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
