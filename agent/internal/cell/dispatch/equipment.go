package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// PrinterDown says why a printer can take no job now, if so.
func (d *Dispatcher) PrinterDown(name string) reason.Reason {
	why := reason.Reason{Printer: name}
	report := &d.devices.Printers[name].Report
	switch {
	case d.layout.Printer(name).WatchOnly:
		why.Code = reason.PrinterWatched
	case d.books.Printers[name].OutOfUse:
		why.Code = reason.PrinterOutOfUse
	case !report.Online:
		why.Code = reason.PrinterOffline
	case slices.ContainsFunc(d.books.Alarms, func(a books.Alarm) bool { return a.Blocks == name }):
		why.Code = reason.PrinterAlarm
	case (report.InUse || report.Foreign != nil) && d.books.PrintingOn(name) == nil:
		why.Code = reason.PrinterTaken
	}
	return why
}

// LeftOut says why a slot can take no job now, if so.
func (d *Dispatcher) LeftOut(slot *layout.Slot) reason.Reason {
	if code := d.slotTrouble(slot); code != reason.None {
		return reason.Reason{Code: code}
	}
	if slices.ContainsFunc(slot.Printers, func(p string) bool { return !d.PrinterDown(p).Exists() }) {
		return reason.Reason{}
	}
	return d.PrinterDown(slot.Printers[0])
}

// slotTrouble is what is wrong with a slot itself.
func (d *Dispatcher) slotTrouble(slot *layout.Slot) reason.Code {
	state := d.devices.Scales[slot.Name].Report.State
	switch {
	case d.books.Slots[slot.Name].OutOfUse:
		return reason.SlotOutOfUse
	case d.inventory.NeedsWeight(d.books.ReelIn(slot.Name)):
		return reason.WeightUnknown
	case !d.inventory.HasScale(slot):
		return reason.None
	case state == api.ScaleFault:
		return reason.ScaleFaulty
	case state == api.ScaleCalibrating:
		return reason.ScaleCalibrating
	case d.inventory.Question(slot) != nil:
		return reason.ReelUnknown
	}
	return reason.None
}

// slotUsable reports whether jobs may be planned on a slot. A question in the
// middle of a swap does not count: the person who can answer it is there.
func (d *Dispatcher) slotUsable(slot *layout.Slot) bool {
	trouble := d.slotTrouble(slot)
	return trouble == reason.None || trouble == reason.ReelUnknown && d.books.Slots[slot.Name].Swap.Job != 0
}

// BedClear reports whether a job may start on a printer's bed.
func (d *Dispatcher) BedClear(printer string) bool {
	bed := d.books.Printers[printer].Bed
	return bed == books.BedClear || bed != books.BedBlocked && d.layout.Printer(printer).ClearsOwnBed
}

// ReportPrinter takes a printer's latest status.
func (d *Dispatcher) ReportPrinter(r devices.PrinterReport) {
	printer := d.devices.Printers[r.Printer]
	switch {
	case !r.Online:
		d.Disturb(r.Printer, reason.WasOffline)
	case r.InUse || r.Foreign != nil:
		d.Disturb(r.Printer, reason.WasUsed)
	case printer.Heard && r.Restarts != printer.Report.Restarts:
		d.Disturb(r.Printer, reason.WasRestarted)
	}
	d.devices.ReportPrinter(r)
}

// Disturb notes that a printer's bed may no longer be clear.
func (d *Dispatcher) Disturb(printer string, why reason.Code) {
	if state := d.printers[printer]; state != nil {
		state.disturbed = why
	}
}

// ReviewBeds withdraws the confirmation of each bed that may have been disturbed.
func (d *Dispatcher) ReviewBeds() {
	for _, printer := range d.layout.Printers {
		state := d.printers[printer.Name]
		// The end of a running print decides about its bed, so what disturbs it meanwhile must last until then.
		if state.disturbed == reason.None || d.books.PrintingOn(printer.Name) != nil {
			continue
		}
		if d.BedClear(printer.Name) {
			d.books.RecordWhy(api.Event{Type: api.BedBlocked, Printer: printer.Name}, reason.Reason{Code: state.disturbed})
		}
		state.disturbed = reason.None
	}
}

// ActOnPrinter carries out an action that names a printer.
func (d *Dispatcher) ActOnPrinter(a api.Action) error {
	printer := d.devices.Printers[a.Printer]
	if printer == nil {
		return reason.Reason{Code: reason.NoSuchPrinter, Text: a.Printer}
	}
	switch a.Do {
	case api.DoBedClear:
		return d.confirmBed(a.Printer)
	case api.DoBedBlocked: // Disturb has seen to it
		return nil
	case api.DoOutOfUse, api.DoBackInUse:
		if out := a.Do == api.DoOutOfUse; out != d.books.Printers[a.Printer].OutOfUse {
			d.books.Record(api.Event{Type: useEvent(out), Printer: a.Printer})
		}
		return nil
	}
	if err := d.checkCommand(a, &printer.Report); err != nil {
		return err
	}
	d.Commands = append(d.Commands, a)
	return nil
}

func (d *Dispatcher) checkCommand(a api.Action, report *devices.PrinterReport) error {
	job := d.books.PrintingOn(a.Printer)
	why := reason.Reason{Printer: a.Printer, Text: a.Answer}
	switch {
	case !report.Online && job == nil:
		why.Code = reason.CannotReach
	case a.Do == api.DoAnswer && !slices.Contains(report.Answers, a.Answer):
		why.Code = reason.NotAnAnswer
	case (a.Do == api.DoPause || a.Do == api.DoResume) && job == nil:
		why.Code = reason.NotPrinting
	case a.Do == api.DoStop && report.Can != (api.Abilities{}) && !report.Can.Stop:
		why.Code = reason.CannotStop
	case (a.Do == api.DoResume || a.Do == api.DoAnswer) && job != nil && d.AwaitedSlot(job) != "":
		why.Code, why.Slot = reason.ReelFirst, d.AwaitedSlot(job)
	default:
		return nil
	}
	return why
}

// confirmBed also stands for the printer's own reels being threaded: the
// prompt asks for both, since the person is at the printer.
func (d *Dispatcher) confirmBed(name string) error {
	printer := d.devices.Printers[name]
	switch job := d.books.PrintingOn(name); {
	case job != nil:
		return reason.Reason{Code: reason.BedInUse, Printer: name, Job: job.ID}
	case printer.Heard && !printer.Report.Online:
		return reason.Reason{Code: reason.BedOffline, Printer: name}
	case printer.Report.InUse || printer.Report.Foreign != nil:
		return reason.Reason{Code: reason.BedTaken, Printer: name}
	}
	if d.books.Printers[name].Bed != books.BedClear {
		d.books.Record(api.Event{Type: api.BedCleared, Printer: name})
	}
	for _, slot := range d.layout.Slots {
		book := d.books.Slots[slot.Name]
		if !slot.ByHand && slot.Feeds(name) && book.Reel != 0 && book.Threaded != name {
			d.books.Record(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: name})
		}
	}
	return nil
}

// SetSlotUse takes a slot out of use, or back. A print that draws on it goes on.
func (d *Dispatcher) SetSlotUse(name string, out bool) error {
	if d.layout.Slot(name) == nil {
		return reason.Reason{Code: reason.NoSuchSlot, Text: name}
	}
	if out != d.books.Slots[name].OutOfUse {
		d.books.Record(api.Event{Type: useEvent(out), Slot: name})
	}
	return nil
}

func useEvent(out bool) api.EventType {
	if out {
		return api.OutOfUse
	}
	return api.BackInUse
}
