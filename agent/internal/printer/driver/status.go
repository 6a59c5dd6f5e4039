package driver

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Usage is the filament taken from each of a printer's tools, in millimetres.
type Usage = [gcode.MaxTools]float64

// Status is a printer at one moment, with its running print's progress.
type Status struct {
	api.PrinterStatus
	// Profile is what the printer itself says. Its Firmware is the Key of a gcode.Firmware.
	Profile      suit.Printer
	RunoutSensor bool
	// BooksToSpoolman means that the printer's own host tells Spoolman what it uses.
	BooksToSpoolman bool

	// Restarts goes up whenever the firmware is seen to restart or halt.
	Restarts int
	// InUse means that someone else is using the printer. Foreign is set if that is a print to book.
	InUse   bool
	Foreign *ForeignPrint

	Job int
	// Commands counts those of the job that were sent. A driver that sends none gives Share, from 0 to 1.
	Commands int
	Share    float64
	UsedMM   Usage
	Wait     Wait
}

// Wait is a print's wait for a reel. The zero value is none.
type Wait struct {
	Kind WaitKind
	Tool int // the printer's
}

// WaitKind is why a print waits for a reel.
type WaitKind int

// The kinds of wait.
const (
	NoWait        WaitKind = iota
	ColourChange           // the file asks for it
	RunOut                 // the printer's sensor has seen the filament end
	PlannedChange          // it is one of Job.Changes
)

// ForeignPrint is a print that someone else started. It leads to exactly one Ending.
type ForeignPrint struct {
	ID   string
	Name string
	// NeedsMM is all zero until the file has been read, and stays so if it is out of reach.
	NeedsMM Usage
}

// Outcome is how a print ended.
type Outcome string

// The outcomes.
const (
	Finished  Outcome = "finished"
	Failed    Outcome = "failed"
	Cancelled Outcome = "cancelled"
	// NeverStarted means that the printer certainly did not begin the job.
	NeverStarted Outcome = "never_started"
	// Unseen means that the print ran and is over, and nobody knows how it ended.
	Unseen Outcome = "unseen"
	// InDoubt means that a start was sent and left no trace, so only a person can tell whether it printed.
	InDoubt Outcome = "in_doubt"
)

// Ending says that a print is over. It has Job and Attempt, or ForeignID and Name.
// Network drivers store it until it is booked, so its JSON is a stored format.
type Ending struct {
	Job       int    `json:"job,omitzero"`
	Attempt   string `json:"attempt,omitzero"`
	ForeignID string `json:"foreign_id,omitzero"`
	Name      string `json:"name,omitzero"`

	Outcome Outcome `json:"outcome"`
	Reason  string  `json:"reason,omitzero"` // empty if it finished
	UsedMM  Usage   `json:"used_mm"`
	// LowerBound means that the print may have used more, so the scale should settle it.
	LowerBound bool `json:"lower_bound,omitzero"`
	// InSpoolman means that the printer's own host has booked this use in Spoolman.
	InSpoolman bool `json:"in_spoolman,omitzero"`
	// QueuedMM may have been fed as well: its moves were waiting in the printer when it stopped.
	QueuedMM Usage `json:"-"`
	// MayBeHot means that a driver which owns the heaters could not confirm them off.
	MayBeHot bool `json:"-"`
}
