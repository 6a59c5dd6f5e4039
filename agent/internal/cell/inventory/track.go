package inventory

import (
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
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
	// scanLasts is how long a scanned label waits for its reel to be put on the scale.
	scanLasts = 10 * time.Minute
)

// Settled returns a scale's reading if it is of a reel at rest, and no older than the cell wants.
func (inv *Inventory) Settled(slot *layout.Slot) (api.Reading, bool) {
	r, fresh := inv.freshReport(slot)
	return r.Reading, fresh && r.State == api.ScaleSettled && inv.books.DrawingFrom(slot.Name) == nil
}

func (inv *Inventory) freshReport(slot *layout.Slot) (*devices.ScaleReport, bool) {
	s := inv.devices.Scales[slot.Name]
	return &s.Report, inv.HasScale(slot) && s.Report.Epoch == s.Epoch
}

// bare reports whether a scale has nothing on it. That shows long before it has
// settled, so even a quick swap is seen. While a print draws on it, only a pause lets it count.
func (inv *Inventory) bare(slot *layout.Slot) bool {
	if r, settled := inv.Settled(slot); settled {
		return r.GrossG < emptyG
	}
	r, fresh := inv.freshReport(slot)
	job := inv.books.DrawingFrom(slot.Name)
	return fresh && r.Bare && (job == nil || inv.AtRest(job))
}

// couldBe reports whether a reading is what a reel should weigh by now.
func (inv *Inventory) couldBe(reel *books.Reel, r api.Reading) bool {
	below, above := 0.0, 0.0
	if u := reel.Unweighed; u != nil {
		below, above = u.UpToG+useTolerance*(u.ExtrudedG+u.UpToG), useTolerance*u.ExtrudedG
	}
	return inv.within(reel, r, below, above)
}

// couldHaveJammed also allows for a print that took nothing from the reel, or too much.
func (inv *Inventory) couldHaveJammed(reel *books.Reel, r api.Reading) bool {
	u := reel.Unweighed
	return u != nil && inv.within(reel, r, u.UpToG+3*useTolerance*(u.ExtrudedG+u.UpToG), u.ExtrudedG)
}

func (inv *Inventory) within(reel *books.Reel, r api.Reading, belowG, aboveG float64) bool {
	gapG, boundG := r.GrossG-reel.GrossG, r.ErrorG+reel.ErrorG+slackG
	if pool := inv.layout.Pool(reel.Pool); pool != nil && !inv.weighedWithSpool(reel) {
		s := inv.spoolUnder(reel)
		gapG, boundG = r.GrossG-reel.Grams-s.grams, boundG+s.errorG
	}
	return r.GrossG >= emptyG && gapG >= -belowG-boundG && gapG <= aboveG+boundG
}

// present is the reel that the books have on a scale, or nil.
func (inv *Inventory) present(slot *layout.Slot) *books.Reel {
	if !slot.IsStation() {
		return inv.books.ReelIn(slot.Name)
	}
	if reel := inv.books.Reels[inv.tracked[slot.Name].onStation]; reel != nil && reel.Shelf {
		return reel
	}
	return nil
}

// stillThere reports whether a reading is of the reel that the books have on a scale.
func (inv *Inventory) stillThere(slot *layout.Slot, r api.Reading) bool {
	reel := inv.present(slot)
	// The right weight does not prove that a doubted reel is the same one.
	if reel == nil || reel.Unsure && !slot.IsStation() {
		return false
	}
	return inv.couldBe(reel, r) || inv.tracked[slot.Name].watched && inv.couldHaveJammed(reel, r)
}

// Track makes the books follow the scales wherever there is no doubt.
func (inv *Inventory) Track() {
	// After a power cut, a reel can only be traced once every scale has spoken.
	if inv.devices.Starting() {
		return
	}
	for _, slot := range inv.scales {
		inv.resumeScale(slot)
		t := inv.tracked[slot.Name]
		if t.scanned != 0 && inv.books.Now.Sub(t.scannedAt) > scanLasts {
			t.scanned = 0
		}
		bare := inv.bare(slot)
		if bare || t.wasBare {
			inv.takeOff(slot)
		}
		r, settled := inv.Settled(slot)
		switch {
		case bare:
			inv.weighLifted(slot)
		case !settled:
		case t.scanned == 0 && inv.stillThere(slot, r):
			inv.reweigh(inv.present(slot), r, t.watched)
			t.watched = true
		default:
			t.lifted = 0
			if q := inv.examine(slot, r); q != nil && q.Sure {
				inv.identifyUnasked(slot, r, q.Answers[0])
			}
		}
	}
}

// resumeScale goes back to a scale that was worked around for a fault, once it weighs again.
func (inv *Inventory) resumeScale(slot *layout.Slot) {
	book := inv.books.Slots[slot.Name]
	if book.ScaleOff && book.ForFault && inv.devices.Scales[slot.Name].Report.State == api.ScaleSettled && inv.books.PrintingFrom(slot.Name) == nil {
		inv.books.Record(api.Event{Type: api.ScaleOn, Slot: slot.Name})
	}
}

// takeOff books that a scale has been empty.
func (inv *Inventory) takeOff(slot *layout.Slot) {
	t := inv.tracked[slot.Name]
	job := inv.books.DrawingFrom(slot.Name)
	if job != nil && !inv.AtRest(job) {
		t.wasBare = false
		return
	}
	t.loads++
	t.watched, t.wasBare = true, false
	t.spoolSeen, t.onStation = false, 0
	reel := inv.books.ReelIn(slot.Name)
	if reel == nil {
		return
	}
	if job != nil {
		inv.OpenSlot(job, slot, job.PickIn(slot.Name).Segment)
	}
	t.lifted = reel.ID
	inv.books.Record(reel.Event(api.ReelRemoved))
}

// weighLifted takes the zero's drift out of a reel that has just come off, and so out of the waste.
func (inv *Inventory) weighLifted(slot *layout.Slot) {
	report := inv.devices.Scales[slot.Name].Report
	reel := inv.books.Reels[inv.tracked[slot.Name].lifted]
	if reel == nil || !reel.Shelf || reel.Slot != slot.Name || reel.Unweighed != nil || reel.Spent || report.LiftedG == 0 {
		return
	}
	// A wider gap is not drift, but a hand that was on the reel.
	if gapG := math.Abs(report.LiftedG - reel.GrossG); gapG > 1 && gapG <= reel.ErrorG+report.ErrorG {
		inv.weigh(reel, api.Reading{GrossG: report.LiftedG, ErrorG: reel.ErrorG})
	}
}

// reweigh books a reading of a reel that has stayed put, if it is news.
func (inv *Inventory) reweigh(reel *books.Reel, r api.Reading, watched bool) {
	gapG := r.GrossG - reel.GrossG
	owed := reel.Unweighed != nil || reel.Unsure || !inv.weighedWithSpool(reel)
	stepped := !owed && math.Abs(gapG) > r.ErrorG+reel.ErrorG+1
	if stepped && !watched && !reel.Shelf {
		inv.books.Raise(books.Alarm{Key: "step:" + reel.Slot, Sticky: true}, reason.Reason{Code: reason.ScaleStepped, Slot: reel.Slot, Grams: gapG})
	}
	switch {
	case owed, gapG < -max(r.ErrorG, 1):
		inv.weigh(reel, r)
	case stepped: // filament does not grow, so the books keep the lower weight
	case gapG > max(r.ErrorG, 1), r.ErrorG+2 <= reel.ErrorG:
		inv.weigh(reel, r)
	}
}

// weigh books a settled reading of a reel.
func (inv *Inventory) weigh(reel *books.Reel, r api.Reading) {
	s := inv.spoolUnder(reel)
	if reel.Spent { // its filament's end has left it, so the scale has only its spool
		if reel.Unweighed != nil && inv.couldBe(reel, r) {
			inv.learnEmptySpool(reel.Filament, inv.layout.Pool(reel.Pool), r)
		}
		s.grams = books.Round(r.GrossG - reel.Grams)
	}
	e := weighedEvent(reel, netWeight(r, s))
	u := reel.Unweighed
	switch {
	case u == nil:
	case u.UpToG > 0 || reel.Unsure || !inv.weighedWithSpool(reel):
		settleUse(&e, u)
	case inv.surerThan(reel, r):
		w := reel.Weight
		w.ErrorG = books.Round(w.ErrorG + inv.UseErrorG(reel, u.ExtrudedG))
		e = weighedEvent(reel, w)
		e.Job = u.Job
	default:
		lostG := books.Round(reel.GrossG + u.ExtrudedG - r.GrossG)
		e.Job, e.Check = u.Job, &api.Check{PredictedG: u.ExtrudedG, MeasuredG: lostG}
		// The reading's own bound may already hold this very gap.
		boundG := min(r.ErrorG, reel.ErrorG+2) + reel.ErrorG + slackG + useTolerance*u.ExtrudedG
		if math.Abs(lostG-u.ExtrudedG) > boundG && !reel.Shelf {
			inv.raiseJam(reel.Slot, u.Printer, u.ExtrudedG, lostG)
		}
	}
	inv.books.Record(e)
}

// surerThan reports whether a reel's last weight, less what was extruded since,
// is clearly better than a reading that agrees with it. The two are not
// averaged, since both may hold the same drift.
func (inv *Inventory) surerThan(reel *books.Reel, r api.Reading) bool {
	const clearlyG = 3
	errorG := reel.ErrorG + inv.UseErrorG(reel, reel.Unweighed.ExtrudedG)
	agree := math.Abs(r.GrossG-reel.GrossG) <= errorG
	return inv.layout.Pool(reel.Pool).RunoutRisk > 0 && agree && errorG+clearlyG < r.ErrorG
}

// settleUse lets a weight stand for the prints since the last one. What a reel
// has lost to a print that nobody saw end is failed filament.
func settleUse(e *api.Event, u *books.Unweighed) {
	e.Job = u.Job
	if u.UpToG > 0 && u.Interrupted {
		failedG := min(max(e.CorrectionG, 0), u.UpToG)
		e.Uses = []api.Use{{Slot: e.Slot, Pool: e.Pool, Reel: e.Reel, Grams: failedG}}
		e.CorrectionG = books.Round(e.CorrectionG - failedG)
	}
}

func weighedEvent(reel *books.Reel, w books.Weight) api.Event {
	e := reel.Event(api.ReelWeighed)
	e.Weight, e.CorrectionG = new(api.Weight(w)), books.Round(reel.Grams-w.Grams)
	return e
}

func netWeight(r api.Reading, s spool) books.Weight {
	return books.Weight{
		Grams: books.Round(max(0, r.GrossG-s.grams)), ErrorG: books.Round(r.ErrorG), GrossG: books.Round(r.GrossG),
		SpoolG: s.grams, SpoolErrorG: s.errorG, Source: api.FromScale,
	}
}
