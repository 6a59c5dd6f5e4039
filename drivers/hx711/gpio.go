package hx711

import (
	"context"
	"fmt"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/drivers"
)

// MaxShared is how many chips one clock pin can serve.
const MaxShared = 16

const (
	minLevel, maxPulse = 500 * time.Nanosecond, 50 * time.Microsecond
	// powerDown is what Linux's driver found to give a sound first reading.
	powerDown = 10 * time.Millisecond
)

// New takes over two pins. The first Read resets the chip.
func New(sck gpio.PinIO, dout gpio.PinIn, clock drivers.Clock) (*Dev, error) {
	devs, err := NewShared(sck, []gpio.PinIn{dout}, clock)
	if err != nil {
		return nil, err
	}
	return devs[0], nil
}

// NewShared takes over one clock pin and each chip's data pin, and returns a
// Dev for each. A dead chip does not hold up the others. Their oscillators
// drift apart, so now and then a frame meets a chip's update and gives a lone
// spike, which the caller must filter out, as package scale does.
func NewShared(sck gpio.PinIO, douts []gpio.PinIn, clock drivers.Clock) ([]*Dev, error) {
	if len(douts) == 0 || len(douts) > MaxShared {
		return nil, fmt.Errorf("a clock pin serves 1 to %d HX711s, not %d", MaxShared, len(douts))
	}
	for _, dout := range douts {
		// With a pull-up an absent chip is never ready, instead of always reading 0.
		if err := dout.In(gpio.PullUp, gpio.NoEdge); err != nil {
			return nil, pinError(dout.Name(), err)
		}
	}
	// A periph ioctl pin whose first Out failed never asks for its line again, unless In does.
	err := sck.In(gpio.PullDown, gpio.NoEdge)
	if err == nil {
		err = sck.Out(gpio.Low)
	}
	if err != nil {
		return nil, pinError(sck.Name(), err)
	}
	return newBus(&pins{sck: sck, douts: douts, clock: clock}, len(douts), clock), nil
}

func pinError(name string, err error) error {
	return fmt.Errorf("cannot use pin %s (%w): check that no other program has it, and that this user is in the gpio group", name, err)
}

// pins only ever writes to sck: reading an ioctl pin makes it a pulled-up
// input, which would power the chips down. It waits for no edges either, since
// every data bit leaves a stale one queued.
type pins struct {
	sck   gpio.PinOut
	douts []gpio.PinIn
	clock drivers.Clock
}

func (p *pins) ready() (chips uint32, _ error) {
	for i, dout := range p.douts {
		if dout.Read() == gpio.Low {
			chips |= 1 << i
		}
	}
	return chips, nil
}

// frame neither sleeps nor allocates.
func (p *pins) frame(bits []uint32) error {
	for range framePulses {
		rose := p.clock.Now()
		high, err := p.hold(gpio.High, rose)
		if err != nil {
			return err
		}
		fell, err := p.hold(gpio.Low, high)
		if err != nil {
			return err
		}
		if fell.Sub(rose) > maxPulse {
			return errStretched
		}
		for i, dout := range p.douts {
			bits[i] <<= 1
			if dout.Read() == gpio.High {
				bits[i] |= 1
			}
		}
	}
	return nil
}

// hold sets the clock, and writes it again while the chip could still miss so
// short a level. It returns the time afterwards.
func (p *pins) hold(level gpio.Level, from time.Time) (now time.Time, _ error) {
	const maxWrites = 8
	for range maxWrites {
		if err := p.sck.Out(level); err != nil {
			return now, pinError(p.sck.Name(), err)
		}
		now = p.clock.Now()
		if now.Sub(from) >= minLevel {
			break
		}
	}
	return now, nil
}

func (p *pins) powerCycle(ctx context.Context) error {
	if err := p.sck.Out(gpio.High); err != nil {
		return pinError(p.sck.Name(), err)
	}
	slept := p.clock.Sleep(ctx, powerDown)
	if err := p.sck.Out(gpio.Low); err != nil {
		return pinError(p.sck.Name(), err)
	}
	return slept
}
