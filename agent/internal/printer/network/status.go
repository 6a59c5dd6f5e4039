package network

import (
	"cmp"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// publish tells the cell how the printer stands. A print in hand is reported also while the printer is out of reach.
func (d *Driver) publish() {
	c := &d.contact
	info := c.info
	status := driver.Status{
		PrinterStatus: d.printerStatus(), RunoutSensor: info.RunoutSensor, BooksToSpoolman: info.BooksToSpoolman,
		Profile: suit.Printer{
			Firmware: info.Family, Model: info.Model, NozzlesMM: info.NozzlesMM, MaxNozzleC: info.MaxNozzleC, MaxBedC: info.MaxBedC,
			WidthMM: info.WidthMM, DepthMM: info.DepthMM, HeightMM: info.HeightMM, Round: info.Round,
		},
	}
	own, other := d.journal.Own, d.journal.Other
	ownRuns := own != nil && own.is(c.status.Print)
	// Homing or a macro passes within moments; a print that another host streams does not.
	longBusy := c.status.State == remote.Busy && time.Since(c.busySince) > d.opts.Timing.Long
	anotherRuns := c.status.Print != nil && !ownRuns
	status.InUse = d.journal.hasOthersPrint() || anotherRuns || longBusy && own == nil
	if longBusy && status.Online {
		status.Question = c.status.Message
	}
	shown := own
	switch {
	case own != nil:
		status.Job = own.Job
	case other != nil && !other.Booked && len(d.journal.Unbooked) == 0:
		shown = other
		status.Foreign = &driver.ForeignPrint{ID: other.ForeignID, Name: other.name(), NeedsMM: other.Filament.total()}
	}
	if shown != nil {
		status.Share = shown.Percent / 100
		status.UsedMM = shown.UsedMM
	}
	if shown != nil && status.Paused && shown.is(c.status.Print) {
		status.Wait, status.UsedMM = shown.waitForReel(c.status.OutOfFilament)
	}
	d.opts.Listener.Status(status)
}

func (d *Driver) printerStatus() api.PrinterStatus {
	c := &d.contact
	switch {
	case d.offline():
		return api.PrinterStatus{Fault: c.fault.Error()}
	case cannotPrint(c.status.State):
		return api.PrinterStatus{Fault: c.status.Message}
	}
	status := api.PrinterStatus{Online: true, Firmware: c.info.Server, Paused: c.status.State == remote.Paused}
	if status.Paused && c.status.OutOfFilament {
		status.Question = "The filament has run out"
	}
	if status.Paused {
		status.Question = cmp.Or(c.status.Message, status.Question)
	}
	// Whole degrees keep an idle printer from giving the cell something new at every poll.
	for _, h := range c.status.Heaters {
		status.Heaters = append(status.Heaters, api.Heater{Name: h.Name, ActualC: math.Round(h.ActualC), TargetC: h.TargetC})
	}
	return status
}
