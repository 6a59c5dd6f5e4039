// Package hx711sim simulates an HX711 at its two pins.
package hx711sim

import (
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/lastgram/lastgram/drivers/sim"
)

const (
	period    = 100 * time.Millisecond
	powerDown = 60 * time.Microsecond
	settling  = 400 * time.Millisecond
	pinCost   = time.Microsecond
)

// Chip is a simulated HX711 at 10 samples a second.
type Chip struct {
	cell  *sim.LoadCell
	clock *sim.Clock

	mu            sync.Mutex
	unplugged     bool
	high          bool
	rose, readyAt time.Time
	pulses        int
	frame         int32
}

// New powers up a chip.
func New(cell *sim.LoadCell, clock *sim.Clock) *Chip {
	return &Chip{cell: cell, clock: clock, readyAt: clock.Now().Add(settling)}
}

// SCK is the host's end of the clock wire.
func (c *Chip) SCK() gpio.PinIO { return &sckPin{chip: c} }

// DOUT is the host's end of the data wire.
func (c *Chip) DOUT() gpio.PinIO { return &doutPin{chip: c} }

// SetUnplugged takes the chip away or brings it back.
func (c *Chip) SetUnplugged(unplugged bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unplugged, c.pulses = unplugged, 0
}

type sckPin struct {
	gpiotest.Pin
	chip *Chip
}

func (p *sckPin) Out(level gpio.Level) error {
	c := p.chip
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clock.Advance(pinCost)
	now := c.clock.Now()
	switch {
	case bool(level) == c.high:
	case level == gpio.Low && now.Sub(c.rose) > powerDown:
		c.pulses, c.readyAt = 0, now.Add(settling)
	case level == gpio.High:
		c.rose = now
		c.shift(now)
	}
	c.high = bool(level)
	return nil
}

func (c *Chip) shift(now time.Time) {
	if now.Before(c.readyAt) {
		return
	}
	if c.pulses == 0 {
		c.frame = c.cell.Counts()
	}
	if c.pulses++; c.pulses == 25 {
		c.pulses, c.readyAt = 0, now.Truncate(period).Add(period)
	}
}

type doutPin struct {
	gpiotest.Pin
	chip *Chip
}

func (p *doutPin) Read() gpio.Level {
	c := p.chip
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clock.Advance(pinCost)
	switch {
	case c.unplugged:
		return p.Pull() == gpio.PullUp
	case c.pulses == 0:
		return gpio.Level(c.clock.Now().Before(c.readyAt))
	}
	return c.frame>>(24-c.pulses)&1 == 1
}
