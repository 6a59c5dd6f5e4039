package nau7802_test

import (
	"errors"
	"math"
	"strings"
	"sync"
	"testing"

	"periph.io/x/conn/v3/i2c"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/nau7802"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/drivers/tca9548a"
	"github.com/lastgram/lastgram/drivers/tca9548a/tca9548asim"
)

func newChip(grossG float64) (*nau7802sim.Chip, *sim.Clock) {
	cell, clock := sim.NewLoadCell(1, sim.Flaws{}), sim.NewClock(0)
	cell.SetGrams(grossG)
	return nau7802sim.New(cell, clock), clock
}

// read fails on a wrong weight, and returns any error.
func read(t *testing.T, dev *nau7802.Dev, wantG float64) error {
	t.Helper()
	count, err := dev.Read(t.Context())
	if grams := float64(count-sim.ZeroCounts) / sim.CountsPerGram; err == nil && math.Abs(grams-wantG) > 1 {
		t.Errorf("read %.1f g, want %v", grams, wantG)
	}
	return err
}

// meddler does something just before a bus's nth transfer.
type meddler struct {
	i2c.Bus
	n  int
	do func() error
}

func (m *meddler) Tx(addr uint16, w, r []byte) error {
	if m.n--; m.n == -1 {
		if err := m.do(); err != nil {
			return err
		}
	}
	return m.Bus.Tx(addr, w, r)
}

// Fault 8: a start-up cut short leaves a step in every later reading.
func TestABrownOutOrGlitchAtAnyMomentLeavesNoStep(t *testing.T) {
	for n := range 120 {
		for _, brownOut := range []bool{true, false} {
			chip, clock := newChip(1200)
			dev := nau7802.New(&meddler{Bus: chip, n: n, do: func() error {
				if !brownOut {
					return errors.New("lost arbitration")
				}
				chip.BrownOut()
				return nil
			}}, clock)
			dropped := 0
			for range 40 {
				if err := read(t, dev, 1200); errors.Is(err, drivers.ErrDropped) {
					dropped++
				} else if err != nil {
					t.Fatalf("transfer %d: %v", n, err)
				}
			}
			if dropped > 1 {
				t.Fatalf("transfer %d: dropped %d", n, dropped)
			}
		}
	}
}

func TestAFailedCalibrationIsNamed(t *testing.T) {
	chip, clock := newChip(1200)
	chip.SetWeakSupply(true)
	dev := nau7802.New(chip, clock)
	for range 4 {
		if err := read(t, dev, 1200); err == nil || !strings.Contains(err.Error(), "its own calibration") {
			t.Fatalf("got %v", err)
		}
	}
}

func TestSixteenBehindTwoMultiplexersNeverMix(t *testing.T) {
	var bus tca9548asim.Bus
	group := tca9548a.New(&bus, 0x70, 0x71, 0x77) // the last is not fitted
	var devs []*nau7802.Dev
	for i := range 16 {
		chip, clock := newChip(float64(300 * i))
		bus.Attach(uint16(0x70+i/8), i%8, chip)
		devs = append(devs, nau7802.New(group.Channel(uint16(0x70+i/8), i%8), clock))
	}
	if err := bus.Tx(0x71, []byte{0xFF}, nil); err != nil { // as a killed program might leave it
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	for i, dev := range devs {
		wg.Go(func() {
			for range 50 {
				if err := read(t, dev, float64(300*i)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
}

func TestAChannelThatWillNotCloseStopsTheOthers(t *testing.T) {
	var bus tca9548asim.Bus
	first, clock := newChip(1000)
	second, _ := newChip(3000)
	bus.Attach(0x70, 0, first)
	bus.Attach(0x71, 0, second)
	if err := bus.Tx(0x71, []byte{1}, nil); err != nil {
		t.Fatal(err)
	}
	bus.SetDeaf(0x71, true)
	dev := nau7802.New(tca9548a.New(&bus, 0x70, 0x71).Channel(0x70, 0), clock)
	if err := read(t, dev, 1000); err == nil || !strings.Contains(err.Error(), "another chip") {
		t.Errorf("got %v", err)
	}
	bus.SetDeaf(0x71, false)
	if err := read(t, dev, 1000); err != nil {
		t.Error(err)
	}
}
