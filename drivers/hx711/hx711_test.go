package hx711_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/sim"
)

func newChip(clock *sim.Clock, grossG float64) *hx711sim.Chip {
	cell := sim.NewLoadCell(uint64(grossG), sim.Flaws{})
	cell.SetGrams(grossG)
	return hx711sim.New(cell, clock)
}

func open(t *testing.T, chip *hx711sim.Chip, sck gpio.PinIO, clock *sim.Clock) *hx711.Dev {
	t.Helper()
	dev, err := hx711.New(sck, chip.DOUT(), clock)
	if err != nil {
		t.Fatal(err)
	}
	return dev
}

func grams(count int32) float64 { return float64(count-sim.ZeroCounts) / sim.CountsPerGram }

// preemptor stalls a share of frames at one of their 50 edges, for 10 µs to 300 ms.
type preemptor struct {
	random                 *rand.Rand
	clock                  *sim.Clock
	share                  float64
	last                   time.Time
	edge, victim           int
	frames, stalls, resets int
}

func (p *preemptor) stall(level gpio.Level) (d time.Duration) {
	if p.clock.Now().Sub(p.last) > time.Millisecond {
		p.edge, p.victim = 0, -1
		if level == gpio.High && p.random.Float64() < p.share {
			p.victim = p.random.IntN(50)
		}
	}
	if p.edge == 1 && level == gpio.Low { // a reset's edges are further apart
		p.frames++
	}
	if p.edge == p.victim {
		d = time.Duration(10e3 * math.Pow(30_000, p.random.Float64()))
		p.stalls++
		if level == gpio.High && d > 60*time.Microsecond {
			p.resets++
		}
	}
	p.edge, p.last = p.edge+1, p.clock.Now().Add(d)
	return d
}

func TestNoPreemptedFrameBecomesAReading(t *testing.T) {
	for _, period := range []time.Duration{100 * time.Millisecond, 85600 * time.Microsecond, 10700 * time.Microsecond} {
		clock := sim.NewClock(0)
		chip := newChip(clock, 1200)
		chip.SetPeriod(period)
		p := &preemptor{random: rand.New(rand.NewPCG(1, 2)), clock: clock, share: 0.3}
		sck := chip.SCK()
		sck.Stall = p.stall
		dev, good := open(t, chip, sck, clock), 0
		for p.frames < 100_000 {
			if p.random.IntN(10) == 0 { // a caller who comes late
				clock.Advance(time.Duration(p.random.Int64N(int64(time.Second))))
			}
			switch count, err := dev.Read(t.Context()); {
			case err == nil && count != chip.Latched():
				t.Fatalf("period %v, frame %d: read %d, but the chip held %d", period, p.frames, count, chip.Latched())
			case err == nil:
				good++
			case !errors.Is(err, drivers.ErrDropped):
				t.Fatalf("period %v, frame %d: %v", period, p.frames, err)
			}
		}
		t.Logf("period %v: %d frames, %d pre-empted, %d of those reset the chip; %d readings, none wrong", period, p.frames, p.stalls, p.resets, good)
		if p.stalls < 29_000 || good < 40_000 {
			t.Errorf("period %v: only %d stalls and %d readings", period, p.stalls, good)
		}
	}
}

// Fault 1: frames clocked before the chip is ready read as -1 or 2^n - 1.
func TestItClocksOnlyAChipThatIsReady(t *testing.T) {
	clock := sim.NewClock(0)
	chip := newChip(clock, 1200)
	dev := open(t, chip, chip.SCK(), clock)
	for range 500 {
		if count, err := dev.Read(t.Context()); err != nil || math.Abs(grams(count)-1200) > 1 {
			t.Fatalf("read %d, %v", count, err)
		}
	}
	if took := clock.Now().Sub(time.Unix(0, 0)); took < 50*time.Second || took > 52*time.Second {
		t.Errorf("500 conversions at 10 a second took %v", took)
	}
}

func TestPinsOfAnySpeed(t *testing.T) {
	for cost, want := range map[time.Duration]error{80 * time.Nanosecond: nil, 20 * time.Microsecond: nil, 90 * time.Microsecond: drivers.ErrDropped} {
		clock := sim.NewClock(0)
		chip := newChip(clock, 1200)
		sck := chip.SCK()
		sck.Cost = cost
		dev := open(t, chip, sck, clock)
		for range 20 {
			if count, err := dev.Read(t.Context()); !errors.Is(err, want) || err == nil && count != chip.Latched() {
				t.Fatalf("at %v a write: read %d, %v", cost, count, err)
			}
		}
	}
}

// Fault 3: with its data wire low, an absent chip looks ready and reads 0.
func TestAWireThatStaysLowIsNoReading(t *testing.T) {
	for _, fault := range []hx711sim.Fault{hx711sim.HeldLow, hx711sim.NoClock} {
		clock := sim.NewClock(0)
		chip := newChip(clock, 1200)
		for _, dev := range []drivers.ADC{open(t, chip, chip.SCK(), clock), hx711.NewIIO(chip.IIO(), clock)} {
			chip.SetFault(fault)
			for i := range 10 {
				if count, err := dev.Read(t.Context()); err == nil || i > 2 && !errors.Is(err, drivers.ErrAbsent) {
					t.Fatalf("fault %d, %T: read %d gave %d, %v", fault, dev, i, count, err)
				}
			}
			chip.SetFault(hx711sim.Healthy)
			count, err := dev.Read(t.Context())
			if errors.Is(err, drivers.ErrDropped) {
				count, err = dev.Read(t.Context())
			}
			if err != nil || math.Abs(grams(count)-1200) > 1 {
				t.Fatalf("fault %d, %T: once mended it gave %d, %v", fault, dev, count, err)
			}
		}
	}
}

func TestALostPulseSpoilsOneReadingAtMost(t *testing.T) {
	clock := sim.NewClock(0)
	chip := newChip(clock, 1200)
	dev, caught := open(t, chip, chip.SCK(), clock), 0
	for range 100 {
		chip.SetFault(hx711sim.LosePulse)
		if _, err := dev.Read(t.Context()); errors.Is(err, drivers.ErrDropped) {
			caught++
		}
		if count, err := dev.Read(t.Context()); err != nil || count != chip.Latched() {
			t.Fatalf("the next read gave %d, %v", count, err)
		}
	}
	// The closing level shows it only if the word's last bit is 0.
	if caught < 30 {
		t.Errorf("caught %d of 100", caught)
	}
}

func TestAGainLeftByAnotherProgramIsUndone(t *testing.T) {
	clock := sim.NewClock(0)
	chip := newChip(clock, 1200)
	clock.Advance(time.Second + time.Millisecond)
	sck := chip.SCK()
	for i := range 2 * 27 {
		_ = sck.Out(i%2 == 0)
	}
	clock.Advance(time.Second)
	chip.DOUT().Read()
	if count, err := open(t, chip, sck, clock).Read(t.Context()); err != nil || math.Abs(grams(count)-1200) > 1 {
		t.Fatalf("read %.0f g, %v", grams(count), err)
	}
}

func TestChipsOnOneClockOutliveADeadOne(t *testing.T) {
	clock := sim.NewClock(0)
	var chips []*hx711sim.Chip
	var douts []gpio.PinIn
	for i := range 4 {
		chip := newChip(clock, float64(1000*(i+1)))
		chip.SetPeriod(time.Duration(97_000+1913*i) * time.Microsecond)
		chips, douts = append(chips, chip), append(douts, chip.DOUT())
	}
	devs, err := hx711.NewShared(chips[0].SCK(chips[1:]...), douts, clock)
	if err != nil {
		t.Fatal(err)
	}
	for _, fault := range []hx711sim.Fault{hx711sim.Healthy, hx711sim.Unplugged, hx711sim.HeldLow, hx711sim.Healthy} {
		chips[2].SetFault(fault)
		var wg sync.WaitGroup
		for i, dev := range devs {
			wg.Go(func() {
				right, absent := 0, 0
				for range 500 {
					if count, err := dev.Read(t.Context()); errors.Is(err, drivers.ErrAbsent) {
						absent++
					} else if err == nil && math.Abs(grams(count)-float64(1000*(i+1))) < 1 {
						right++
					}
				}
				if dead := i == 2 && fault != hx711sim.Healthy; dead && absent < 490 || !dead && right < 480 {
					t.Errorf("fault %d, chip %d: %d right and %d absent of 500", fault, i, right, absent)
				}
			})
		}
		wg.Wait()
	}
}

func TestIIOReadsSysfs(t *testing.T) {
	dir := t.TempDir()
	dev := hx711.NewIIO(os.DirFS(dir), sim.NewClock(0))
	if _, err := dev.Read(t.Context()); !errors.Is(err, drivers.ErrAbsent) {
		t.Errorf("with no device: %v", err)
	}
	if err := os.Mkdir(filepath.Join(dir, "iio:device3"), 0o750); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		text  string
		count int32
		err   error
	}{
		{"8726608\n", 338_000, nil}, {"8388508\n", -100, nil}, {"16777215\n", 0, drivers.ErrRail}, {"0\n", 0, drivers.ErrRail},
		{"", 0, drivers.ErrDropped}, {"16777216", 0, drivers.ErrDropped}, {"warm", 0, drivers.ErrAbsent},
	} {
		if err := os.WriteFile(filepath.Join(dir, "iio:device3", "in_voltage0_raw"), []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if count, err := dev.Read(t.Context()); count != c.count || !errors.Is(err, c.err) {
			t.Errorf("%q gave %d, %v", c.text, count, err)
		}
	}
}
