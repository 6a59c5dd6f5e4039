// Package dispatch runs the queue: it has the planner choose, asks for reels and
// beds, guards each start, and books each ending.
package dispatch

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy/plan"
)

// Dispatcher holds the rules for jobs and printers.
type Dispatcher struct {
	layout    *layout.Layout
	queue     layout.Queue
	books     *books.Journal
	devices   *devices.Devices
	inventory *inventory.Inventory

	printers map[string]*printerState
	saved    map[string]printerState

	planner  plan.Planner
	demands  map[int]*demand // by job
	turns    turns
	forecast *Forecast
	basis    basis

	// Starts and Commands are what this step has decided for the printers.
	Starts   []Start
	Commands []api.Action
}

// printerState is what is remembered of a printer beside the books.
type printerState struct {
	checking int // job whose reels are being weighed for its start
	started  int // job that this process has started or follows
	// unattended is the job that is to start on it because that needs no person.
	unattended int
	// disturbed is why its bed must be confirmed again, until that is booked.
	disturbed reason.Code
	// warned is the job that someone else started whose reels have been checked.
	warned int
	// idleSince is when it was left to wait for a better reel.
	idleSince time.Time
}

// Start tells a printer to print.
type Start struct {
	Printer string
	Job     int
	Order   api.Order
	Tools   map[int]int // the file's tools to the printer's
	// Attempt differs for every start.
	Attempt string
	// FollowOnly marks a start from before a restart, which is looked for and never sent again.
	FollowOnly bool
	// Pauses are where the print should wait for another reel.
	Pauses []Pause
	// OutlivesAgent is the printer's own.
	OutlivesAgent bool
}

// Pause is a planned change of reel, once one of the printer's tools has fed some length.
type Pause struct {
	Tool int
	AtMM float64
}

// New returns a dispatcher that has started nothing.
func New(l *layout.Layout, j *books.Journal, dev *devices.Devices, inv *inventory.Inventory) *Dispatcher {
	d := &Dispatcher{
		layout: l, queue: layout.DefaultQueue(), books: j, devices: dev, inventory: inv,
		printers: map[string]*printerState{}, saved: map[string]printerState{},
		demands: map[int]*demand{}, forecast: &Forecast{}, turns: turns{fairH: map[int]float64{}},
	}
	if l.Queue != nil {
		d.queue = *l.Queue
	}
	for _, printer := range l.Printers {
		d.printers[printer.Name] = &printerState{}
		// Anything may have happened to a bed while no agent was watching.
		if j.Seq > 0 {
			d.printers[printer.Name].disturbed = reason.AgentRestarted
		}
	}
	return d
}

// Checkpoint notes what Rollback goes back to.
func (d *Dispatcher) Checkpoint() {
	for name, printer := range d.printers {
		d.saved[name] = *printer
	}
}

// Rollback goes back to the last checkpoint, once the books have.
func (d *Dispatcher) Rollback() {
	for name, printer := range d.printers {
		*printer = d.saved[name]
	}
	clear(d.demands)
	d.basis = basis{}
}

// AdoptPrints deals with the prints that an earlier process started. It follows
// those that have gone on without it, and fails the rest.
func (d *Dispatcher) AdoptPrints() {
	for _, job := range slices.Clone(d.books.Running()) {
		printer, state := d.layout.Printer(job.Printer), d.printers[job.Printer]
		wired := printer != nil && !slices.ContainsFunc(job.Picks, func(p books.Pick) bool { return d.layout.Slot(p.Slot) == nil })
		switch {
		case wired && (state.started == job.ID || job.Unseen != nil):
		case wired && printer.OutlivesAgent && job.Foreign: // its driver reports it again
		case wired && printer.OutlivesAgent && job.Attempt != "":
			state.started = job.ID
			start := d.startOf(job)
			start.FollowOnly = true
			d.Starts = append(d.Starts, start)
		default:
			d.interrupt(job)
		}
	}
}

// Dispatch plans, and takes each job that is due one step towards its start.
func (d *Dispatcher) Dispatch() {
	// Recording a choice is no reason to plan again, but finding it out of date is.
	const mostRounds = 3
	d.turns.advance(d.books.Now)
	for range mostRounds {
		if d.planIsStale() {
			d.replan()
			d.recordForecast()
		}
		if d.startJobs() {
			break
		}
		d.basis = basis{}
	}
	d.turns.workingShare = d.workingShare()
}
