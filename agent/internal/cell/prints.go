package cell

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func (c *Cell) endPrints() {
	for _, printer := range c.layout.Printers {
		job, ended := c.books.printingOn(printer.Name), c.printers[printer.Name].ended
		if job == nil || job.ID != ended.Job {
			continue
		}
		e := api.Event{Type: api.JobFinished, Job: job.ID, Printer: printer.Name}
		if ended.Failure != "" {
			e.Type, e.Reason, e.Cancelled = api.JobFailed, ended.Failure, ended.Cancelled
		}
		for _, pick := range job.Picks {
			usedG := c.extrudedG(pick.Slot, ended.UsedMM)
			if usedG > 0 {
				usedG += printer.PurgeMM * c.layout.pool(pick.Pool).gramsPerMM(c.books.reelIn(pick.Slot))
			}
			e.Uses = append(e.Uses, api.Use{Slot: pick.Slot, Pool: pick.Pool, Reel: c.books.Slots[pick.Slot].Reel, Grams: round(usedG)})
		}
		c.emit(e)
		if !ended.HeatersOff {
			c.raise(api.Alarm{
				Key: "heaters:" + printer.Name, Sticky: true, Blocks: printer.Name,
				Text: fmt.Sprintf("Printer %s did not confirm that its heaters are off: check it now.", printer.Name),
			})
		}
	}
}

func (c *Cell) extrudedG(slotName string, usedMM [gcode.MaxTools]float64) float64 {
	slot := c.layout.slot(slotName)
	return max(0, usedMM[slot.Tool]) * c.layout.pool(slot.Pool).gramsPerMM(c.books.reelIn(slotName))
}

// printedG is what the running job has taken from a slot so far.
func (c *Cell) printedG(slot string) float64 {
	job := c.books.printingFrom(slot)
	if job == nil || c.printers[job.Printer].report.Job != job.ID {
		return 0
	}
	return c.extrudedG(slot, c.printers[job.Printer].report.UsedMM)
}

// watchPrints sets running prints against their scales. Drag hides the true
// weight, so only a gap wider than the reading's whole bound counts.
func (c *Cell) watchPrints() {
	for _, slot := range c.layout.Slots {
		job, scale := c.books.printingFrom(slot.Name), c.scales[slot.Name]
		r := scale.report
		if job == nil || r.State != api.ScalePrinting || r.Epoch != scale.epoch {
			continue
		}
		reel, printedG := c.books.reelIn(slot.Name), c.printedG(slot.Name)
		lostG, boundG := reel.GrossG-r.GrossG, r.ErrorG+reel.ErrorG+slackG
		if lostG+boundG < printedG*(1-useTolerance) {
			c.raiseJam(slot.Name, job.Printer, printedG, lostG)
		}
		// What is still to print, at the planned rate or the faster one that the scale proves.
		restG := max(0, pickOf(job, slot.Name).Grams-printedG)
		if printedG > boundG {
			restG *= max(1, (lostG-boundG)/printedG)
		}
		if leftG := reel.Grams - lostG; restG > 0 && leftG+boundG < restG {
			c.raise(api.Alarm{
				Key: "runout:" + slot.Name, Sticky: true,
				Text: fmt.Sprintf("Slot %s is heading for a run-out: about %s left and %s still to print. Pause and check the reel.",
					slot.Name, grams(leftG), grams(restG)),
			})
		}
	}
}

func (c *Cell) raiseJam(slot, printer string, extrudedG, lostG float64) {
	c.raise(api.Alarm{
		Key: "jam:" + slot, Sticky: true, Blocks: printer,
		Text: fmt.Sprintf("Printer %s extruded %s but the reel in slot %s lost %s: look for a jam, a break or the wrong reel.",
			printer, grams(extrudedG), slot, grams(lostG)),
	})
}
