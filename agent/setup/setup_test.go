package setup

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/sim"
)

func TestEveryLayoutThatInitOffersIsAValidConfig(t *testing.T) {
	path, ports := filepath.Join(t.TempDir(), "cell.toml"), []string{"a", "b", "c"}
	for _, chip := range []string{"hx711", "nau7802", "none"} {
		for printers := range len(ports) + 1 {
			for slots := max(printers, 1); slots <= maxScales; slots++ {
				p := DefaultPlan()
				p.Scale, p.Ports, p.Slots, p.Tools = chip, ports[:printers], slots, slots%2 == 0
				text, _, err := p.render(strings.Repeat("k", 32))
				testkit.Check(t, err)
				if cfg, err := config.Parse(path, []byte(text)); err != nil || len(cfg.Slots) != slots || len(cfg.Printers) != max(printers, 1) {
					t.Errorf("%+v: %v", p, err)
				}
			}
		}
	}
}

func TestANewCellTakesAnyFilamentAndItsStationGetsWiresOfItsOwn(t *testing.T) {
	for _, slotChip := range []string{"hx711", "nau7802", "none"} {
		for _, stationChip := range []string{"hx711", "NAU7802"} {
			p, path := DefaultPlan(), filepath.Join(t.TempDir(), "cell.toml")
			p.Slots = 1
			p.Scale, p.Station = slotChip, stationChip
			written, err := p.Write(path, false)
			testkit.Check(t, err)
			cfg, err := config.Load(path)
			testkit.Check(t, err)
			scales := cfg.Scales()
			station := scales[len(scales)-1]
			if station.Kind != "station" || !strings.EqualFold(station.Chip, stationChip) || len(written.Wiring) != len(scales) {
				t.Errorf("%s and %s gave %+v, wired as %q", slotChip, stationChip, scales, written.Wiring)
			}
			if cfg.Slots[0].Pool != "" || cfg.Pools[0].RunoutRisk != 0.001 {
				t.Errorf("the slot is %+v, and the pool %+v", cfg.Slots[0], cfg.Pools[0])
			}
		}
	}
}

func TestABadPlanWritesNothing(t *testing.T) {
	for want, spoil := range map[string]func(*Plan){
		"cannot be a name":     func(p *Plan) { p.Name = "a\"\nb" },
		"density of PEEK":      func(p *Plan) { p.Material = "PEEK" },
		"reel_g = 5 is out of": func(p *Plan) { p.ReelG = 5 },
		"8 scales of one kind": func(p *Plan) { p.Slots, p.Station = 8, "hx711" },
		"for a station":        func(p *Plan) { p.Station = "yes" },
		"cannot feed 2":        func(p *Plan) { p.Slots, p.Ports = 1, []string{"a", "b"} },
	} {
		p, dir := DefaultPlan(), t.TempDir()
		spoil(&p)
		_, err := p.Write(filepath.Join(dir, "cell.toml"), false)
		if files, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(files) > 0 {
			t.Errorf("got %v and %d files, want %q", err, len(files), want)
		}
	}
}

func TestAPortIsListedOnceUnderItsStableName(t *testing.T) {
	dev := t.TempDir()
	stable := filepath.Join(dev, "serial/by-id/usb-printer")
	testkit.Check(t, os.MkdirAll(filepath.Dir(stable), 0o750))
	for _, name := range []string{"ttyACM0", "ttyUSB0", "tty1", "i2c-1"} {
		testkit.Check(t, os.WriteFile(filepath.Join(dev, name), nil, 0))
	}
	testkit.Check(t, os.Symlink("../../ttyACM0", stable))
	if found := FindDevices(dev); !slices.Equal(found.Ports, []string{stable, dev + "/ttyUSB0"}) || !slices.Equal(found.Buses, []string{dev + "/i2c-1"}) {
		t.Errorf("found %+v", found)
	}
}

func TestAScaleIsJudgedByItsTimingAndNoise(t *testing.T) {
	for _, c := range []struct {
		health  scales.Health
		verdict Verdict
		remedy  string
	}{
		{scales.Health{SamplesPerSecond: 10, DroppedShare: 0.01, Calibrated: true, NoiseG: 0.3}, OK, ""},
		{scales.Health{SamplesPerSecond: 1, DroppedShare: 0.9}, Failure, "SPI"},
		{scales.Health{SamplesPerSecond: 6, DroppedShare: 0.4, Calibrated: true}, Warning, "SPI"},
		{scales.Health{SamplesPerSecond: 10}, Warning, "calibrate"},
		{scales.Health{SamplesPerSecond: 10, Calibrated: true, NoiseG: 9}, Warning, "shakes"},
	} {
		var d doctor
		d.judgeScale(config.NamedScale{Scale: &config.Scale{ClockPin: "GPIO5"}}, c.health)
		if d.findings[0].Verdict != c.verdict || !strings.Contains(d.findings[0].Remedy, c.remedy) {
			t.Errorf("%+v: %+v", c.health, d.findings)
		}
	}
}

// slowBoard has an HX711 on pins whose every write takes too long for the chip.
type slowBoard struct {
	scales.Board
	clock *sim.Clock
	chip  *hx711sim.Chip
}

func (b slowBoard) Clock(string) drivers.Clock { return b.clock }

func (b slowBoard) Pin(name string) (gpio.PinIO, error) {
	if name != "GPIO5" {
		return b.chip.DOUT(), nil
	}
	sck := b.chip.SCK()
	sck.Cost = 40 * time.Microsecond
	return sck, nil
}

func TestASlowBoardIsSentToSPIAndNotToItsWiring(t *testing.T) {
	plan, path := DefaultPlan(), filepath.Join(t.TempDir(), "cell.toml")
	plan.Slots = 1
	_, err := plan.Write(path, false)
	testkit.Check(t, err)
	clock := sim.NewClock(0)
	d := doctor{ctx: t.Context(), hw: slowBoard{clock: clock, chip: hx711sim.New(sim.NewLoadCell(1, sim.Flaws{}), clock)}}
	d.cfg, err = config.Load(path)
	testkit.Check(t, err)
	d.checkScales()
	f := d.findings[0]
	if f.Verdict != Failure || !strings.Contains(f.Text, "too slow") || f.Remedy != "use an SPI port for it, or a NAU7802" {
		t.Errorf("got %+v", f)
	}
}

func TestDroppedFramesOnABusAreNotBlamedOnTheBoardsSpeed(t *testing.T) {
	var d doctor
	d.judgeScale(config.NamedScale{Scale: &config.Scale{Bus: "/dev/i2c-1"}}, scales.Health{SamplesPerSecond: 6, DroppedShare: 0.4})
	if !strings.Contains(d.findings[0].Remedy, "its supply") {
		t.Errorf("got %+v", d.findings)
	}
}

func TestAClockBehindTheLedgerIsNoticed(t *testing.T) {
	d := doctor{now: time.Unix(0, 0)}
	d.checkClock(time.Unix(1e9, 0))
	if d.findings[0].Verdict != Warning || !strings.Contains(d.findings[0].Text, "before the last event") {
		t.Errorf("%+v", d.findings)
	}
}
