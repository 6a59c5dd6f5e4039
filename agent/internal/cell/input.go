package cell

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Input is a report to the cell, or a request to it.
type Input interface{ isInput() }

// report is the latest word from a device. Taking it in changes no books, so it outlasts a rollback.
type report interface {
	Input
	report(c *Cell)
}

// request is something to do, which may be refused. A rollback takes it back.
type request interface {
	Input
	handle(c *Cell) error
}

// Tick brings no news: the cell only acts on what it already knows.
type Tick struct{}

// Closing says that the agent is about to stop, so that nothing more is started.
type Closing struct{}

// ScaleReport is a scale's latest reading.
type ScaleReport devices.ScaleReport

// PrinterReport is a printer's latest status, with its running print's progress.
type PrinterReport devices.PrinterReport

// PrintEnded says that a print is over, and how it went.
type PrintEnded devices.PrintEnded

// Stopped says that an emergency stop has gone straight to a printer.
type Stopped struct{ Printer string }

// PolicyReport gives a pool its policy. The ledger records each new ID.
type PolicyReport devices.PolicyReport

// PolicyRejection records that a trained policy did not go live.
type PolicyRejection struct{ Pool, Policy, ID, Reason string }

// Condition raises an alarm from outside the cell or, with no text, ends it.
type Condition struct{ Key, Text string }

// Notice raises an alarm about something that is over, so it stays until it is dismissed.
type Notice struct{ Key, Text string }

// Submit asks for a job, or for several copies of one.
type Submit dispatch.Submission

// BadPart marks a finished job of any age as failed. Finished is the Seq of its job_finished, and Uses are that event's.
type BadPart struct {
	Job      int
	Finished uint64
	Uses     []api.Use
}

// Act is an operator's action.
type Act api.Action

func (Tick) isInput()            {}
func (Closing) isInput()         {}
func (ScaleReport) isInput()     {}
func (PrinterReport) isInput()   {}
func (PrintEnded) isInput()      {}
func (Stopped) isInput()         {}
func (PolicyReport) isInput()    {}
func (PolicyRejection) isInput() {}
func (Condition) isInput()       {}
func (Notice) isInput()          {}
func (Submit) isInput()          {}
func (BadPart) isInput()         {}
func (Act) isInput()             {}

func (Closing) report(c *Cell)         { c.closing = true }
func (r ScaleReport) report(c *Cell)   { c.inventory.Report(devices.ScaleReport(r)) }
func (r PrinterReport) report(c *Cell) { c.dispatcher.ReportPrinter(devices.PrinterReport(r)) }
func (r PrintEnded) report(c *Cell)    { c.dispatcher.ReportEnding(devices.PrintEnded(r)) }
func (r Stopped) report(c *Cell)       { c.dispatcher.Disturb(r.Printer, reason.WasStopped) }
func (r PolicyReport) report(c *Cell)  { c.devices.ReportPolicy(devices.PolicyReport(r)) }
func (r Condition) report(c *Cell)     { c.conditions[r.Key] = r.Text }
func (n Notice) report(c *Cell)        { c.keepUnstored(books.Alarm{Key: n.Key, Text: n.Text, Sticky: true}) }

// handle books the ending of someone else's print, which its driver sends until that has succeeded.
func (r PrintEnded) handle(c *Cell) error {
	if r.Foreign != nil {
		c.dispatcher.EndForeign(devices.PrintEnded(r))
	}
	return nil
}

func (r PolicyRejection) handle(c *Cell) error {
	if c.books.Pools[r.Pool].Rejected != r.ID {
		c.books.Record(api.Event{Type: api.PolicyKept, Pool: r.Pool, Policy: r.Policy, PolicyID: r.ID, Reason: r.Reason})
	}
	return nil
}

func (s Submit) handle(c *Cell) error  { return c.dispatcher.Submit(dispatch.Submission(s)) }
func (b BadPart) handle(c *Cell) error { return c.dispatcher.MarkBad(b.Job, b.Finished, b.Uses) }
