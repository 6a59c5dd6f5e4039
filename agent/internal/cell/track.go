package cell

import (
	"fmt"
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/scale"
)

const (
	emptyG = scale.BareG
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
	// lifted is the reel that was seen to come off, while the scale stays bare.
	lifted int
	print  printWatch
}

// settled returns a slot's reading if it is of a reel at rest, and no older than the cell wants.
func (c *Cell) settled(slot *Slot) (api.Reading, bool) {
	live := c.scales[slot.Name]
	return live.report.Reading, slot.HasScale && live.report.State == api.ScaleSettled &&
		live.report.Epoch == live.epoch && c.books.printingFrom(slot.Name) == nil
}

// bare reports whether a slot's scale has nothing on it. That shows long before
// it has settled, so even a quick swap is seen.
func (c *Cell) bare(slot *Slot) bool {
	live := c.scales[slot.Name]
	if r, settled := c.settled(slot); settled {
		return r.GrossG < emptyG
	}
	return live.report.Bare && live.report.Epoch == live.epoch && c.books.printingFrom(slot.Name) == nil
}

// couldBe reports whether a reading is what a reel should weigh by now.
func couldBe(reel *api.Reel, r api.Reading) bool {
	below, above := 0.0, 0.0
	if u := reel.Unweighed; u != nil {
		below, above = u.UpToG+useTolerance*(u.ExtrudedG+u.UpToG), useTolerance*u.ExtrudedG
	}
	return within(reel, r, below, above)
}

// couldHaveJammed also allows for a print that took nothing from the reel, or too much.
func couldHaveJammed(reel *api.Reel, r api.Reading) bool {
	u := reel.Unweighed
	return u != nil && within(reel, r, u.UpToG+3*useTolerance*(u.ExtrudedG+u.UpToG), u.ExtrudedG)
}

func within(reel *api.Reel, r api.Reading, belowG, aboveG float64) bool {
	gapG, boundG := r.GrossG-reel.GrossG, r.ErrorG+reel.ErrorG+slackG
	return r.GrossG >= emptyG && gapG >= -belowG-boundG && gapG <= aboveG+boundG
}

// stillThere reports whether a reading is of the reel that the books have in a slot.
func (c *Cell) stillThere(slot *Slot, r api.Reading) bool {
	reel := c.books.reelIn(slot.Name)
	return reel != nil && (couldBe(reel, r) || c.scales[slot.Name].watched && couldHaveJammed(reel, r))
}

// trackReels makes the books follow the scales wherever there is no doubt.
func (c *Cell) trackReels() {
	// After a power cut, a reel can only be traced once every scale has spoken.
	if c.starting() {
		return
	}
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		live, reel := c.scales[slot.Name], c.books.reelIn(slot.Name)
		switch r, settled := c.settled(slot); {
		case c.bare(slot):
			live.watched, live.spoolSeen = true, false
			if reel != nil {
				live.lifted = reel.ID
				c.emit(reelEvent(api.ReelRemoved, reel))
			}
			c.weighLifted(slot)
		case !settled:
		case c.stillThere(slot, r):
			c.reweigh(reel, r, live.watched)
			live.watched = true
		default:
			live.lifted = 0
			if q := c.examine(slot, r); q != nil && q.sure {
				c.identify(slot, r, q.choices[0].Action)
			}
		}
	}
}

// weighLifted takes the zero's drift out of a reel that has just come off, and so out of the waste.
func (c *Cell) weighLifted(slot *Slot) {
	live := c.scales[slot.Name]
	reel, liftedG := c.books.Reels[live.lifted], live.report.LiftedG
	if reel == nil || !reel.Shelf || reel.Slot != slot.Name || reel.Unweighed != nil || liftedG == 0 {
		return
	}
	// A wider gap is not drift, but a hand that was on the reel.
	if gapG := math.Abs(liftedG - reel.GrossG); gapG > 1 && gapG <= reel.ErrorG+live.report.ErrorG {
		c.weigh(reel, api.Reading{GrossG: liftedG, ErrorG: reel.ErrorG})
	}
}

// reweigh books a reading of a reel that has stayed put, if it is news.
func (c *Cell) reweigh(reel *api.Reel, r api.Reading, watched bool) {
	gapG := r.GrossG - reel.GrossG
	stepped := reel.Unweighed == nil && math.Abs(gapG) > r.ErrorG+reel.ErrorG+1
	if stepped && !watched {
		c.raise(api.Alarm{
			Key: "step:" + reel.Slot, Sticky: true,
			Text: fmt.Sprintf("The scale of slot %s reads %+.0f g since it was last on. If its reel is the same, take that off and zero the scale.", reel.Slot, gapG),
		})
	}
	spoolG, spoolErrorG := c.spoolUnder(reel)
	switch {
	case reel.Unweighed != nil, gapG < -max(r.ErrorG, 1):
		c.weigh(reel, r)
	case stepped: // filament does not grow, so the books keep the lower weight
	case gapG > max(r.ErrorG, 1), r.ErrorG+2 <= reel.ErrorG:
		c.weigh(reel, r)
	}
	if reel.SpoolG != spoolG || reel.SpoolErrorG != spoolErrorG { // the config has changed
		c.respool(reel, spoolG, spoolErrorG)
	}
}

// weigh books a settled reading of a reel.
func (c *Cell) weigh(reel *api.Reel, r api.Reading) {
	spoolG, spoolErrorG := c.spoolUnder(reel)
	w := netWeight(r, spoolG, spoolErrorG)
	e := reelEvent(api.ReelWeighed, reel)
	e.Weight, e.CorrectionG = &w, round(reel.Grams-w.Grams)
	if u := reel.Unweighed; u != nil {
		lostG := round(reel.GrossG + u.ExtrudedG - r.GrossG)
		e.Job = u.Job
		if u.UpToG > 0 {
			bookInterrupted(&e, u)
		} else {
			e.Check = &api.Check{PredictedG: u.ExtrudedG, MeasuredG: lostG}
			if math.Abs(lostG-u.ExtrudedG) > r.ErrorG+reel.ErrorG+slackG+useTolerance*u.ExtrudedG {
				c.raiseJam(reel.Slot, u.Printer, u.ExtrudedG, lostG)
			}
		}
	}
	c.emit(e)
}

// bookInterrupted puts what a reel has lost down to a print that the agent did not see end.
func bookInterrupted(e *api.Event, u *api.Unweighed) {
	if u.UpToG > 0 {
		failedG := min(max(e.CorrectionG, 0), u.UpToG)
		e.Uses = []api.Use{{Slot: e.Slot, Pool: e.Pool, Reel: e.Reel, Grams: failedG}}
		e.CorrectionG = round(e.CorrectionG - failedG)
	}
}

func netWeight(r api.Reading, spoolG, spoolErrorG float64) api.Weight {
	return api.Weight{
		Grams: round(max(0, r.GrossG-spoolG)), ErrorG: round(r.ErrorG), GrossG: round(r.GrossG), SpoolG: spoolG, SpoolErrorG: spoolErrorG,
	}
}
