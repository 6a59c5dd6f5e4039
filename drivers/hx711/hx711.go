// Package hx711 reads an HX711 load-cell converter over two GPIO pins, on
// channel A at gain 128.
package hx711

import (
	"context"
	"fmt"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/drivers"
)

const (
	maxPulse     = 50 * time.Microsecond // a longer one may reset the chip
	settling     = 400 * time.Millisecond
	pollInterval = 10 * time.Millisecond
	readyTimeout = time.Second
)

// Dev is one chip. One goroutine uses it at a time.
type Dev struct {
	sck   gpio.PinOut
	dout  gpio.PinIn
	clock drivers.Clock
}

// New takes over the two pins.
func New(sck gpio.PinOut, dout gpio.PinIn, clock drivers.Clock) (*Dev, error) {
	// With a pull-up an absent chip is never ready, instead of always reading 0.
	if err := dout.In(gpio.PullUp, gpio.NoEdge); err != nil {
		return nil, fmt.Errorf("hx711: data pin: %w", err)
	}
	if err := sck.Out(gpio.Low); err != nil {
		return nil, fmt.Errorf("hx711: clock pin: %w", err)
	}
	return &Dev{sck: sck, dout: dout, clock: clock}, nil
}

// Read implements drivers.ADC.
func (d *Dev) Read(ctx context.Context) (int32, error) {
	for start := d.clock.Now(); d.dout.Read() == gpio.High; {
		if d.clock.Now().Sub(start) > readyTimeout {
			return 0, drivers.ErrAbsent
		}
		if err := d.clock.Sleep(ctx, pollInterval); err != nil {
			return 0, err
		}
	}
	var bits uint32
	for range 25 {
		rose := d.clock.Now()
		if err := d.pulse(); err != nil {
			return 0, fmt.Errorf("hx711: clock pin: %w", err)
		}
		if d.clock.Now().Sub(rose) > maxPulse {
			// The rest would read as ones, which looks like a real weight.
			if err := d.clock.Sleep(ctx, settling); err != nil {
				return 0, err
			}
			return 0, fmt.Errorf("%w: a clock pulse was stretched", drivers.ErrDropped)
		}
		bits <<= 1
		if d.dout.Read() == gpio.High {
			bits |= 1
		}
	}
	if bits&1 == 0 { // a chip raises the line on pulse 25
		return 0, drivers.ErrAbsent
	}
	return drivers.CheckRails(int32(bits<<7) >> 8)
}

func (d *Dev) pulse() error {
	if err := d.sck.Out(gpio.High); err != nil {
		return err
	}
	return d.sck.Out(gpio.Low)
}
