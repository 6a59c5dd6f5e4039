// Package hx711 reads HX711 load-cell converters on channel A at gain 128:
// over GPIO pins, over an SPI port, or through the kernel's IIO driver.
//
// The chip has no checksum, and it resets if its clock wire stays high for
// 60 µs. The rest of that frame then reads as ones, which looks like a real
// weight. So every frame is judged by its timing, never by its value.
package hx711

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/internal/guard"
)

const (
	framePulses = 25 // 24 bits, and one that selects channel A at gain 128
	maxFrame    = 5 * time.Millisecond
	// A chip takes four conversions to settle: these are the least and the most that is at 10 a second.
	shortSettling, longSettling = 340 * time.Millisecond, 460 * time.Millisecond
	// maxFailures frames in a row without the closing high level mean that no chip is there.
	maxFailures = 3
	// maxFrames bounds one Read. It outlasts longSettling at 80 samples a second.
	maxFrames = 64
	// keepFor is how long a count that another chip's Read clocked out stays good.
	keepFor = 150 * time.Millisecond
)

var (
	errStretched = fmt.Errorf("%w: the board was too slow for the HX711's clock: use an SPI port for it, or a NAU7802", drivers.ErrDropped)
	errOutOfStep = fmt.Errorf("%w: the HX711 missed a clock pulse", drivers.ErrDropped)
	errSilent    = fmt.Errorf("%w (its data wire stays high)", drivers.ErrAbsent)
	errHeldLow   = fmt.Errorf("%w (its data wire stays low, or its clock wire is off)", drivers.ErrAbsent)
)

// wires are one clock wire, and a data wire for each chip on it.
type wires interface {
	// ready has a bit for each chip whose data wire is low.
	ready() (uint32, error)
	// frame shifts each chip's bits in. It stops, with errStretched, at a pulse that took too long.
	frame(bits []uint32) error
	// powerCycle holds the clock high until every chip has reset.
	powerCycle(context.Context) error
}

// Dev is one chip. One goroutine uses it at a time, but chips on one clock may each have their own.
type Dev struct {
	bus *bus

	// The rest belongs to whoever holds the bus's lock.
	missing   bool
	failures  int
	trustFrom time.Time // zero until a whole frame has set its gain
	guard     guard.Guard
	unread    *result
}

type result struct {
	count int32
	err   error
	at    time.Time
}

// bus is the chips on one clock wire. Each frame reads them all.
type bus struct {
	wires wires
	clock drivers.Clock
	lock  chan struct{} // holds a value while a Dev is reading

	devs    []*Dev
	bits    []uint32
	started bool
	timer   conversionTimer
}

func newBus(w wires, chips int, clock drivers.Clock) []*Dev {
	b := &bus{wires: w, clock: clock, lock: make(chan struct{}, 1), bits: make([]uint32, chips)}
	for range chips {
		b.devs = append(b.devs, &Dev{bus: b})
	}
	return b.devs
}

// Read implements drivers.ADC.
func (d *Dev) Read(ctx context.Context) (int32, error) {
	b := d.bus
	select {
	case b.lock <- struct{}{}:
		defer func() { <-b.lock }()
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	if d.unread != nil && b.clock.Now().Sub(d.unread.at) > keepFor {
		d.unread = nil
	}
	for frames := 0; d.unread == nil; frames++ {
		if frames == maxFrames {
			return 0, errStretched
		}
		if err := b.convert(ctx); err != nil {
			return 0, err
		}
	}
	r := d.unread
	d.unread = nil
	return r.count, r.err
}

// convert clocks one frame, and leaves a result with each chip that has one.
func (b *bus) convert(ctx context.Context) error {
	if !b.started {
		if err := b.restart(ctx); err != nil {
			return err
		}
	}
	ready, err := b.await(ctx)
	if err != nil {
		return err
	}
	clear(b.bits)
	start := b.clock.Now()
	err = b.wires.frame(b.bits)
	end := b.clock.Now()
	fresh := b.timer.clocked(start, end)
	if err == nil && !fresh && end.Sub(start) > maxFrame {
		err = errStretched
	}
	if err != nil {
		// The chips are somewhere inside a frame, and only a reset says where.
		return cmp.Or(b.restart(ctx), err)
	}
	// Chips on one clock are never ready at one moment, so a short frame has to do for them.
	fresh = fresh || len(b.devs) > 1
	b.started = false
	for i, d := range b.devs {
		if d.accept(ready>>i&1 == 1, b.bits[i], fresh, end) {
			b.started = true
		}
	}
	return nil
}

func (b *bus) restart(ctx context.Context) error {
	err := b.wires.powerCycle(ctx)
	b.started = err == nil
	b.timer.restarted(b.clock.Now())
	return err
}

// accept checks a chip's bits, and reports whether it answered.
func (d *Dev) accept(wasReady bool, bits uint32, fresh bool, now time.Time) bool {
	if !wasReady || bits&1 == 0 { // a chip raises its wire on the last pulse
		d.failures = min(d.failures+1, maxFailures)
		d.missing = !wasReady
		d.trustFrom = time.Time{}
		d.unread = &result{err: errOutOfStep, at: now}
		if !wasReady {
			d.unread.err = errSilent
		} else if d.failures == maxFailures {
			d.unread.err = errHeldLow
		}
		return false
	}
	d.missing, d.failures = false, 0
	if d.trustFrom.IsZero() {
		d.trustFrom = now.Add(longSettling)
	}
	if fresh && now.After(d.trustFrom) {
		count, err := d.guard.Check(int32(bits<<7) >> 8)
		d.unread = &result{count, err, now}
	}
	return true
}

// await sleeps until every chip that is not missing is ready, or has had its time.
func (b *bus) await(ctx context.Context) (ready uint32, err error) {
	var wanted uint32
	for i, d := range b.devs {
		if !d.missing {
			wanted |= 1 << i
		}
	}
	start := b.clock.Now()
	for now := start; ; {
		// A chip that is this late is probably not there, so the polls thin out.
		if err := b.clock.Sleep(ctx, max(b.timer.untilPoll(now), (now.Sub(start)-longSettling)/2)); err != nil {
			return 0, err
		}
		now = b.clock.Now()
		ready, err = b.wires.ready()
		allReady := ready != 0 && ready&wanted == wanted
		if err != nil || allReady || now.Sub(start) > readyTimeout {
			return ready, err
		}
		b.timer.sawBusy(now)
	}
}
