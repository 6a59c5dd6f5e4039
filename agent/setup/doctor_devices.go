package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/printer"
	"github.com/lastgram/lastgram/agent/internal/scales"
)

// What a scale needs in order to settle within seconds.
const (
	leastSamplesPerSecond = 2
	mostDroppedShare      = 0.2
	mostNoiseG            = 3
)

const (
	scaleRemedy   = "check its wiring and power against the config"
	printerRemedy = "check that it is on and plugged in, and its port and baud in the config"
)

func (d *doctor) checkScales() {
	for _, s := range d.cfg.Scales() {
		subject := "scale " + s.Name
		if !d.mayOpen(subject, cmp.Or(s.Bus, s.SPI)) {
			continue
		}
		health, err := scales.Probe(d.ctx, d.cfg, d.hw, s.Name)
		if err != nil {
			d.failWith(subject, err, scaleRemedy)
			continue
		}
		d.judgeScale(s, health)
	}
}

// droppedFramesRemedy depends on the wiring, since only pins depend on the board's speed.
func droppedFramesRemedy(s *config.Scale) string {
	if s.ClockPin != "" {
		return "this board is too slow or busy to clock the chip by pins: wire it to SPI, or use a NAU7802"
	}
	return "check its supply, and keep its wires short and away from motors"
}

func (d *doctor) judgeScale(s config.NamedScale, h scales.Health) {
	subject, timing := "scale "+s.Name, droppedFramesRemedy(s.Scale)
	text := fmt.Sprintf("%.0f samples a second, %.0f%% of frames dropped", h.SamplesPerSecond, 100*h.DroppedShare)
	if h.Calibrated {
		text += fmt.Sprintf(", noise %.1f g, reads %.0f g", h.NoiseG, h.GrossG)
	}
	switch {
	case h.SamplesPerSecond < leastSamplesPerSecond:
		d.fail(subject, text, timing)
	case h.DroppedShare > mostDroppedShare:
		d.warn(subject, text, timing)
	case !h.Calibrated:
		d.warn(subject, text+"; not calibrated", "calibrate it on the page, or with lastgram scale calibrate")
	case h.NoiseG > mostNoiseG:
		d.warn(subject, text, "check that nothing touches or shakes it, and keep its wires short and away from motors")
	default:
		d.pass(subject, text)
	}
}

func (d *doctor) checkPrinters() {
	for _, p := range d.cfg.Printers {
		if p.OnNetwork() {
			continue
		}
		subject := "printer " + p.Name
		if p.Port == PortToFillIn {
			d.fail(subject, "its port is not filled in", "put a name from /dev/serial/by-id/ in the config")
			continue
		}
		if !d.mayOpen(subject, p.Port) {
			continue
		}
		status, err := printer.Probe(d.ctx, p)
		if err != nil {
			d.failWith(subject, err, printerRemedy)
		} else {
			d.pass(subject, describePrinter(status))
		}
		if strings.HasPrefix(p.Port, "/dev/ttyUSB") || strings.HasPrefix(p.Port, "/dev/ttyACM") {
			d.warn(subject, p.Port+" may be another printer after a replug", "use its name in /dev/serial/by-id/ or /dev/serial/by-path/")
		}
	}
}

func describePrinter(s api.PrinterStatus) string {
	text := s.Firmware
	for _, h := range s.Heaters {
		text += fmt.Sprintf(", %s %.0f °C", h.Name, h.ActualC)
	}
	return text
}

func (d *doctor) judgeReading(name string, r api.Reading) {
	subject := "scale " + name
	text := fmt.Sprintf("%s, reads %.0f ± %.0f g", r.State, r.GrossG, r.ErrorG)
	switch {
	case r.State == api.ScaleNone:
	case r.State == api.ScaleFault:
		d.failWith(subject, errors.New(r.Fault), scaleRemedy)
	case r.NeedsLift:
		d.warn(subject, text, "lift the reel off for half a minute, so that the scale can zero itself")
	default:
		d.pass(subject, text)
	}
}

// askAgent stands in for the checks that would take a device from a running agent.
func (d *doctor) askAgent() {
	ctx, cancel := context.WithTimeout(d.ctx, serverLimit)
	defer cancel()
	url := auth.URL(d.cfg.HTTP.Listen)
	state, err := client.Client{URL: url, APIKey: d.cfg.HTTP.APIKey}.State(ctx)
	if err != nil {
		d.fail("agent", "one holds the cell's folder, and does not answer at "+url, "if the config has changed, sudo systemctl reload lastgram")
		return
	}
	d.pass("agent", "running at "+url+"; stop it to have the scales' timing measured")
	for _, slot := range state.Slots {
		d.judgeReading(slot.Name, slot.Scale)
	}
	for _, station := range state.Stations {
		d.judgeReading(station.Name, station.Scale)
	}
	for _, p := range state.Printers {
		if d.isOnNetwork(p.Name) {
			continue
		}
		if p.Online {
			d.pass("printer "+p.Name, describePrinter(p.PrinterStatus))
		} else {
			d.failWith("printer "+p.Name, errors.New(cmp.Or(p.Fault, "it has not answered yet")), printerRemedy)
		}
	}
}
