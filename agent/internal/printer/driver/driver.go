// Package driver defines what the agent needs of a printer, whatever its protocol.
// Package drivertest checks a driver against this contract.
package driver

import (
	"context"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Driver runs one printer. Only Run may block; the other methods are called
// from any goroutine, also before Run and after it.
type Driver interface {
	// Abilities never change.
	Abilities() Abilities
	// Run keeps the printer connected until the context ends.
	Run(ctx context.Context)
	// Start prints a job, and leads to exactly one Ending. A printer is given one job at a time.
	Start(Job)
	// Send passes on a pause, resume, cancel, emergency stop or answer. One that
	// does not apply, such as a cancel for another job, is dropped.
	Send(api.Action)
	// Traffic returns the latest exchanges with the printer, oldest first.
	Traffic() []api.TrafficLine
}

// Abilities say what a printer can do, so that no rule has to ask for its kind.
type Abilities struct {
	// OutlivesAgent means that a print goes on while the agent is stopped or cut off.
	OutlivesAgent bool
	// OwnsHeaters means that the driver turns the heaters off, on connecting and after each print.
	OwnsHeaters bool
	// ReportsFilament means that the filament used is counted, not estimated from progress.
	ReportsFilament bool
	EmergencyStop   bool
	Pause           bool
	// Answer means that the printer's questions can be answered through the driver.
	Answer bool
}

// Listener hears from a driver. Its methods must not block.
type Listener interface {
	// Status is called when the status may have changed.
	Status(Status)
	// Ended follows the Status that the job left the printer in.
	Ended(Ending)
	// Warn takes a sentence about something that does not stop a print.
	Warn(text string)
}

// Job is one attempt at printing an order.
type Job struct {
	ID    int
	Order api.Order
	// Tools maps the file's tool numbers to the printer's.
	Tools map[int]int
}

// Usage is the filament taken from each of a printer's tools, in millimetres.
type Usage = [gcode.MaxTools]float64

// Status is a printer at one moment, with its running job's progress.
type Status struct {
	api.PrinterStatus
	Family   string // the gcode.Firmware's Key; empty while it is not known
	Job      int
	Commands int
	UsedMM   Usage
}

// Outcome is how a print ended.
type Outcome string

// The outcomes.
const (
	Finished  Outcome = "finished"
	Failed    Outcome = "failed"
	Cancelled Outcome = "cancelled"
)

// Ending says that a print is over.
type Ending struct {
	Job     int
	Outcome Outcome
	Reason  string // empty if it finished
	UsedMM  Usage
	// MayBeHot means that a driver which owns the heaters could not confirm them off.
	MayBeHot bool
}
