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
