// Package nau7802sim simulates a NAU7802 at its registers.
package nau7802sim

import (
	"errors"
	"sync"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/lastgram/lastgram/drivers/sim"
)

const (
	period          = 100 * time.Millisecond
	calibrationTime = 350 * time.Millisecond
	rawOffset       = 9000 // counts that internal calibration removes
)

// Chip is an I2C bus with one simulated NAU7802 on it.
type Chip struct {
	cell  *sim.LoadCell
	clock *sim.Clock

	mu                    sync.Mutex
	unplugged, calibrated bool
	regs                  [32]byte
	readyAt, calibratedAt time.Time
}

// New powers up a chip.
func New(cell *sim.LoadCell, clock *sim.Clock) *Chip { return &Chip{cell: cell, clock: clock} }

// SetUnplugged takes the chip away or brings it back, with its registers lost.
func (c *Chip) SetUnplugged(unplugged bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unplugged, c.regs, c.calibrated = unplugged, [32]byte{}, false
}

func (*Chip) String() string { return "nau7802sim" }

// SetSpeed implements i2c.Bus.
func (*Chip) SetSpeed(physic.Frequency) error { return nil }

// Tx implements i2c.Bus.
func (c *Chip) Tx(addr uint16, w, r []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unplugged || addr != 0x2A || len(w) == 0 || int(w[0])+len(r) > len(c.regs) {
		return errors.New("remote I/O error")
	}
	now := c.clock.Now()
	if len(w) > 1 {
		c.write(w[0], w[1], now)
	}
	if c.regs[2]&0x04 != 0 && !now.Before(c.calibratedAt) {
		c.regs[2] &^= 0x04
		c.calibrated = true
	}
	if running := c.regs[0]&0x06 == 0x06 && c.regs[2]&0x04 == 0; running && !now.Before(c.readyAt) {
		c.regs[0] |= 0x20
	}
	if w[0] == 0x12 && c.regs[0]&0x20 != 0 { // when not ready, the last result repeats
		count := c.cell.Counts() >> (7 - c.regs[1]&7)
		if !c.calibrated {
			count += rawOffset
		}
		c.regs[0x12], c.regs[0x13], c.regs[0x14] = byte(count>>16), byte(count>>8), byte(count)
		c.regs[0] &^= 0x20
		c.readyAt = now.Truncate(period).Add(period)
	}
	copy(r, c.regs[w[0]:])
	return nil
}

func (c *Chip) write(reg, value byte, now time.Time) {
	switch {
	case reg == 0 && value&1 != 0:
		c.regs, c.calibrated = [32]byte{}, false
	case reg == 0:
		value = value&^0x28 | value&0x02<<2
	case reg == 2 && value&0x04 != 0:
		c.calibratedAt = now.Add(calibrationTime)
	}
	c.regs[reg] = value
}
