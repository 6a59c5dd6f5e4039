// Package nau7802sim simulates a NAU7802 at its registers. It reads true only
// after the whole start-up: each step left out costs what it would on a chip.
package nau7802sim

import (
	"errors"
	"math"
	"sync"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/lastgram/lastgram/drivers/sim"
)

const (
	period          = 100 * time.Millisecond
	powerUpTime     = 200 * time.Microsecond
	calibrationTime = 350 * time.Millisecond
	// The regulator's error starts at warmUpCounts, and falls with this time constant.
	warmUpTime, warmUpCounts = 100 * time.Millisecond, 40_000
	// Counts that internal calibration removes, and that a wrong regulator or chopper setting adds.
	ownOffset, badSetting = 9000, 3000

	regPower          = 0x00
	regCtrl1          = 0x01
	regCtrl2          = 0x02
	regResult         = 0x12
	regADC            = 0x15
	regRevision       = 0x1F
	reset             = 0x01
	digitalOn         = 0x02
	analogOn          = 0x04
	powered           = 0x08
	dataReady         = 0x20
	internalLDO       = 0x80
	calibrationKind   = 0x03
	calibrating       = 0x04
	calibrationFailed = 0x08
)

var errNoAnswer = errors.New("remote I/O error")

// Chip is an I2C bus with one simulated NAU7802 on it.
type Chip struct {
	cell  *sim.LoadCell
	clock *sim.Clock

	mu                    sync.Mutex
	unplugged, weakSupply bool
	state
}

// state is what a reset or a brown-out loses.
type state struct {
	regs                                    [32]byte
	pointer                                 byte
	offset, result                          int32
	digitalAt, analogAt, next, calibratedAt time.Time
}

// New powers up a chip.
func New(cell *sim.LoadCell, clock *sim.Clock) *Chip { return &Chip{cell: cell, clock: clock} }

// SetUnplugged takes the chip away or brings it back, with its registers lost.
func (c *Chip) SetUnplugged(unplugged bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unplugged, c.state = unplugged, state{}
}

// BrownOut loses the registers, while the address goes on answering.
func (c *Chip) BrownOut() { c.SetUnplugged(false) }

// SetWeakSupply makes the chip's own calibration fail.
func (c *Chip) SetWeakSupply(weak bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.weakSupply = weak
}

func (*Chip) String() string { return "nau7802sim" }

// SetSpeed implements i2c.Bus.
func (*Chip) SetSpeed(physic.Frequency) error { return nil }

// Tx implements i2c.Bus.
func (c *Chip) Tx(addr uint16, w, r []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unplugged || addr != 0x2A {
		return errNoAnswer
	}
	now := c.clock.Now()
	c.catchUp(now)
	if len(w) > 0 {
		c.pointer = w[0] & 0x1F
	}
	if len(w) > 1 {
		c.write(c.pointer, w[1], now)
	}
	// When no conversion is ready, the last result repeats.
	if len(r) > 0 && c.pointer == regResult && c.regs[regPower]&dataReady != 0 {
		c.regs[regResult], c.regs[regResult+1], c.regs[regResult+2] = byte(c.result>>16), byte(c.result>>8), byte(c.result)
		c.regs[regPower] &^= dataReady
	}
	c.regs[regRevision] = 0x0F
	copy(r, c.regs[c.pointer:])
	return nil
}

func (c *Chip) catchUp(now time.Time) {
	power := &c.regs[regPower]
	if *power&digitalOn != 0 && now.Sub(c.digitalAt) >= powerUpTime {
		*power |= powered
	}
	ctrl2 := &c.regs[regCtrl2]
	if *ctrl2&calibrating != 0 && !now.Before(c.calibratedAt) {
		*ctrl2 &^= calibrating
		if c.weakSupply {
			*ctrl2 |= calibrationFailed
		}
	}
	if *power&(powered|analogOn) != powered|analogOn || now.Before(c.next) {
		return
	}
	c.next = c.next.Add((now.Sub(c.next)/period + 1) * period)
	count := c.cell.Counts(now)
	if count > -1<<23 && count < 1<<23-1 {
		count = min(max(count>>(7-c.regs[regCtrl1]&7)+c.ownError(now)-c.offset, -1<<23), 1<<23-1)
	}
	c.result = count
	*power |= dataReady
}

func (c *Chip) ownError(now time.Time) int32 {
	return ownOffset + int32(warmUpCounts*math.Exp(-now.Sub(c.analogAt).Seconds()/warmUpTime.Seconds()))
}

func (c *Chip) write(reg, value byte, now time.Time) {
	was := c.regs[regPower]
	switch {
	case reg == regPower && value&reset != 0:
		c.state = state{}
	case reg == regPower:
		if value&^was&digitalOn != 0 {
			c.digitalAt = now
		}
		if value&^was&analogOn != 0 {
			c.analogAt, c.next = now, now.Add(period)
		}
		value = value&^(powered|dataReady) | was&(powered|dataReady)
	case was&powered == 0:
		return
	case reg == regCtrl2 && value&calibrating != 0:
		c.calibratedAt = now.Add(calibrationTime)
		c.next, c.offset = c.calibratedAt.Add(period), c.ownError(now)
		if value&calibrationKind != 0 {
			c.offset += c.cell.Counts(now)
		}
		// On a 3.3 V board the regulator works only at 3.0 V or less.
		if was&internalLDO == 0 || c.regs[regCtrl1]>>3&7 < 5 || c.regs[regADC]&0x30 != 0x30 {
			c.offset += badSetting
		}
	}
	c.regs[reg] = value
}
