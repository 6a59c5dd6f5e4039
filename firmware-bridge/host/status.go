package host

import (
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

// Status is a printer at one moment. The receiver may keep it.
type Status struct {
	Firmware string
	Heaters  []Heater
	Paused   bool
	// Question is set while a person is awaited. Without Answers, they have to go
	// to the printer, or resume the print.
	Question string
	Answers  []string
	// ResendRate is the share of lines that were lost or damaged, since the last job began.
	ResendRate float64
	// InUse says how someone else is using the printer, or is empty. Such a printer takes no job.
	InUse   string
	Profile Profile
	// Restarts counts the firmware's restarts and halts since the port was opened.
	Restarts int
	// Changes are the running job's filament changes so far. While AwaitsFilament
	// is set, the print is waiting at the last of them.
	Changes        []FilamentChange
	AwaitsFilament bool
	// Progress is the running job's. Its UsedMM includes the moves that are still queued.
	Progress
}

// Heater is a temperature in °C. Name is "nozzle", "bed" or "chamber", with a
// number from 0 where there are several.
type Heater struct {
	Name             string
	ActualC, TargetC float64
}

// Progress is how far a print has come.
type Progress struct {
	// Commands counts the job's own.
	Commands int
	// UsedMM is the filament taken from each of the printer's tools.
	UsedMM [gcode.MaxTools]float64
}

func (c *Conn) publish() {
	if c.opts.OnStatus != nil {
		c.opts.OnStatus(c.Status())
	}
}

// Status is the printer as last heard.
func (c *Conn) Status() Status {
	s := Status{Firmware: c.firmware.Name, Progress: c.progress, ResendRate: c.window.resendRate()}
	s.InUse, s.Profile = c.inUse(), c.profile
	s.Restarts = c.restarts
	s.Question, s.Answers = c.question()
	if c.job != nil {
		s.Paused = c.job.parked || c.prompts.selfPaused
		s.Changes, s.AwaitsFilament = slices.Clone(c.job.changes), c.job.changing
	}
	for _, h := range c.heaters {
		name := map[byte]string{'T': "nozzle", 'B': "bed", 'C': "chamber"}[h.Letter]
		if len(c.heatersOf(h.Letter)) > 1 {
			name = fmt.Sprint(name, " ", h.Index)
		}
		// RepRapFirmware gives absolute zero for "off".
		s.Heaters = append(s.Heaters, Heater{Name: name, ActualC: h.ActualC, TargetC: max(h.TargetC, 0)})
	}
	return s
}

func (c *Conn) heatersOf(letter byte) []reply.Heater {
	return slices.DeleteFunc(slices.Clone(c.heaters), func(h reply.Heater) bool { return h.Letter != letter })
}
