package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"periph.io/x/conn/v3/i2c"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

const (
	farmPrinters, farmSlots = 4, 8
	farmSpoolG, farmReelG   = 200, 1000
)

// farm is the largest cell that a small board is meant for, reporting to
// Mosquitto under the default policy. Each printer has two slots as its tools.
type farm struct {
	cfg   *config.Config
	path  string
	cells [farmSlots]*sim.LoadCell

	mu     sync.Mutex
	grossG [farmSlots]float64
}

// newFarm loads every slot. The function gives a slot's scale, as TOML.
func newFarm(b *testing.B, scaleOf func(slot int) string) *farm {
	root, broker := b.TempDir(), testkit.FreeAddress(b)
	testkit.Mosquitto(b, broker, "")
	f := &farm{path: filepath.Join(root, "cell.toml")}
	var text strings.Builder
	fmt.Fprintf(&text, "name = \"farm\"\ndir = \"data\"\nhttp.listen = %q\nmqtt.broker = \"tcp://%s\"\n", testkit.FreeAddress(b), broker)
	fmt.Fprintf(&text, "[[pool]]\nname = \"white\"\nmaterial = \"PLA\"\ncolour = \"white\"\nspool_g = %d\nlongest_wait = \"1s\"\n", farmSpoolG)
	for p := range farmPrinters {
		printer, err := simprinter.Start(simprinter.Options{OnExtrude: func(tool int, mm float64) {
			f.weigh(2*p+tool, func(grossG float64) float64 { return grossG - mm*gcode.GramsPerMM(1.75, 1.24) })
		}})
		testkit.Check(b, err)
		b.Cleanup(func() { _ = printer.Close() })
		fmt.Fprintf(&text, "[[printer]]\nname = \"p%d\"\nport = %q\n", p, printer.Port())
	}
	for slot := range farmSlots {
		f.cells[slot] = sim.NewLoadCell(uint64(slot), sim.Flaws{})
		f.put(slot, farmSpoolG+farmReelG)
		fmt.Fprintf(&text, "[[slot]]\nname = \"%d\"\nprinter = \"p%d\"\ntool = %d\nscale = %s\n", slot, slot/2, slot%2, scaleOf(slot))
		testkit.Check(b, scales.SaveCalibration(filepath.Join(root, "data"), fmt.Sprint(slot), scale.Calibration{
			ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram, Checked: time.Now(),
		}))
	}
	testkit.Check(b, os.WriteFile(f.path, []byte(text.String()), 0o600))
	var err error
	f.cfg, err = config.Load(f.path)
	testkit.Check(b, err)
	return f
}

func (f *farm) put(slot int, grossG float64) {
	f.weigh(slot, func(float64) float64 { return grossG })
}

func (f *farm) weigh(slot int, change func(grossG float64) float64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.grossG[slot] = change(f.grossG[slot])
	f.cells[slot].SetGrams(f.grossG[slot])
}

// serveIIO keeps files like those of the kernel's HX711 driver fresh, until the benchmark ends.
func (f *farm) serveIIO(b *testing.B, folder func(slot int) string) {
	var wg sync.WaitGroup
	b.Cleanup(wg.Wait)
	for slot, cell := range f.cells {
		testkit.Check(b, os.MkdirAll(folder(slot), 0o750))
		file, err := os.Create(filepath.Join(folder(slot), "in_voltage0_raw"))
		testkit.Check(b, err)
		wg.Go(func() {
			defer file.Close()
			for ; b.Context().Err() == nil; time.Sleep(50 * time.Millisecond) {
				_, _ = file.WriteAt(fmt.Appendf(nil, "%8d\n", cell.Counts(time.Now())+1<<23), 0) // a failure shows as a stuck scale
			}
		})
	}
}

// fastBoard has a NAU7802 on each bus, living faster than real time.
type fastBoard struct {
	scales.Board
	buses  map[string]i2c.Bus
	clocks map[string]drivers.Clock
}

func (f *farm) fastBoard(speed float64) fastBoard {
	board := fastBoard{buses: map[string]i2c.Bus{}, clocks: map[string]drivers.Clock{}}
	for i, slot := range f.cfg.Slots {
		clock := sim.NewClock(speed)
		board.buses[slot.Scale.Bus], board.clocks[slot.Name] = nau7802sim.New(f.cells[i], clock), clock
	}
	return board
}

func (b fastBoard) I2C(name string) (i2c.Bus, error) { return b.buses[name], nil }
func (b fastBoard) Clock(slot string) drivers.Clock  { return b.clocks[slot] }
