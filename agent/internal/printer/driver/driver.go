// Package driver defines what the agent needs of a printer, whatever its protocol.
// Package drivertest checks a driver against this contract.
package driver

import (
	"context"

	"github.com/lastgram/lastgram/agent/api"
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
	// PauseAtLength means that it honours Job.Changes.
	PauseAtLength bool
	// Answer means that the printer's questions can be answered through the driver.
	Answer bool
}

// Listener hears from a driver. Only Book may block.
type Listener interface {
	// Status is called when the status may have changed.
	Status(Status)
	// Ended follows the Status that the job left the printer in.
	Ended(Ending)
	// Book is Ended for a print that outlives the agent. It returns nil once the
	// ending is on disk, and takes a repeated one without booking it again.
	Book(context.Context, Ending) error
	// Warn takes a sentence about something that does not stop a print. Any goroutine may call it.
	Warn(text string)
}

// Job is one attempt at printing an order.
type Job struct {
	ID int
	// Attempt differs for every start, also of one job.
	Attempt string
	// FollowOnly marks an attempt from before a restart: it is looked for, and never started.
	FollowOnly bool
	Order      api.Order
	// Tools maps the file's tool numbers to the printer's.
	Tools map[int]int
	// Changes are the places where the print should wait for another reel.
	Changes []Change
}

// Change is a planned change of reel, once one of the printer's tools has fed AtMM.
type Change struct {
	Tool int
	AtMM float64
	// ByMM, if set, is how far a driver may put it off to reach the end of a path.
	ByMM float64
}
