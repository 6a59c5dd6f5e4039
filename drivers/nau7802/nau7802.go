// Package nau7802 reads a NAU7802 load-cell converter over I2C, on channel 1
// at gain 128 and 10 samples a second.
package nau7802

import (
	"context"
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"github.com/lastgram/lastgram/drivers"
)

// Address is fixed in the chip.
const Address = 0x2A

const (
	regPower, regCtrl1, regCtrl2, regResult = 0x00, 0x01, 0x02, 0x12
	regADC, regPGA, regPowerCtrl            = 0x15, 0x1B, 0x1C

	reset, digitalOn, analogOn, powered = 1 << 0, 1 << 1, 1 << 2, 1 << 3
	cycleStart, dataReady, internalLDO  = 1 << 4, 1 << 5, 1 << 7
	calibrating, calibrationFailed      = 1 << 2, 1 << 3

	// 3.0 V, because the regulator needs 0.3 V of headroom under a 3.3 V supply.
	ldo3V0Gain128 = 5<<3 | 7
)

// Dev is one chip. One goroutine uses it at a time.
type Dev struct {
	dev     i2c.Dev
	clock   drivers.Clock
	started bool
}

// New does not touch the bus: the first Read starts the chip.
func New(bus i2c.Bus, clock drivers.Clock) *Dev {
	return &Dev{dev: i2c.Dev{Bus: bus, Addr: Address}, clock: clock}
}

// Read implements drivers.ADC.
func (d *Dev) Read(ctx context.Context) (int32, error) {
	if !d.started {
		if err := d.start(ctx); err != nil {
			return 0, err
		}
	}
	count, err := d.convert(ctx)
	if d.started = err == nil; err != nil {
		return 0, err
	}
	return drivers.CheckRails(count)
}

func (d *Dev) start(ctx context.Context) error {
	for _, step := range []struct {
		reg, value byte
		wait       time.Duration
	}{
		{regPower, reset, 10 * time.Millisecond},
		{regPower, digitalOn, time.Millisecond},
		{regCtrl1, ldo3V0Gain128, 0},
		{regADC, 0x30, 0},
		{regPGA, 0, 0},
		{regPowerCtrl, 0x80, 0},
		{regPower, digitalOn | analogOn | cycleStart | internalLDO, 1200 * time.Millisecond},
		// Internal calibration only: the system kinds would zero the reel on the scale.
		{regCtrl2, calibrating, 0},
	} {
		if err := d.tx([]byte{step.reg, step.value}, nil); err != nil {
			return err
		}
		if err := d.clock.Sleep(ctx, step.wait); err != nil {
			return err
		}
	}
	status, err := d.await(ctx, regCtrl2, calibrating, 0)
	if err == nil && status&calibrationFailed != 0 {
		return errors.New("nau7802: internal calibration failed: check the supply")
	}
	return err
}

func (d *Dev) convert(ctx context.Context) (int32, error) {
	if _, err := d.await(ctx, regPower, powered|dataReady, powered|dataReady); err != nil {
		return 0, err
	}
	var b [3]byte
	err := d.tx([]byte{regResult}, b[:])
	return (int32(b[0])<<24 | int32(b[1])<<16 | int32(b[2])<<8) >> 8, err
}

func (d *Dev) await(ctx context.Context, reg, mask, want byte) (byte, error) {
	for start := d.clock.Now(); d.clock.Now().Sub(start) < time.Second; {
		var b [1]byte
		if err := d.tx([]byte{reg}, b[:]); err != nil || b[0]&mask == want {
			return b[0], err
		}
		if err := d.clock.Sleep(ctx, 20*time.Millisecond); err != nil {
			return 0, err
		}
	}
	return 0, drivers.ErrAbsent
}

func (d *Dev) tx(w, r []byte) error {
	if err := d.dev.Tx(w, r); err != nil {
		return fmt.Errorf("%w (%w)", drivers.ErrAbsent, err)
	}
	return nil
}
