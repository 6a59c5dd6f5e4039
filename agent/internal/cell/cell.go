// Package cell holds the rules of a print cell. It does no I/O and has no
// clock: inputs go in, and events and orders for printers come out.
//
// The cell keeps two kinds of state. The books follow from the events. The
// rest is the latest word from scales and printers, from which any decision
// can be made again, so a step whose events could not be stored is undone by
// putting the old books back.
package cell

import (
	"fmt"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

// Cell decides. One goroutine uses it at a time.
type Cell struct {
	layout Layout
	ledger string
	books  *Books

	scales     map[string]*liveScale
	printers   map[string]*livePrinter
	policies   map[string]PolicyReport
	conditions map[string]string
	closing    bool

	now time.Time
	out Outcome
}

type liveScale struct {
	report ScaleReport
	epoch  int
	tracking
}

type livePrinter struct {
	report   PrinterReport
	heard    bool
	checking int // job whose reels are being weighed for its start
	started  int // job that this process started
	ended    PrintEnded
}

// Outcome is what one input led to.
type Outcome struct {
	// Events must be on disk before Starts are carried out.
	Events []api.Event
	Starts []Start
	// Orders stop, pause or answer a printer. For safety they do not wait for the disk.
	Orders []api.Action
	// Job is the job that a submission made.
	Job int
}

// Start tells a printer to print.
type Start struct {
	Printer string
	Job     int
	Order   api.Order
	Tools   map[int]int // the file's tools to the printer's
}

// New returns a cell that carries on from the books, which it now owns.
// Each pool uses best-fit until a PolicyReport arrives.
func New(layout Layout, ledger string, books *Books) *Cell {
	c := &Cell{
		layout: layout, ledger: ledger, books: books,
		scales: map[string]*liveScale{}, printers: map[string]*livePrinter{},
		policies: map[string]PolicyReport{}, conditions: map[string]string{},
	}
	for _, slot := range layout.Slots {
		c.scales[slot.Name] = &liveScale{report: ScaleReport{Reading: api.Reading{State: api.ScaleStarting}}}
	}
	for _, printer := range layout.Printers {
		c.printers[printer.Name] = &livePrinter{}
	}
	return c
}

// Undo goes back to earlier books, which the cell now owns.
func (c *Cell) Undo(books *Books) {
	c.books = books
	for name, printer := range c.printers {
		if books.printingOn(name) == nil {
			printer.started = 0
		}
	}
}

// Handle takes inputs and makes every decision that is due. An error is an
// api.RefusalError for the last input; the outcome stands all the same.
func (c *Cell) Handle(now time.Time, inputs ...Input) (Outcome, error) {
	c.now, c.out = now.UTC().Truncate(time.Millisecond), Outcome{}
	c.adoptLayout()
	var err error
	for _, in := range inputs {
		err = in.enter(c)
	}
	c.recordPolicies()
	c.endPrints()
	c.trackReels()
	c.watchPrints()
	c.reviewAlarms()
	// Until every device has been heard from, the first one up would get all the work.
	if !c.starting() && !c.closing {
		c.assignJobs()
		c.startJobs()
	}
	return c.out, err
}

// Wish is what the cell now wants of a slot's scale.
func (c *Cell) Wish(slot string) ScaleWish {
	job := c.books.printingFrom(slot)
	return ScaleWish{
		Epoch:    c.scales[slot].epoch,
		Printing: job != nil && c.printers[job.Printer].ended.Job != job.ID,
		Empty:    c.books.reelIn(slot) == nil && !c.scales[slot].spoolSeen,
	}
}

func (c *Cell) emit(e api.Event) {
	e.V, e.Cell, e.Ledger, e.Seq, e.Time = api.EventVersion, c.layout.Name, c.ledger, c.books.Seq+1, c.now
	c.books.Apply(&e)
	c.out.Events = append(c.out.Events, e)
}

// floor is the pool's, with any larger margin or reserve that its policy came with.
func (c *Cell) floor(pool *Pool) policy.Floor {
	f, raised := pool.Floor, c.policies[pool.Name]
	f.Margin, f.ReserveG = max(f.Margin, raised.Margin), max(f.ReserveG, raised.ReserveG)
	return f
}

func refuse(format string, args ...any) error {
	return api.RefusalError(fmt.Sprintf(format, args...))
}
