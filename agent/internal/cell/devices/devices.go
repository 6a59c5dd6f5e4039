// Package devices holds the latest word from a cell's scales, printers and
// tuner. None of it is stored: each says it again after a restart.
package devices

import (
	"cmp"
	"reflect"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Devices are a cell's scales and printers by name, and its pools' policies.
type Devices struct {
	Scales   map[string]*Scale
	Printers map[string]*Printer
	Policies map[string]PolicyReport
	// Revision rises whenever a printer's profile or abilities, or a pool's policy, change.
	Revision int
}

// Scale is the scale of a slot or a station.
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
	// Ended is its latest ending of one of the cell's own jobs.
	Ended PrintEnded
	// Profile is the last that it gave while it was online.
	Profile suit.Printer
	// Questions counts the questions that it has asked.
	Questions int
}

// New returns devices that have not yet been heard from.
func New(l *layout.Layout) *Devices {
	d := &Devices{Scales: map[string]*Scale{}, Printers: map[string]*Printer{}, Policies: map[string]PolicyReport{}}
	starting := ScaleReport{Reading: api.Reading{State: api.ScaleStarting}}
	for _, slot := range l.Slots {
		d.Scales[slot.Name] = &Scale{Fitted: slot.HasScale, Report: starting}
	}
	for _, station := range l.Stations {
		d.Scales[station] = &Scale{Fitted: true, Report: starting}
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

// ReportPrinter takes a printer's latest status.
func (d *Devices) ReportPrinter(r PrinterReport) {
	p := d.Printers[r.Printer]
	if r.Question != p.Report.Question {
		p.Questions++
	}
	profile := p.Profile
	if r.Online {
		r.Profile.Firmware = cmp.Or(r.Profile.Firmware, r.Family)
		profile = r.Profile
	} else {
		r.Family, r.Can = p.Report.Family, cmp.Or(r.Can, p.Report.Can)
	}
	if !reflect.DeepEqual(profile, p.Profile) || r.Can != p.Report.Can || r.RunoutSensor != p.Report.RunoutSensor {
		d.Revision++
	}
	p.Report, p.Profile = r, profile
	p.Heard = true
}

// ReportPolicy takes a pool's policy.
func (d *Devices) ReportPolicy(r PolicyReport) {
	d.Policies[r.Pool] = r
	d.Revision++
}
