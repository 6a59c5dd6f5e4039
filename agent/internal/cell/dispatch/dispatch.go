// Package dispatch runs the queue: it has jobs placed, asks for reels and beds,
// guards each start, and books each ending.
package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Dispatcher holds the rules for jobs and printers.
type Dispatcher struct {
	layout    *layout.Layout
	books     *books.Journal
	devices   *devices.Devices
	inventory *inventory.Inventory
	printers  map[string]*printerState

	// Starts and Commands are what this step has decided for the printers.
	Starts   []Start
	Commands []api.Action
}

type printerState struct {
	checking int // job whose reels are being weighed for its start
	started  int // job that this process started
}

// Start tells a printer to print.
type Start struct {
	Printer string
	Job     int
	Order   api.Order
	Tools   map[int]int // the file's tools to the printer's
}

// New returns a dispatcher that has started nothing.
func New(l *layout.Layout, j *books.Journal, dev *devices.Devices, inv *inventory.Inventory) *Dispatcher {
	d := &Dispatcher{layout: l, books: j, devices: dev, inventory: inv, printers: map[string]*printerState{}}
	for _, printer := range l.Printers {
		d.printers[printer.Name] = &printerState{}
	}
	return d
}

// Rollback forgets the starts that the books no longer have.
func (d *Dispatcher) Rollback() {
	for name, printer := range d.printers {
		if d.books.PrintingOn(name) == nil {
			printer.started = 0
		}
	}
}

// AdoptLayout brings jobs from an earlier process, perhaps under another
// config, into line with this one.
func (d *Dispatcher) AdoptLayout() {
	for _, job := range slices.Clone(d.books.Jobs) {
		printer := d.printers[job.Printer]
		switch {
		case job.State == api.Printing && (printer == nil || printer.started != job.ID):
			d.interrupt(job)
		case job.State == api.Assigned && !d.stillWired(job):
			d.wait(job, reason.Reason{Code: reason.ConfigChanged})
		}
	}
}

// interrupt fails a print that was running when the agent stopped. How much it
// used is not known until its reels are weighed.
func (d *Dispatcher) interrupt(job *books.Job) {
	uses := make([]api.Use, len(job.Picks))
	for i, pick := range job.Picks {
		uses[i] = api.Use{Slot: pick.Slot, Pool: pick.Pool, Reel: d.books.Slots[pick.Slot].Reel}
	}
	e := api.Event{Type: api.JobFailed, Job: job.ID, Printer: job.Printer, Uses: uses, Interrupted: true}
	d.books.RecordWhy(e, reason.Reason{Code: reason.AgentStopped})
}

func (d *Dispatcher) stillWired(job *books.Job) bool {
	tools := map[int]bool{}
	for _, pick := range job.Picks {
		slot := d.layout.Slot(pick.Slot)
		if slot == nil || slot.Pool != pick.Pool || !slot.Feeds(job.Printer) || tools[slot.Tool] {
			return false
		}
		tools[slot.Tool] = true
	}
	return true
}
