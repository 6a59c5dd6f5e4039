// Package cell runs the rules of a print cell in order. It does no I/O and has
// no clock: inputs go in, and events and commands for printers come out.
//
// The cell keeps two kinds of state. The books follow from the events. The rest
// is the latest word from scales and printers, and the little that is remembered
// between their reports. A step whose events could not be stored is rolled back
// to where that word had been taken in, and so is made again from there.
package cell

import (
	"errors"
	"slices"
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
	// unstored are the alarms that are waiting for the books: notices, and those of a step that was rolled back.
	unstored []books.Alarm
	// adopted is set once the books agree with the layout.
	adopted bool
	// recovering is set after a rollback. Nothing is planned until a step has been stored again.
	recovering bool
	closing    bool
}

// Outcome is what one step led to.
type Outcome struct {
	// Events must be on disk before Starts are carried out.
	Events []api.Event
	Starts []Start
	// Commands stop, pause or answer a printer. For safety they do not wait for the disk.
	Commands []api.Action
	// Job is the job that a submission made, or the first of its copies.
	Job int
	// Wake, if set, is when the cell wants a step even without an input.
	Wake time.Time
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
func New(l Layout, ledger string, b *books.Books) *Cell {
	c := &Cell{layout: &l, devices: devices.New(&l), conditions: map[string]string{}}
	c.books = &books.Journal{Books: b, Cell: l.Name, Ledger: ledger, Word: view.Sentence}
	c.inventory = inventory.New(c.layout, c.books, c.devices)
	c.dispatcher = dispatch.New(c.layout, c.books, c.devices, c.inventory)
	c.view = &view.View{Layout: c.layout, Books: c.books, Devices: c.devices, Inventory: c.inventory, Dispatcher: c.dispatcher}
	return c
}

// Rollback takes the last step back, to books that the cell now owns.
func (c *Cell) Rollback(b *books.Books) {
	for _, e := range c.books.Events {
		if e.Type == api.AlarmRaised && e.Alarm.Sticky {
			c.keepUnstored(books.Alarm(*e.Alarm))
		}
	}
	c.books.Books, c.books.Events = b, nil
	c.adopted, c.recovering = false, true
	c.inventory.Rollback()
	c.dispatcher.Rollback()
	c.view.Forget()
}

// Handle takes inputs and makes every decision that is due. An error is an
// api.RefusalError for the last request; the outcome stands all the same.
func (c *Cell) Handle(now time.Time, inputs ...Input) (Outcome, error) {
	c.books.Now, c.books.Events = now.UTC().Truncate(time.Millisecond), nil
	c.dispatcher.Starts, c.dispatcher.Commands = nil, nil
	for _, in := range inputs {
		if r, ok := in.(report); ok {
			r.report(c)
		}
	}
	c.inventory.Checkpoint()
	c.dispatcher.Checkpoint()
	c.adopt()
	c.observe()
	var out Outcome
	var err error
	for _, in := range inputs {
		if r, ok := in.(request); ok {
			first := c.books.LastJob + 1
			err = r.handle(c)
			if err == nil && c.books.LastJob >= first {
				out.Job = first
			}
			c.observe()
		}
	}
	switch {
	case c.recovering:
		c.recovering, out.Wake = false, now
	case c.devices.Starting(): // the first device that is up would get all the work
	case !c.closing:
		c.dispatcher.Dispatch()
		out.Wake = c.dispatcher.Forecast().Review
	}
	out.Events = c.books.Events
	out.Starts, out.Commands = c.dispatcher.Starts, c.dispatcher.Commands
	if why, refused := errors.AsType[reason.Reason](err); refused {
		err = api.RefusalError(view.Sentence(why))
	}
	return out, err
}

// adopt brings books from an earlier process, perhaps under another config, into
// line with this one. Afterwards they name only equipment and pools that exist.
func (c *Cell) adopt() {
	if c.adopted {
		return
	}
	c.adopted = true
	c.dispatcher.AdoptPrints()
	c.inventory.AdoptLayout()
}

// observe makes the books follow what the devices have said.
func (c *Cell) observe() {
	c.recordPools()
	c.dispatcher.EndPrints()
	c.dispatcher.FollowOthers()
	c.dispatcher.ReviewBeds()
	c.dispatcher.FollowChanges()
	seq := c.books.Seq
	c.inventory.Track()
	c.inventory.RecountReels()
	if c.books.Seq != seq {
		c.dispatcher.FollowChanges()
	}
	c.inventory.WatchPrints()
	c.reviewAlarms()
}

func (c *Cell) recordPools() {
	for i := range c.layout.Pools {
		pool := &c.layout.Pools[i]
		book := c.books.Pools[pool.Name]
		if setup := c.view.Setup(pool); book.Setup != setup {
			c.books.Record(api.Event{Type: api.PoolConfigured, Pool: pool.Name, Setup: &setup})
		}
		if r, reported := c.devices.Policies[pool.Name]; reported && r.ID != book.PolicyID {
			c.books.Record(api.Event{Type: api.PolicyChanged, Pool: pool.Name, Policy: r.Name(), PolicyID: r.ID, Reason: r.Reason})
		}
	}
	c.inventory.RefreshPools()
}

// View is the cell as people and programs see it.
func (c *Cell) View() api.State {
	if !c.adopted && !c.booksFitLayout() {
		state := New(*c.layout, c.books.Ledger, books.New()).view.State(c.standingAlarms())
		state.Seq, state.Totals = c.books.Seq, view.Totals(c.books.Totals)
		return state
	}
	return c.view.State(c.standingAlarms())
}

// booksFitLayout reports whether books that have been rolled back name only what the layout has.
func (c *Cell) booksFitLayout() bool {
	for _, reel := range c.books.Reels {
		if c.layout.Pool(reel.Pool) == nil || !reel.Shelf && c.layout.Slot(reel.Slot) == nil {
			return false
		}
	}
	return !slices.ContainsFunc(c.books.Running(), func(job *books.Job) bool {
		return c.layout.Printer(job.Printer) == nil || slices.ContainsFunc(job.Picks, func(p books.Pick) bool { return c.layout.Slot(p.Slot) == nil })
	})
}

// ScaleRequest is what the cell now wants of the scale of a slot or a station.
func (c *Cell) ScaleRequest(name string) ScaleRequest { return c.inventory.Request(name) }
