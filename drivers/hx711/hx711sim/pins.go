package hx711sim

import (
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"
)

// ClockPin is the host's end of a clock wire.
type ClockPin struct {
	gpiotest.Pin
	// Cost is the time that each write takes.
	Cost time.Duration
	// Stall, if set, says how long the host is pre-empted after a write.
	Stall func(gpio.Level) time.Duration
	chips []*Chip
}

// SCK wires a clock pin to this chip, and to any others that share it.
func (c *Chip) SCK(others ...*Chip) *ClockPin {
	return &ClockPin{Cost: time.Microsecond, chips: append([]*Chip{c}, others...)}
}

// Out implements gpio.PinOut.
func (p *ClockPin) Out(level gpio.Level) error {
	for _, chip := range p.chips {
		chip.setClock(level)
	}
	took := p.Cost
	if p.Stall != nil {
		took += p.Stall(level)
	}
	p.chips[0].clock.Advance(took)
	return nil
}

// Read does what it does to one of periph's ioctl pins: it makes the pin a pulled-up input.
func (p *ClockPin) Read() gpio.Level {
	_ = p.Out(gpio.High) // it never fails
	return gpio.High
}

type dataPin struct {
	gpiotest.Pin
	chip *Chip
}

// DOUT is the host's end of the data wire.
func (c *Chip) DOUT() gpio.PinIO { return &dataPin{chip: c} }

func (p *dataPin) Read() gpio.Level {
	p.chip.clock.Advance(time.Microsecond)
	return p.chip.data(p.Pull())
}
