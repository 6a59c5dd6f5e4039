package cell

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Input is news for the cell, or a request to it.
type Input interface {
	enter(c *Cell) error
}

// Tick brings no news: the cell only acts on what it already knows.
type Tick struct{}

func (Tick) enter(*Cell) error { return nil }

// Closing says that the agent is about to stop, so that nothing more is started.
type Closing struct{}

func (Closing) enter(c *Cell) error {
	c.closing = true
	return nil
}

// ScaleReport is a scale's latest reading.
type ScaleReport struct {
	Slot string
	// Epoch is the ScaleWish.Epoch that stood before the reading's first sample.
	Epoch int
	api.Reading
	// Bare means that nothing is on the scale, though it may not have settled yet.
	Bare bool
	// LiftedG is the weight that just came off a bare scale, free of drift, or 0.
	LiftedG float64
	// Doubtful means that what is on the scale may be a test weight, so only a
	// person can call it a reel.
	Doubtful bool
}

func (r ScaleReport) enter(c *Cell) error {
	scale := c.scales[r.Slot]
	scale.report = r
	if r.State == api.ScaleFault {
		scale.watched = false
	}
	return nil
}

// ScaleWish is what the cell wants of a scale.
type ScaleWish struct {
	// Epoch changes when only samples taken from now on will do.
	Epoch    int
	Printing bool
	// Empty means that the books have nothing on the scale.
	Empty bool
}

// PrinterReport is a printer's latest status, with its running job's progress.
type PrinterReport struct {
	Printer string
	api.PrinterStatus
	Family   string // the gcode.Firmware's Key; empty while it is not known
	Job      int
	Commands int
	UsedMM   [gcode.MaxTools]float64 // by the printer's tool numbers
}

func (r PrinterReport) enter(c *Cell) error {
	printer := c.printers[r.Printer]
	printer.report, printer.heard = r, true
	return nil
}

// PrintEnded says that a printer has stopped, and how.
type PrintEnded struct {
	Printer    string
	Job        int
	UsedMM     [gcode.MaxTools]float64 // by the printer's tool numbers
	Failure    string                  // empty if the job finished
	Cancelled  bool
	HeatersOff bool
}

func (p PrintEnded) enter(c *Cell) error {
	c.printers[p.Printer].ended = p
	if job := c.books.job(p.Job); job != nil {
		for _, pick := range job.Picks {
			c.scales[pick.Slot].epoch++
		}
	}
	return nil
}

// PolicyReport gives a pool its policy. The ledger records each new ID.
type PolicyReport struct {
	Pool   string
	Policy policy.Policy
	ID     string
	Reason string
	// Margin and ReserveG raise the pool's own. They never lower them.
	Margin, ReserveG float64
}

func (r PolicyReport) enter(c *Cell) error {
	c.policies[r.Pool] = r
	return nil
}

// PolicyRejection records that a trained policy did not go live.
type PolicyRejection struct{ Pool, Policy, ID, Reason string }

func (r PolicyRejection) enter(c *Cell) error {
	if c.books.Pools[r.Pool].Rejected != r.ID {
		c.emit(api.Event{Type: api.PolicyKept, Pool: r.Pool, Policy: r.Policy, PolicyID: r.ID, Reason: r.Reason})
	}
	return nil
}

// Condition raises an alarm from outside the cell or, with no text, ends it.
type Condition struct{ Key, Text string }

func (r Condition) enter(c *Cell) error {
	c.conditions[r.Key] = r.Text
	return nil
}

// Submit asks for a job.
type Submit struct {
	Order api.Order
	Hold  bool
}

// Act is an operator's action.
type Act api.Action
