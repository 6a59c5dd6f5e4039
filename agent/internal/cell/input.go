package cell

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Input is news for the cell, or a request to it.
type Input interface {
	handle(c *Cell) error
}

// Tick brings no news: the cell only acts on what it already knows.
type Tick struct{}

func (Tick) handle(*Cell) error { return nil }

// Closing says that the agent is about to stop, so that nothing more is started.
type Closing struct{}

func (Closing) handle(c *Cell) error {
	c.closing = true
	return nil
}

// ScaleReport is a scale's latest reading.
type ScaleReport devices.ScaleReport

func (r ScaleReport) handle(c *Cell) error {
	c.inventory.Report(devices.ScaleReport(r))
	return nil
}

// PrinterReport is a printer's latest status, with its running job's progress.
type PrinterReport devices.PrinterReport

func (r PrinterReport) handle(c *Cell) error {
	printer := c.devices.Printers[r.Printer]
	printer.Report, printer.Heard = devices.PrinterReport(r), true
	return nil
}

// PrintEnded says that a printer has stopped, and how.
type PrintEnded devices.PrintEnded

func (p PrintEnded) handle(c *Cell) error {
	c.devices.Printers[p.Printer].Ended = devices.PrintEnded(p)
	if job := c.books.Job(p.Job); job != nil {
		for _, pick := range job.Picks {
			c.devices.Scales[pick.Slot].Epoch++
		}
	}
	return nil
}

// PolicyReport gives a pool its policy. The ledger records each new ID.
type PolicyReport devices.PolicyReport

func (r PolicyReport) handle(c *Cell) error {
	c.devices.Policies[r.Pool] = devices.PolicyReport(r)
	return nil
}

// PolicyRejection records that a trained policy did not go live.
type PolicyRejection struct{ Pool, Policy, ID, Reason string }

func (r PolicyRejection) handle(c *Cell) error {
	if c.books.Pools[r.Pool].Rejected != r.ID {
		c.books.Record(api.Event{Type: api.PolicyKept, Pool: r.Pool, Policy: r.Policy, PolicyID: r.ID, Reason: r.Reason})
	}
	return nil
}

// Condition raises an alarm from outside the cell or, with no text, ends it.
type Condition struct{ Key, Text string }

func (r Condition) handle(c *Cell) error {
	c.conditions[r.Key] = r.Text
	return nil
}

// Notice raises an alarm about something that is over, so it stays until it is dismissed.
type Notice struct{ Key, Text string }

func (n Notice) handle(c *Cell) error {
	c.books.Raise(books.Alarm{Key: n.Key, Sticky: true}, reason.Reason{Code: reason.Quoted, Text: n.Text})
	return nil
}

// Submit asks for a job.
type Submit struct {
	Order api.Order
	Hold  bool
}

func (s Submit) handle(c *Cell) error { return c.dispatcher.Submit(s.Order, s.Hold) }

// Act is an operator's action.
type Act api.Action

func (a Act) handle(c *Cell) error {
	action := api.Action(a)
	switch a.Do {
	case api.DoOverrule, api.DoCancel, api.DoHold, api.DoRelease, api.DoRetry:
		return c.dispatcher.ActOnJob(action)
	case api.DoBedClear, api.DoPause, api.DoResume, api.DoStop, api.DoAnswer:
		return c.dispatcher.ActOnPrinter(action)
	case api.DoThreaded, api.DoIdentify, api.DoLoad, api.DoWeigh, api.DoRemove:
		return c.inventory.ActOnSlot(action)
	case api.DoKeep, api.DoDiscard, api.DoName:
		return c.inventory.ActOnReel(action)
	case api.DoDismiss:
		return c.dismiss(a.Alarm)
	}
	return reason.Reason{Code: reason.NoSuchAction, Text: string(a.Do)}
}
