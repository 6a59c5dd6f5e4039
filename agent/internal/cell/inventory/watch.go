package inventory

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// printWatch is what a slot's scale has shown of the running print.
//
// Scale and printer report at different moments, so one can be ahead of the
// other. A gap counts only once the one that seemed behind has spoken again.
type printWatch struct {
	job int
	// pullsDown is set once drag has been seen to add weight. It then hides no filament.
	pullsDown bool
	// liftG is the most that drag took off the reading early in the print, if that was seen.
	liftG    float64
	liftSeen bool
	// jamAtG is what had been extruded when a fresh reading was asked for.
	jamAtG float64
	// short is set, with what had been extruded and lost, when the reel first seemed too short.
	short                  bool
	shortAtG, shortLostG   float64
	jamRaised, shortRaised bool // each alarm comes once in a print, so that dismissing it lasts
}

// WatchPrints sets running prints against their reels. Drag hides the true
// weight, so only a gap wider than the reading's whole bound counts.
func (inv *Inventory) WatchPrints() {
	for i := range inv.layout.Slots {
		slot := &inv.layout.Slots[i]
		job, reel := inv.books.DrawingFrom(slot.Name), inv.books.ReelIn(slot.Name)
		if job == nil || reel == nil || job.Unseen != nil {
			continue
		}
		w := inv.watches[slot.Name]
		if w.job != job.ID {
			*w = printWatch{job: job.ID}
		}
		printedG := inv.PrintedG(slot.Name)
		lostG := printedG // the least that the reel has lost
		r, fresh := inv.freshReport(slot)
		if fresh && r.State == api.ScalePrinting && !r.Bare && inv.weighedWithSpool(reel) {
			seemsLostG, boundG := reel.GrossG-r.GrossG, r.ErrorG+reel.ErrorG+slackG
			inv.watchForJam(slot, job, printedG, seemsLostG, boundG)
			lostG = max(lostG, seemsLostG-min(boundG, w.mostLift(printedG, seemsLostG, r.ErrorG, 2*reel.ErrorG+slackG)))
		}
		inv.watchForRunOut(slot, job, printedG, lostG)
	}
}

// mostLift bounds how much of what the reel seems to have lost is only drag. The
// whole bound would hide a run-out until too late, so this goes by how the print began.
func (w *printWatch) mostLift(printedG, seemsLostG, dragBoundG, restBoundG float64) float64 {
	const fromG, untilG = 5, 60
	if printedG <= untilG {
		w.liftG, w.liftSeen = max(w.liftG, seemsLostG-printedG), w.liftSeen || printedG >= fromG
	}
	w.pullsDown = w.pullsDown || -seemsLostG > restBoundG
	switch {
	case w.pullsDown:
		return restBoundG
	case w.liftSeen:
		return restBoundG + 1.5*w.liftG + dragBoundG/3
	}
	return restBoundG + dragBoundG
}

func (inv *Inventory) watchForJam(slot *layout.Slot, job *books.Job, printedG, lostG, boundG float64) {
	w := inv.watches[slot.Name]
	jammed := func(extrudedG float64) bool { return extrudedG > 0 && lostG+boundG < extrudedG*(1-useTolerance) }
	switch {
	case w.jamRaised:
	case jammed(w.jamAtG):
		inv.raiseJam(slot.Name, job.Printer, printedG, lostG)
		w.jamRaised = true
	case jammed(printedG):
		w.jamAtG = printedG
		inv.devices.Scales[slot.Name].Epoch++
	default:
		w.jamAtG = 0
	}
}

func (inv *Inventory) watchForRunOut(slot *layout.Slot, job *books.Job, printedG, lostG float64) {
	w, reel := inv.watches[slot.Name], inv.books.ReelIn(slot.Name)
	pick := job.PickIn(slot.Name)
	if next := pick.Next(); job.Foreign || next != nil && next.Midway {
		return // the first has its own check, and the second is meant to end
	}
	tailG := inv.tailMM(inv.layout.Pool(reel.Pool)) * inv.GramsPerMM(reel)
	outlook := func(lostG float64) (leftG, restG float64) {
		restG = max(0, pick.RestG()-printedG)
		// The rest goes at the planned rate, or at the faster one that the scale proves.
		if printedG > 5*slackG {
			restG *= max(1, lostG/printedG)
		}
		return reel.Grams - tailG - lostG, restG
	}
	if w.short && printedG > w.shortAtG && !w.shortRaised {
		if leftG, restG := outlook(max(printedG, w.shortLostG)); leftG < restG {
			inv.books.Raise(books.Alarm{Key: "runout:" + slot.Name, Sticky: true},
				reason.Reason{Code: reason.RunningOut, Slot: slot.Name, Grams: leftG, OtherG: restG})
			w.shortRaised = true
		}
	}
	leftG, restG := outlook(lostG)
	w.short = leftG < restG
	w.shortAtG, w.shortLostG = printedG, lostG
}

func (inv *Inventory) raiseJam(slot, printer string, extrudedG, lostG float64) {
	inv.books.Raise(books.Alarm{Key: "jam:" + slot, Sticky: true, Blocks: printer},
		reason.Reason{Code: reason.Jam, Slot: slot, Printer: printer, Grams: extrudedG, OtherG: lostG})
}
