package drivers_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/nau7802"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/drivers/tca9548a"
	"github.com/lastgram/lastgram/drivers/tca9548a/tca9548asim"
)

// rig is one driver on its simulated chip.
type rig struct {
	drivers.ADC
	cell   *sim.LoadCell
	clock  *countingClock
	unplug func(bool)
}

type countingClock struct {
	*sim.Clock
	sleeps int
	slept  time.Duration
}

func (c *countingClock) Sleep(ctx context.Context, d time.Duration) error {
	c.sleeps, c.slept = c.sleeps+1, c.slept+d
	return c.Clock.Sleep(ctx, d)
}

func (r *rig) hx711(period time.Duration) *hx711sim.Chip {
	chip := hx711sim.New(r.cell, r.clock.Clock)
	chip.SetPeriod(period)
	r.unplug = func(out bool) {
		chip.SetFault(map[bool]hx711sim.Fault{true: hx711sim.Unplugged, false: hx711sim.Healthy}[out])
	}
	return chip
}

func (r *rig) nau7802() *nau7802sim.Chip {
	chip := nau7802sim.New(r.cell, r.clock.Clock)
	r.unplug = chip.SetUnplugged
	return chip
}

func onPins(period time.Duration) func(*rig) (drivers.ADC, error) {
	return func(r *rig) (drivers.ADC, error) {
		chip := r.hx711(period)
		return hx711.New(chip.SCK(), chip.DOUT(), r.clock)
	}
}

func eachDriver(t *testing.T, test func(*testing.T, *rig)) {
	const nominal = 100 * time.Millisecond
	for name, wire := range map[string]func(*rig) (drivers.ADC, error){
		"hx711":               onPins(nominal),
		"hx711 that is quick": onPins(85600 * time.Microsecond),
		"hx711 at 80":         onPins(10700 * time.Microsecond),
		"hx711 on spi":        func(r *rig) (drivers.ADC, error) { return hx711.NewSPI(r.hx711(nominal).SPI(), r.clock) },
		"hx711 by iio":        func(r *rig) (drivers.ADC, error) { return hx711.NewIIO(r.hx711(nominal).IIO(), r.clock), nil },
		"hx711 on a shared clock": func(r *rig) (drivers.ADC, error) {
			chip, other := r.hx711(nominal), hx711sim.New(sim.NewLoadCell(2, sim.Flaws{}), r.clock.Clock)
			devs, err := hx711.NewShared(chip.SCK(other), []gpio.PinIn{other.DOUT(), chip.DOUT()}, r.clock)
			return devs[1], err
		},
		"nau7802": func(r *rig) (drivers.ADC, error) { return nau7802.New(r.nau7802(), r.clock), nil },
		"nau7802 behind a multiplexer": func(r *rig) (drivers.ADC, error) {
			var bus tca9548asim.Bus
			bus.Attach(0x70, 0, nau7802sim.New(sim.NewLoadCell(2, sim.Flaws{}), r.clock.Clock))
			bus.Attach(0x70, 5, r.nau7802())
			return nau7802.New(tca9548a.New(&bus, 0x70).Channel(0x70, 5), r.clock), nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := &rig{cell: sim.NewLoadCell(1, sim.Flaws{}), clock: &countingClock{Clock: sim.NewClock(0)}}
			r.cell.SetGrams(1200)
			var err error
			if r.ADC, err = wire(r); err != nil {
				t.Fatal(err)
			}
			test(t, r)
		})
	}
}

// reads fails unless the next readings are of that weight. A few may be dropped first.
func (r *rig) reads(t *testing.T, wantG float64, n int) {
	t.Helper()
	for failures := 0; n > 0; {
		count, err := r.Read(t.Context())
		if err != nil {
			if failures++; failures > 2 {
				t.Fatalf("no reading: %v", err)
			}
			continue
		}
		if grams := float64(count-sim.ZeroCounts) / sim.CountsPerGram; math.Abs(grams-wantG) > 1 {
			t.Fatalf("read %.1f g, want %v", grams, wantG)
		}
		n--
	}
}

// fails expects that error within so many reads, and for good.
func (r *rig) fails(t *testing.T, want error, within int) {
	t.Helper()
	for i := range within + 5 {
		start := r.clock.Now()
		if count, err := r.Read(t.Context()); i >= within && !errors.Is(err, want) {
			t.Fatalf("read %d gave %d, %v; want %v", i, count, err, want)
		} else if took := r.clock.Now().Sub(start); took > 3*time.Second {
			t.Fatalf("read %d took %v", i, took)
		}
	}
}

func (r *rig) load(grossG float64) {
	r.cell.SetGrams(grossG)
	r.clock.Advance(time.Second)
}

func TestEveryDriverReadsTrueFromItsFirstCountWithAReelOn(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.reads(t, 1200, 50)
		for _, grossG := range []float64{0, 5800, -900, 30_000} {
			r.load(grossG)
			r.reads(t, grossG, 5)
		}
	})
}

func TestEveryDriverReportsAnAbsentChipAndRecovers(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		for range 2 {
			r.unplug(true)
			for range 3 {
				if count, err := r.Read(t.Context()); err == nil {
					t.Fatalf("an absent chip read %d", count)
				}
			}
			r.fails(t, drivers.ErrAbsent, 0)
			r.unplug(false)
			r.clock.Advance(time.Second)
			r.reads(t, 1200, 20)
		}
	})
}

func TestEveryDriverRefusesBothRails(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		for _, grossG := range []float64{1e6, -1e6} {
			r.load(grossG)
			r.fails(t, drivers.ErrRail, 0)
			r.load(1200)
			r.reads(t, 1200, 5)
		}
	})
}

func TestEveryDriverNoticesAStuckValue(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.reads(t, 1200, 5)
		r.cell.SetFrozen(true)
		r.fails(t, drivers.ErrStuck, 16)
		r.cell.SetFrozen(false)
		r.reads(t, 1200, 5)
	})
}

// Fault 11: a busy wait for a chip that is slow, or never ready, starves the printers.
func TestEveryDriverSleepsWhileItWaits(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.reads(t, 1200, 5)
		r.clock.sleeps = 0
		r.reads(t, 1200, 100)
		if r.clock.sleeps < 50 || r.clock.sleeps > 300 {
			t.Errorf("100 readings took %d sleeps", r.clock.sleeps)
		}
		r.unplug(true)
		r.fails(t, drivers.ErrAbsent, 3)
		r.clock.sleeps, r.clock.slept = 0, 0
		r.fails(t, drivers.ErrAbsent, 0)
		if r.clock.sleeps < 5 || r.clock.slept/time.Duration(r.clock.sleeps) < 3*time.Millisecond {
			t.Errorf("without a chip, it slept %d times for %v in all", r.clock.sleeps, r.clock.slept)
		}
	})
}

func TestEveryDriverStopsWithItsContextAndCarriesOn(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		for range 2 {
			if _, err := r.Read(ctx); !errors.Is(err, context.Canceled) {
				t.Fatalf("got %v", err)
			}
			r.reads(t, 1200, 5)
		}
	})
}
