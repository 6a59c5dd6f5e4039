package devices

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
)

// ScaleReport is a scale's latest reading.
type ScaleReport struct {
	Slot string // or station
	// Epoch is the ScaleRequest.Epoch that stood before the reading's first sample.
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

// ScaleRequest is what the cell wants of a scale.
type ScaleRequest struct {
	// Epoch changes when only samples taken from now on will do.
	Epoch    int
	Printing bool
	// Empty means that the books have nothing on the scale.
	Empty bool
	// ExtrudedG is what printers have taken from the reel since it was last
	// weighed. It is 0 while one is printing, and where it is not known.
	ExtrudedG float64
}

// Usage is the filament fed by each of a printer's tools, in millimetres.
type Usage = [gcode.MaxTools]float64

// PrinterReport is a printer's latest status, with its running print's progress.
type PrinterReport struct {
	Printer string
	api.PrinterStatus
	Family string // the gcode.Firmware's Key; empty while it is not known
	// Profile is as far as it is configured or can be asked.
	Profile      suit.Printer
	Can          api.Abilities
	RunoutSensor bool
	// Restarts counts the restarts and emergency stops that its driver has seen.
	Restarts int
	// InUse means that someone else is using it.
	InUse bool
	// InSpoolman means that its own host books filament in Spoolman.
	InSpoolman bool

	// Job is the cell's job that the rest is about, or Foreign is someone else's print.
	Job     int
	Foreign *ForeignPrint
	// Commands counts those that are done. Progress, from 0 to 1, serves where that is not known.
	Commands int
	Progress float64
	UsedMM   Usage
	Wait     FilamentWait
}

// AtRest reports whether the print waits for a person.
func (r *PrinterReport) AtRest() bool { return r.Paused || r.Question != "" || r.Wait.Kind != NoWait }

// FilamentWait is a printer's wait for a reel.
type FilamentWait struct {
	Kind WaitKind
	Tool int // the printer's
}

// WaitKind is why a printer waits for a reel.
type WaitKind int

// The kinds of wait.
const (
	NoWait       WaitKind = iota
	ColourChange          // the file asks for it
	RunOut                // the printer's sensor has seen the filament end
	PlannedPause          // the start asked for it
)

// ForeignPrint is a print that someone else started.
type ForeignPrint struct {
	// ID tells it from the printer's other prints.
	ID   string
	Name string
	// Order is nil while its file has not been read.
	Order *api.Order
}

// PrintEnded says that a print is over, and how it went.
type PrintEnded struct {
	Printer string
	// Job is the cell's job, or Foreign is someone else's print. Its start need not have been reported.
	Job     int
	Foreign *ForeignPrint
	UsedMM  Usage
	// DoubtMM may have been fed as well, as moves that were only queued.
	DoubtMM Usage
	// AtLeast means that any amount more than UsedMM may have been fed.
	AtLeast   bool
	Failure   string // empty if the job finished, or if nobody knows
	Cancelled bool
	// Unseen means that nobody saw how it ended, or even that it started. The
	// scale settles that, or else a person.
	Unseen     bool
	HeatersOff bool
	InSpoolman bool
}

// PolicyReport gives a pool its policy. The ledger records each new ID.
type PolicyReport struct {
	Pool string
	// Policy is the one that the pool names. Without one the planner chooses, by Worth if that is set.
	Policy policy.Policy
	Worth  *plan.Worth
	// Share is the pool's share of all jobs, if that is known.
	Share  float64
	ID     string
	Reason string
	// Margin and ReserveG raise the pool's own. They never lower them.
	Margin, ReserveG float64
}

// Name is the name of the pool's policy.
func (r PolicyReport) Name() string {
	if r.Policy == nil {
		return "auto"
	}
	return r.Policy.Name()
}
