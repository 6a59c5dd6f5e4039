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
	"github.com/lastgram/lastgram/drivers/internal/guard"
)

// Address is fixed in the chip, so several need a multiplexer: see package tca9548a.
const Address = 0x2A

const (
	regPower     = 0x00
	regCtrl1     = 0x01
	regCtrl2     = 0x02
	regResult    = 0x12
	regADC       = 0x15
	regPGA       = 0x1B
	regPowerCtrl = 0x1C

	reset                          = 1 << 0
	digitalOn                      = 1 << 1
	analogOn                       = 1 << 2
	powered                        = 1 << 3
	cycleStart                     = 1 << 4
	dataReady                      = 1 << 5
	internalLDO                    = 1 << 7
	calibrating, calibrationFailed = 1 << 2, 1 << 3
	running                        = digitalOn | analogOn | internalLDO

	// 3.0 V, because the regulator needs 0.3 V of headroom under a 3.3 V supply.
	ldo3V0Gain128         = 5<<3 | 7
	chopperOff, filterCap = 0x30, 0x80
)

const (
	warmUp, flushed = 600 * time.Millisecond, 6
	// A conversion is nominally 100 ms: the first poll comes a little before that.
	firstPoll = 85 * time.Millisecond
	pollEvery = 25 * time.Millisecond
	timeout   = time.Second
	// maxFailures in a row turn a glitch on the bus, or a brown-out, into an absent chip.
	maxFailures = 3
)

var (
	errBrownOut    = errors.New("the NAU7802 lost its settings, as after a dip in its supply")
	errCalibration = errors.New("the NAU7802 failed its own calibration")
	errTimeout     = errors.New("the NAU7802 finished no conversion")
)

// Dev is one chip. One goroutine uses it at a time.
type Dev struct {
	dev      i2c.Dev
	clock    drivers.Clock
	started  bool
	failures int
	lastRead time.Time
	guard    guard.Guard
}

// New does not touch the bus: the first Read starts the chip, which takes two seconds.
func New(bus i2c.Bus, clock drivers.Clock) *Dev {
	return &Dev{dev: i2c.Dev{Bus: bus, Addr: Address}, clock: clock}
}

// Read implements drivers.ADC.
func (d *Dev) Read(ctx context.Context) (count int32, err error) {
	if !d.started {
		err = d.start(ctx)
		d.started = err == nil
	}
	if err == nil {
		count, err = d.convert(ctx)
	}
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case err == nil:
		d.failures = 0
		return d.guard.Check(count)
	}
	// Readings can step at a restart, so a glitch on the bus does not cause one.
	d.failures = min(d.failures+1, maxFailures)
	if d.failures == maxFailures {
		d.started = false
		return 0, fmt.Errorf("%w (%w)", drivers.ErrAbsent, err)
	}
	d.started = d.started && !errors.Is(err, errBrownOut)
	return 0, fmt.Errorf("%w: %w", drivers.ErrDropped, err)
}

// start does not check the revision register, which sound chips have failed after a cold start.
func (d *Dev) start(ctx context.Context) error {
	for _, step := range []struct {
		wait       time.Duration
		reg, value byte
	}{
		{pollEvery, regPower, reset},
		{10 * time.Millisecond, regPower, digitalOn},
	} {
		if err := d.clock.Sleep(ctx, step.wait); err != nil {
			return err
		}
		if err := d.dev.Tx([]byte{step.reg, step.value}, nil); err != nil {
			return err
		}
	}
	if _, err := d.await(ctx, regPower, func(v byte) bool { return v&powered != 0 }); err != nil {
		return err
	}
	for _, write := range [][]byte{
		{regCtrl1, ldo3V0Gain128}, {regADC, chopperOff}, {regPGA, 0}, {regPowerCtrl, filterCap}, {regPower, running | cycleStart},
	} {
		if err := d.dev.Tx(write, nil); err != nil {
			return err
		}
	}
	if err := d.clock.Sleep(ctx, warmUp); err != nil {
		return err
	}
	for range flushed {
		if _, err := d.convert(ctx); err != nil {
			return err
		}
	}
	return d.calibrate(ctx)
}

// calibrate removes the chip's own offset. The system kinds would zero the reel on the scale.
func (d *Dev) calibrate(ctx context.Context) error {
	if err := d.dev.Tx([]byte{regCtrl2, calibrating}, nil); err != nil {
		return err
	}
	status, err := d.await(ctx, regCtrl2, func(v byte) bool { return v&calibrating == 0 })
	if err != nil {
		return err
	} else if status&calibrationFailed != 0 {
		return errCalibration
	}
	_, err = d.convert(ctx) // this one may be from before the calibration
	return err
}

func (d *Dev) convert(ctx context.Context) (int32, error) {
	if err := d.clock.Sleep(ctx, max(firstPoll-d.clock.Now().Sub(d.lastRead), 0)); err != nil {
		return 0, err
	}
	d.lastRead = d.clock.Now()
	// Without the ready bit, the result register would silently repeat itself.
	power, err := d.await(ctx, regPower, func(v byte) bool { return v&dataReady != 0 || v&running != running })
	if err != nil {
		return 0, err
	}
	d.lastRead = d.clock.Now()
	var result [3]byte
	if err := d.dev.Tx([]byte{regResult}, result[:]); err != nil {
		return 0, err
	}
	// After a brown-out the chip still answers, so its settings are read back behind each result.
	ctrl1, err := d.register(regCtrl1)
	if err != nil {
		return 0, err
	} else if ctrl1 != ldo3V0Gain128 || power&running != running {
		return 0, errBrownOut
	}
	return (int32(result[0])<<24 | int32(result[1])<<16 | int32(result[2])<<8) >> 8, nil
}

func (d *Dev) await(ctx context.Context, reg byte, done func(byte) bool) (byte, error) {
	for start := d.clock.Now(); ; {
		late := d.clock.Now().Sub(start) > timeout
		value, err := d.register(reg)
		if err != nil || done(value) {
			return value, err
		} else if late {
			return 0, errTimeout
		}
		if err := d.clock.Sleep(ctx, pollEvery); err != nil {
			return 0, err
		}
	}
}

func (d *Dev) register(reg byte) (byte, error) {
	var value [1]byte
	err := d.dev.Tx([]byte{reg}, value[:])
	return value[0], err
}
