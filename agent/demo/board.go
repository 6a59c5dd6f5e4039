package demo

import (
	"fmt"
	"sync"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/sim"
)

// board is simulated chips on simulated pins and buses. It implements scales.Hardware.
type board struct {
	// newClock gives a scale the clock of its chip, and that of its driver.
	newClock func(scale string) (*sim.Clock, drivers.Clock)
	pins     map[string]gpio.PinIO
	buses    map[string]i2c.Bus
	clocks   map[string]drivers.Clock
	cells    map[string]*sim.LoadCell

	mu    sync.Mutex
	grams map[string]float64 // on each load cell
}

func newBoard(newClock func(string) (*sim.Clock, drivers.Clock)) *board {
	return &board{
		newClock: newClock, pins: map[string]gpio.PinIO{}, buses: map[string]i2c.Bus{},
		clocks: map[string]drivers.Clock{}, cells: map[string]*sim.LoadCell{}, grams: map[string]float64{},
	}
}

// wire adds a scale, of each chip in turn, and returns its config.
func (b *board) wire(scale string) string {
	n := len(b.cells)
	chipClock, driverClock := b.newClock(scale)
	cell := sim.NewLoadCell(uint64(n), sim.Flaws{})
	b.clocks[scale], b.cells[scale] = driverClock, cell
	if n%2 == 1 {
		bus := fmt.Sprintf("/dev/i2c-%d", n)
		b.buses[bus] = nau7802sim.New(cell, chipClock)
		return fmt.Sprintf(`{ chip = "nau7802", bus = %q }`, bus)
	}
	chip := hx711sim.New(cell, chipClock)
	clockPin, dataPin := fmt.Sprintf("GPIO%d", n+4), fmt.Sprintf("GPIO%d", n+5)
	b.pins[clockPin], b.pins[dataPin] = chip.SCK(), chip.DOUT()
	return fmt.Sprintf(`{ chip = "hx711", clock_pin = %q, data_pin = %q }`, clockPin, dataPin)
}

func (b *board) setGrams(scale string, grams float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.grams[scale] = grams
	b.cells[scale].SetGrams(grams)
}

func (b *board) gramsOn(scale string) float64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.grams[scale]
}

func (b *board) Pin(name string) (gpio.PinIO, error) { return b.pins[name], nil }
func (b *board) I2C(name string) (i2c.Bus, error)    { return b.buses[name], nil }
func (b *board) Clock(scale string) drivers.Clock    { return b.clocks[scale] }

func (*board) SPI(name string) (spi.Port, error) {
	return nil, fmt.Errorf("the demo's board has no port %s", name)
}
