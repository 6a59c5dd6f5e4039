// Package devices holds the latest word from a cell's scales, printers and
// tuner. None of it is stored: each says it again after a restart.
package devices

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Devices are a cell's scales and printers by name, and its pools' policies.
type Devices struct {
	Scales   map[string]*Scale
	Printers map[string]*Printer
	Policies map[string]PolicyReport
}

// Scale is one slot's scale.
type Scale struct {
	Report ScaleReport
	// Epoch is raised when only samples taken from then on will do.
	Epoch  int
	Fitted bool
}

// Printer is one printer.
type Printer struct {
	Report PrinterReport
	Heard  bool
	Ended  PrintEnded
}

// New returns devices that have not yet been heard from.
func New(l *layout.Layout) *Devices {
	d := &Devices{Scales: map[string]*Scale{}, Printers: map[string]*Printer{}, Policies: map[string]PolicyReport{}}
	for _, slot := range l.Slots {
		d.Scales[slot.Name] = &Scale{Fitted: slot.HasScale, Report: ScaleReport{Reading: api.Reading{State: api.ScaleStarting}}}
	}
	for _, printer := range l.Printers {
		d.Printers[printer.Name] = &Printer{}
	}
	return d
}

// Starting reports whether any device has yet to be heard from.
func (d *Devices) Starting() bool {
	for _, printer := range d.Printers {
		if !printer.Heard {
			return true
		}
	}
	for _, scale := range d.Scales {
		if scale.Fitted && scale.Report.State == api.ScaleStarting {
			return true
		}
	}
	return false
}

// Floor is a pool's, with any larger margin or reserve that its policy came with.
func (d *Devices) Floor(pool *layout.Pool) policy.Floor {
	f, raised := pool.Floor, d.Policies[pool.Name]
	f.Margin = max(f.Margin, raised.Margin)
	f.ReserveG = max(f.ReserveG, raised.ReserveG)
	return f
}

// ScaleReport is a scale's latest reading.
type ScaleReport struct {
	Slot string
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

// PrintEnded says that a printer has stopped, and how.
type PrintEnded struct {
	Printer    string
	Job        int
	UsedMM     [gcode.MaxTools]float64 // by the printer's tool numbers
	Failure    string                  // empty if the job finished
	Cancelled  bool
	HeatersOff bool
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
