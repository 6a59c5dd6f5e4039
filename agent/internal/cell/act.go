package cell

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

func (a Act) enter(c *Cell) error {
	action := api.Action(a)
	switch a.Do {
	case api.DoOverrule, api.DoCancel, api.DoHold, api.DoRelease, api.DoRetry:
		return c.actOnJob(action)
	case api.DoBedClear, api.DoPause, api.DoResume, api.DoStop, api.DoAnswer:
		return c.actOnPrinter(action)
	case api.DoThreaded, api.DoIdentify, api.DoLoad, api.DoWeigh, api.DoRemove:
		return c.actOnSlot(action)
	case api.DoKeep, api.DoDiscard, api.DoName:
		return c.actOnReel(action)
	case api.DoDismiss:
		alarm := c.books.alarm(a.Alarm)
		if alarm == nil {
			return refuse("There is no alarm %q.", a.Alarm)
		} else if !alarm.Sticky {
			return refuse("Alarm %s ends by itself once its cause is mended.", a.Alarm)
		}
		c.emit(api.Event{Type: api.AlarmCleared, Alarm: new(*alarm)})
		return nil
	}
	return refuse("There is no action %q.", a.Do)
}

func (c *Cell) actOnPrinter(a api.Action) error {
	if a.Printer == "" && len(c.layout.Printers) == 1 {
		a.Printer = c.layout.Printers[0].Name
	}
	printer := c.printers[a.Printer]
	if printer == nil {
		return refuse("There is no printer %q: see the status for their names.", a.Printer)
	}
	job := c.books.printingOn(a.Printer)
	switch {
	case a.Do == api.DoBedClear && job != nil:
		return refuse("Printer %s is printing job %d: confirm its bed once that has ended.", a.Printer, job.ID)
	case a.Do == api.DoBedClear:
		c.confirmBed(a.Printer)
		return nil
	case !printer.report.Online && job == nil:
		return refuse("Printer %s is offline: use its own controls or its power switch.", a.Printer)
	case a.Do == api.DoAnswer && !slices.Contains(printer.report.Answers, a.Answer):
		return refuse("Printer %s does not offer the answer %q.", a.Printer, a.Answer)
	case (a.Do == api.DoPause || a.Do == api.DoResume) && job == nil:
		return refuse("Printer %s is not printing.", a.Printer)
	}
	c.out.Orders = append(c.out.Orders, a)
	return nil
}

// confirmBed also stands for the printer's own reels being threaded: the
// prompt asks for both, since the person is at the printer.
func (c *Cell) confirmBed(printer string) {
	if c.books.Beds[printer] != bedClear {
		c.emit(api.Event{Type: api.BedCleared, Printer: printer})
	}
	for _, slot := range c.layout.Slots {
		if book := c.books.Slots[slot.Name]; !slot.ByHand && slot.feeds(printer) && book.Reel != 0 && book.Threaded != printer {
			c.emit(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: printer})
		}
	}
}
