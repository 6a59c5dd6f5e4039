package scales

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"testing"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/drivers/tca9548a/tca9548asim"
)

type wiredBoard struct {
	clock *sim.Clock
	pins  map[string]gpio.PinIO
	bus   tca9548asim.Bus
	onSPI *hx711sim.Chip
}

func (b *wiredBoard) Pin(name string) (gpio.PinIO, error) { return b.pins[name], nil }
func (b *wiredBoard) I2C(string) (i2c.Bus, error)         { return &b.bus, nil }
func (b *wiredBoard) SPI(string) (spi.Port, error)        { return b.onSPI.SPI(), nil }
func (b *wiredBoard) Clock(string) drivers.Clock          { return b.clock }

func wiredConfig(dir string, wirings ...string) (*config.Config, error) {
	text := fmt.Sprintf("name = 'shop'\ndir = %q\n[[pool]]\nname = 'pla'\nmaterial = 'PLA'\n[[printer]]\nname = 'p1'\nport = 'port'\n", dir)
	for i, wiring := range wirings {
		text += fmt.Sprintf("[[slot]]\nname = '%d'\nprinters = ['p1']\nscale = { %s }\n", i+1, wiring)
	}
	return config.Parse("cell.toml", []byte(text))
}

func TestEachWayOfWiringReachesItsOwnLoadCell(t *testing.T) {
	b := &wiredBoard{clock: sim.NewClock(0)}
	under := func(grams float64) *sim.LoadCell {
		load := sim.NewLoadCell(1, sim.Flaws{})
		load.SetGrams(grams)
		return load
	}
	first, second := hx711sim.New(under(100), b.clock), hx711sim.New(under(200), b.clock)
	b.pins = map[string]gpio.PinIO{"GPIO5": first.SCK(second), "GPIO6": first.DOUT(), "GPIO13": second.DOUT()}
	b.onSPI = hx711sim.New(under(300), b.clock)
	b.bus.Attach(0x70, 2, nau7802sim.New(under(400), b.clock))
	b.bus.Attach(0x71, 2, nau7802sim.New(under(500), b.clock))
	cfg, err := wiredConfig(t.TempDir(),
		"chip = 'hx711', clock_pin = 'GPIO5', data_pin = '6', shared_clock = true",
		"chip = 'HX711', clock_pin = 'P1_29', data_pin = 'bcm13', shared_clock = true",
		"chip = 'hx711', spi = 'SPI0'",
		"chip = 'nau7802', bus = '1', channel = 2",
		"chip = 'nau7802', bus = '/dev/i2c-1', mux = 0x71, channel = 2",
	)
	testkit.Check(t, err)
	for i, slot := range cfg.Slots {
		if h, err := Probe(t.Context(), cfg, b, slot.Name); err != nil || h.Calibrated || h.NoiseCounts < 15 {
			t.Errorf("slot %s, not yet calibrated: %+v, %v", slot.Name, h, err)
		}
		testkit.Check(t, SaveCalibration(cfg.Dir, slot.Name, scale.Calibration{ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram}))
		if h, err := Probe(t.Context(), cfg, b, slot.Name); err != nil || math.Abs(h.GrossG-float64(100*(i+1))) > 1 || math.Abs(h.SamplesPerSecond-10) > 1 {
			t.Errorf("slot %s: %+v, %v", slot.Name, h, err)
		}
	}
}

func TestWiringThatCannotWorkIsRefused(t *testing.T) {
	const pins, nau = "chip = 'hx711', clock_pin = '5', data_pin = '6'", "chip = 'nau7802', bus = '1'"
	for want, wirings := range map[string][]string{
		"set shared_clock":       {pins, "chip = 'hx711', clock_pin = 'P1_29', data_pin = '13'"},
		"GPIO6":                  {pins, "chip = 'hx711', clock_pin = '12', data_pin = 'gpio 6'"},
		"has no data_pin":        {"chip = 'hx711', clock_pin = '5'"},
		"takes no clock_pin":     {pins + ", spi = '0'"},
		"SPI0":                   {"chip = 'hx711', spi = '0.0'", "chip = 'hx711', spi = '0.1'"},
		"channel of a TCA9548A":  {nau, nau + ", channel = 1"},
		"a mux but no channel":   {nau + ", mux = 0x70"},
		"channel = 8 is out of":  {nau + ", channel = 8"},
		"not a TCA9548A's":       {nau + ", mux = 70, channel = 0"},
		"1 of the mux at 0x70 o": {nau + ", channel = 1", nau + ", mux = 0x70, channel = 1"},
	} {
		if _, err := wiredConfig("data", wirings...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", wirings, err, want)
		}
	}
}

func TestADamagedCalibrationTakesItsScaleOutOfUse(t *testing.T) {
	s := oneReel(t, setup{})
	testkit.Check(t, os.WriteFile(calibrationPath(s.cfg.Dir, "1"), []byte(`{"version":1,"ze`), 0o600))
	s.boot()
	s.alarms("the calibration is damaged")
	s.holds("1", 1, 1000)
}

func TestRootIsKeptOffAPi5sPins(t *testing.T) {
	pi5, pi4 := []string{"raspberrypi,5-model-b", "brcm,bcm2712"}, []string{"raspberrypi,4-model-b", "brcm,bcm2711"}
	if checkUser(pi5, 0) == nil || checkUser(pi5, 998) != nil || checkUser(pi4, 0) != nil {
		t.Error("only root on a Pi 5 should be refused")
	}
}

func TestStepsAndWatchersShareARunningScale(t *testing.T) {
	b := &wiredBoard{clock: sim.NewClock(100)}
	b.onSPI = hx711sim.New(sim.NewLoadCell(1, sim.Flaws{}), b.clock)
	cfg, err := wiredConfig(t.TempDir(), "chip = 'hx711', spi = '0'")
	testkit.Check(t, err)
	s, err := Alone(cfg, b, "1")
	testkit.Check(t, err)
	running, stop := context.WithCancel(t.Context())
	var background, steps sync.WaitGroup
	background.Go(func() { s.Run(running) })
	for range 3 {
		background.Go(func() {
			if err := s.Watch(t.Context(), "1", func(api.ScaleSample) error { return nil }); !errors.Is(err, loop.ErrStopped) {
				t.Errorf("a watcher ended with %v", err)
			}
		})
		steps.Go(func() {
			if result, err := s.Zero(t.Context(), "1", api.ZeroRequest{}); err != nil || math.Abs(result.ZeroCounts-sim.ZeroCounts) > 50 {
				t.Errorf("got %+v, %v", result, err)
			}
		})
	}
	steps.Wait()
	stop()
	background.Wait()
	if err := s.EndCalibration(t.Context(), "1"); !errors.Is(err, loop.ErrStopped) {
		t.Errorf("once stopped: %v", err)
	}
}
