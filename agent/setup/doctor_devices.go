package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/access"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printers"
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
	for _, slot := range d.cfg.Slots {
		subject := "scale " + slot.Name
		if slot.Scale == nil || !d.mayOpen(subject, deviceOf(slot.Scale)) {
			continue
		}
		if health, err := scales.Probe(d.ctx, d.cfg, d.hw, slot.Name); err != nil {
			d.failWith(subject, err, scaleRemedy)
		} else {
			d.judgeScale(slot.Name, health)
		}
	}
}

// deviceOf is the file that must be open to this user, or "" for a kernel driver, which is only read.
func deviceOf(s *config.Scale) string {
	if s.ClockPin != "" {
		return "/dev/gpiochip0"
	}
	return cmp.Or(s.Bus, s.SPI)
}

func (d *doctor) judgeScale(slot string, h scales.Health) {
	const timing = "this board is too slow or busy to clock the chip by pins: wire it to SPI, or use the kernel's driver (iio)"
	subject := "scale " + slot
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
	for _, printer := range d.cfg.Printers {
		subject := "printer " + printer.Name
		if printer.Port == PortToFillIn {
			d.fail(subject, "its port is not filled in", "put a name from /dev/serial/by-id/ in the config")
			continue
		}
		if !d.mayOpen(subject, printer.Port) {
			continue
		}
		if status, err := printers.Probe(d.ctx, printer); err != nil {
			d.failWith(subject, err, printerRemedy)
		} else {
			d.pass(subject, describePrinter(status))
		}
		if strings.HasPrefix(printer.Port, "/dev/ttyUSB") || strings.HasPrefix(printer.Port, "/dev/ttyACM") {
			d.warn(subject, printer.Port+" may be another printer after a replug", "use its name in /dev/serial/by-id/ or /dev/serial/by-path/")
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

// askAgent stands in for the checks that would take a device from a running agent.
func (d *doctor) askAgent() {
	ctx, cancel := context.WithTimeout(d.ctx, serverLimit)
	defer cancel()
	url := access.URL(d.cfg.HTTP.Listen)
	state, err := client.Client{URL: url, APIKey: d.cfg.HTTP.APIKey}.State(ctx)
	if err != nil {
		d.fail("agent", "one holds the cell's folder, and does not answer at "+url, "if the config has changed, sudo systemctl reload lastgram")
		return
	}
	d.pass("agent", "running at "+url+"; stop it to have the scales' timing measured")
	for _, slot := range state.Slots {
		switch reading := slot.Scale; reading.State {
		case api.ScaleNone:
		case api.ScaleFault:
			d.failWith("scale "+slot.Name, errors.New(reading.Fault), scaleRemedy)
		default:
			d.pass("scale "+slot.Name, fmt.Sprintf("%s, reads %.0f ± %.0f g", reading.State, reading.GrossG, reading.ErrorG))
		}
	}
	for _, printer := range state.Printers {
		if printer.Online {
			d.pass("printer "+printer.Name, describePrinter(printer.PrinterStatus))
		} else {
			d.failWith("printer "+printer.Name, errors.New(cmp.Or(printer.Fault, "it has not answered yet")), printerRemedy)
		}
	}
}
