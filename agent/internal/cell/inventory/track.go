package inventory

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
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

// Settled returns a slot's reading if it is of a reel at rest, and no older than the cell wants.
func (inv *Inventory) Settled(slot *layout.Slot) (api.Reading, bool) {
	live := inv.scales[slot.Name]
	return live.Report.Reading, slot.HasScale && live.Report.State == api.ScaleSettled &&
		live.Report.Epoch == live.Epoch && inv.books.PrintingFrom(slot.Name) == nil
}

// bare reports whether a slot's scale has nothing on it. That shows long before
// it has settled, so even a quick swap is seen.
func (inv *Inventory) bare(slot *layout.Slot) bool {
	live := inv.scales[slot.Name]
	if r, settled := inv.Settled(slot); settled {
		return r.GrossG < emptyG
	}
	return live.Report.Bare && live.Report.Epoch == live.Epoch && inv.books.PrintingFrom(slot.Name) == nil
}

// couldBe reports whether a reading is what a reel should weigh by now.
func couldBe(reel *books.Reel, r api.Reading) bool {
	below, above := 0.0, 0.0
	if u := reel.Unweighed; u != nil {
		below, above = u.UpToG+useTolerance*(u.ExtrudedG+u.UpToG), useTolerance*u.ExtrudedG
	}
	return within(reel, r, below, above)
}

// couldHaveJammed also allows for a print that took nothing from the reel, or too much.
func couldHaveJammed(reel *books.Reel, r api.Reading) bool {
	u := reel.Unweighed
	return u != nil && within(reel, r, u.UpToG+3*useTolerance*(u.ExtrudedG+u.UpToG), u.ExtrudedG)
}

func within(reel *books.Reel, r api.Reading, belowG, aboveG float64) bool {
	gapG, boundG := r.GrossG-reel.GrossG, r.ErrorG+reel.ErrorG+slackG
	return r.GrossG >= emptyG && gapG >= -belowG-boundG && gapG <= aboveG+boundG
}

// stillThere reports whether a reading is of the reel that the books have in a slot.
func (inv *Inventory) stillThere(slot *layout.Slot, r api.Reading) bool {
	reel := inv.books.ReelIn(slot.Name)
	return reel != nil && (couldBe(reel, r) || inv.scales[slot.Name].watched && couldHaveJammed(reel, r))
}

// Track makes the books follow the scales wherever there is no doubt.
func (inv *Inventory) Track() {
	// After a power cut, a reel can only be traced once every scale has spoken.
	if inv.devices.Starting() {
		return
	}
	for i := range inv.layout.Slots {
		slot := &inv.layout.Slots[i]
		live, reel := inv.scales[slot.Name], inv.books.ReelIn(slot.Name)
		switch r, settled := inv.Settled(slot); {
		case inv.bare(slot):
			live.watched, live.spoolSeen = true, false
			if reel != nil {
				live.lifted = reel.ID
				inv.books.Record(reel.Event(api.ReelRemoved))
			}
			inv.weighLifted(slot)
		case !settled:
		case inv.stillThere(slot, r):
			inv.reweigh(reel, r, live.watched)
			live.watched = true
		default:
			live.lifted = 0
			if q := inv.examine(slot, r); q != nil && q.Sure {
				inv.identify(slot, r, q.Answers[0].Action(slot.Name))
			}
		}
	}
}

// weighLifted takes the zero's drift out of a reel that has just come off, and so out of the waste.
func (inv *Inventory) weighLifted(slot *layout.Slot) {
	live := inv.scales[slot.Name]
	reel, liftedG := inv.books.Reels[live.lifted], live.Report.LiftedG
	if reel == nil || !reel.Shelf || reel.Slot != slot.Name || reel.Unweighed != nil || liftedG == 0 {
		return
	}
	// A wider gap is not drift, but a hand that was on the reel.
	if gapG := math.Abs(liftedG - reel.GrossG); gapG > 1 && gapG <= reel.ErrorG+live.Report.ErrorG {
		inv.weigh(reel, api.Reading{GrossG: liftedG, ErrorG: reel.ErrorG})
	}
}

// reweigh books a reading of a reel that has stayed put, if it is news.
func (inv *Inventory) reweigh(reel *books.Reel, r api.Reading, watched bool) {
	gapG := r.GrossG - reel.GrossG
	stepped := reel.Unweighed == nil && math.Abs(gapG) > r.ErrorG+reel.ErrorG+1
	if stepped && !watched {
		inv.books.Raise(books.Alarm{Key: "step:" + reel.Slot, Sticky: true}, reason.Reason{Code: reason.ScaleStepped, Slot: reel.Slot, Grams: gapG})
	}
	spoolG, spoolErrorG := inv.spoolUnder(reel)
	switch {
	case reel.Unweighed != nil, gapG < -max(r.ErrorG, 1):
		inv.weigh(reel, r)
	case stepped: // filament does not grow, so the books keep the lower weight
	case gapG > max(r.ErrorG, 1), r.ErrorG+2 <= reel.ErrorG:
		inv.weigh(reel, r)
	}
	if reel.SpoolG != spoolG || reel.SpoolErrorG != spoolErrorG { // the config has changed
		inv.respool(reel, spoolG, spoolErrorG)
	}
}

// weigh books a settled reading of a reel.
func (inv *Inventory) weigh(reel *books.Reel, r api.Reading) {
	spoolG, spoolErrorG := inv.spoolUnder(reel)
	w := netWeight(r, spoolG, spoolErrorG)
	e := reel.Event(api.ReelWeighed)
	e.Weight, e.CorrectionG = &w, books.Round(reel.Grams-w.Grams)
	if u := reel.Unweighed; u != nil {
		lostG := books.Round(reel.GrossG + u.ExtrudedG - r.GrossG)
		e.Job = u.Job
		if u.UpToG > 0 {
			bookInterrupted(&e, u)
		} else {
			e.Check = &api.Check{PredictedG: u.ExtrudedG, MeasuredG: lostG}
			if math.Abs(lostG-u.ExtrudedG) > r.ErrorG+reel.ErrorG+slackG+useTolerance*u.ExtrudedG {
				inv.raiseJam(reel.Slot, u.Printer, u.ExtrudedG, lostG)
			}
		}
	}
	inv.books.Record(e)
}

// bookInterrupted puts what a reel has lost down to a print that the agent did not see end.
func bookInterrupted(e *api.Event, u *books.Unweighed) {
	if u.UpToG > 0 {
		failedG := min(max(e.CorrectionG, 0), u.UpToG)
		e.Uses = []api.Use{{Slot: e.Slot, Pool: e.Pool, Reel: e.Reel, Grams: failedG}}
		e.CorrectionG = books.Round(e.CorrectionG - failedG)
	}
}

func netWeight(r api.Reading, spoolG, spoolErrorG float64) api.Weight {
	return api.Weight{
		Grams: books.Round(max(0, r.GrossG-spoolG)), ErrorG: books.Round(r.ErrorG), GrossG: books.Round(r.GrossG), SpoolG: spoolG, SpoolErrorG: spoolErrorG,
	}
}
