package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// ActOnPrinter carries out an action that names a printer.
func (d *Dispatcher) ActOnPrinter(a api.Action) error {
	if a.Printer == "" && len(d.layout.Printers) == 1 {
		a.Printer = d.layout.Printers[0].Name
	}
	printer := d.devices.Printers[a.Printer]
	if printer == nil {
		return reason.Reason{Code: reason.NoSuchPrinter, Text: a.Printer}
	}
	job := d.books.PrintingOn(a.Printer)
	switch {
	case a.Do == api.DoBedClear && job != nil:
		return reason.Reason{Code: reason.BedInUse, Printer: a.Printer, Job: job.ID}
	case a.Do == api.DoBedClear:
		d.confirmBed(a.Printer)
		return nil
	case !printer.Report.Online && job == nil:
		return reason.Reason{Code: reason.CannotReach, Printer: a.Printer}
	case a.Do == api.DoAnswer && !slices.Contains(printer.Report.Answers, a.Answer):
		return reason.Reason{Code: reason.NotAnAnswer, Printer: a.Printer, Text: a.Answer}
	case (a.Do == api.DoPause || a.Do == api.DoResume) && job == nil:
		return reason.Reason{Code: reason.NotPrinting, Printer: a.Printer}
	}
	d.Commands = append(d.Commands, a)
	return nil
}

// confirmBed also stands for the printer's own reels being threaded: the
// prompt asks for both, since the person is at the printer.
func (d *Dispatcher) confirmBed(printer string) {
	if d.books.Beds[printer] != books.BedClear {
		d.books.Record(api.Event{Type: api.BedCleared, Printer: printer})
	}
	for _, slot := range d.layout.Slots {
		if book := d.books.Slots[slot.Name]; !slot.ByHand && slot.Feeds(printer) && book.Reel != 0 && book.Threaded != printer {
			d.books.Record(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: printer})
		}
	}
}
