// Package hx711sim simulates an HX711 at its two pins, with the data sheet's
// timing, and the SPI port and kernel driver that can stand in front of it.
package hx711sim

import (
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/drivers/sim"
)

const (
	minPulse  = 200 * time.Nanosecond
	powerDown = 60 * time.Microsecond
	updateGap = 75 * time.Microsecond
	// settling is how many conversions a reset or a change of gain takes.
	settling = 4
)

// Fault is something wrong between the host and a chip.
type Fault int

// The faults.
const (
	Healthy   Fault = iota
	Unplugged       // the data wire follows the host's pull
	HeldLow         // the data wire is shorted to ground
	NoClock         // the clock wire is off, so the chip is ready for ever
	LosePulse       // the next clock pulse is lost, once
)

// Chip is a simulated HX711. It converts all the time, whether it is read or not.
type Chip struct {
	cell  *sim.LoadCell
	clock *sim.Clock

	mu        sync.Mutex
	period    time.Duration
	fault     Fault
	high      bool
	rose      time.Time
	next      time.Time // the end of the next conversion
	unread    bool
	pulses    int // since the last conversion
	selected  int // the pulse total that chose the gain
	unsettled int // conversions still spoilt by a change of gain
	word      int32
	latched   int32
}

// New powers up a chip at 10 samples a second.
func New(cell *sim.LoadCell, clock *sim.Clock) *Chip {
	c := &Chip{cell: cell, clock: clock, period: 100 * time.Millisecond, selected: 25}
	c.reset(clock.Now())
	return c
}

// SetPeriod sets the time that a conversion takes: nominally 100 or 12.5 ms.
func (c *Chip) SetPeriod(period time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.period = period
}

// SetFault breaks or mends the wiring. A chip that was unplugged starts afresh.
func (c *Chip) SetFault(fault Fault) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.fault == Unplugged {
		c.selected = 25
		c.reset(c.clock.Now())
	}
	c.fault = fault
}

// Latched is the load cell's true count for the frame that was begun last.
func (c *Chip) Latched() int32 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.latched
}

// reset keeps the gain, as the newer data sheet says.
func (c *Chip) reset(now time.Time) {
	c.unread = false
	c.pulses = 0
	c.unsettled = 0
	c.next = now.Add(settling * c.period)
}

// catchUp makes the conversions that are due. Each overwrites the last, even inside a frame.
func (c *Chip) catchUp(now time.Time) {
	if now.Before(c.next) || c.asleep(now) {
		return
	}
	total := min(c.pulses, 27)
	if total >= 25 && total != c.selected {
		c.selected, c.unsettled = total, settling
	}
	due := now.Sub(c.next)/c.period + 1
	c.next = c.next.Add(due * c.period)
	c.unsettled = max(0, c.unsettled-int(min(due, settling)))
	c.word = c.cell.Counts(now)
	c.unread = true
	c.pulses = 0
}

func (c *Chip) asleep(now time.Time) bool { return c.high && now.Sub(c.rose) > powerDown }

func (c *Chip) setClock(level gpio.Level) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.clock.Now()
	if bool(level) == c.high || c.fault == NoClock {
		return
	}
	c.catchUp(now)
	switch {
	case bool(level):
		c.rose = now
	case c.asleep(now):
		c.reset(now)
	case c.fault == LosePulse:
		c.fault = Healthy
	case now.Sub(c.rose) >= minPulse && (c.unread || c.pulses > 0):
		c.pulses++
		if c.pulses == 1 {
			c.latched = c.word
		}
		c.unread = false
	}
	c.high = bool(level)
}

func (c *Chip) data(pull gpio.Pull) gpio.Level {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.clock.Now()
	c.catchUp(now)
	switch {
	case c.fault == Unplugged:
		return pull == gpio.PullUp
	case c.fault == HeldLow:
		return gpio.Low
	case c.asleep(now) || c.next.Sub(now) < updateGap || c.pulses > 24:
		return gpio.High
	case c.pulses == 0:
		return gpio.Level(!c.unread)
	}
	// Another gain, or a filter that has not settled, gives a plausible but wrong word.
	word := c.word >> (c.selected - 25)
	word -= word / 8 * int32(c.unsettled)
	return word>>(24-c.pulses)&1 == 1
}
