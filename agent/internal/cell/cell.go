// Package cell runs the rules of a print cell in order. It does no I/O and has
// no clock: inputs go in, and events and commands for printers come out.
//
// The cell keeps two kinds of state. The books follow from the events. The
// rest is the latest word from scales and printers, from which any decision
// can be made again, so a step whose events could not be stored is rolled back
// by putting the old books back.
package cell

import (
	"errors"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/agent/internal/cell/view"
)

// Cell decides. One goroutine uses it at a time.
type Cell struct {
	layout     *layout.Layout
	books      *books.Journal
	devices    *devices.Devices
	inventory  *inventory.Inventory
	dispatcher *dispatch.Dispatcher
	view       *view.View

	conditions map[string]string
	closing    bool
}

// Outcome is what one step led to.
type Outcome struct {
	// Events must be on disk before Starts are carried out.
	Events []api.Event
	Starts []Start
	// Commands stop, pause or answer a printer. For safety they do not wait for the disk.
	Commands []api.Action
	// Job is the job that a submission made.
	Job int
}

// The types of the cell's parts that its callers need.
type (
	// Layout is a cell's equipment.
	Layout = layout.Layout
	// Pool is one filament.
	Pool = layout.Pool
	// Printer is one printer.
	Printer = layout.Printer
	// Slot is a place for one reel.
	Slot = layout.Slot
	// Start tells a printer to print.
	Start = dispatch.Start
	// ScaleRequest is what the cell wants of a scale.
	ScaleRequest = devices.ScaleRequest
)

// MaxJobs is the longest queue.
const MaxJobs = dispatch.MaxJobs

// New returns a cell that carries on from the books, which it now owns.
func New(l layout.Layout, ledger string, b *books.Books) *Cell {
	c := &Cell{layout: &l, devices: devices.New(&l), conditions: map[string]string{}}
	c.books = &books.Journal{Books: b, Cell: l.Name, Ledger: ledger, Word: view.Sentence}
	c.inventory = inventory.New(c.layout, c.books, c.devices)
	c.dispatcher = dispatch.New(c.layout, c.books, c.devices, c.inventory)
	c.view = &view.View{Layout: c.layout, Books: c.books, Devices: c.devices, Inventory: c.inventory, Dispatcher: c.dispatcher}
	return c
}

// Rollback goes back to earlier books, which the cell now owns.
func (c *Cell) Rollback(b *books.Books) {
	c.books.Books = b
	c.dispatcher.Rollback()
}

// Handle takes inputs and makes every decision that is due. An error is an
// api.RefusalError for the last input; the outcome stands all the same.
func (c *Cell) Handle(now time.Time, inputs ...Input) (Outcome, error) {
	c.books.Now, c.books.Events = now.UTC().Truncate(time.Millisecond), nil
	c.dispatcher.Starts, c.dispatcher.Commands = nil, nil
	c.dispatcher.AdoptLayout()
	c.inventory.AdoptLayout()
	var err error
	for _, in := range inputs {
		err = in.handle(c)
	}
	c.recordPolicies()
	c.dispatcher.EndPrints()
	c.inventory.Track()
	c.inventory.WatchPrints()
	c.reviewAlarms()
	// Until every device has been heard from, the first one up would get all the work.
	if !c.devices.Starting() && !c.closing {
		c.dispatcher.AssignJobs()
		c.dispatcher.StartJobs()
	}
	out := Outcome{Events: c.books.Events, Starts: c.dispatcher.Starts, Commands: c.dispatcher.Commands}
	for i := range out.Events {
		if out.Events[i].Type == api.JobSubmitted {
			out.Job = out.Events[i].Job
		}
	}
	if why, refused := errors.AsType[reason.Reason](err); refused {
		err = api.RefusalError(view.Sentence(why))
	}
	return out, err
}

// View is the cell as people and programs see it. It needs books that Handle
// has brought into line with the layout.
func (c *Cell) View() api.State { return c.view.State(c.causes()) }

// Outline is the view of books that may name equipment which the layout lacks:
// it has their totals, and nothing else of them.
func Outline(l layout.Layout, ledger string, b *books.Books) api.State {
	state := New(l, ledger, books.New()).View()
	state.Seq, state.Totals = b.Seq, view.Totals(b.Totals)
	return state
}

// ScaleRequest is what the cell now wants of a slot's scale.
func (c *Cell) ScaleRequest(slot string) ScaleRequest { return c.inventory.Request(slot) }

func (c *Cell) recordPolicies() {
	for i := range c.layout.Pools {
		pool := &c.layout.Pools[i]
		if setup := c.view.Setup(pool); c.books.Pools[pool.Name].Setup != setup {
			c.books.Record(api.Event{Type: api.PoolConfigured, Pool: pool.Name, Setup: &setup})
		}
		if r := c.devices.Policies[pool.Name]; r.Policy != nil && r.ID != c.books.Pools[pool.Name].PolicyID {
			c.books.Record(api.Event{Type: api.PolicyChanged, Pool: pool.Name, Policy: r.Policy.Name(), PolicyID: r.ID, Reason: r.Reason})
		}
	}
}
