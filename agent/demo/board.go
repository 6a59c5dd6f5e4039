package demo

import (
	"fmt"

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
	speed  float64
	pins   map[string]gpio.PinIO
	buses  map[string]i2c.Bus
	clocks map[string]*sim.Clock
	cells  map[string]*sim.LoadCell
}

func newBoard(speed float64) *board {
	return &board{
		speed: speed, pins: map[string]gpio.PinIO{}, buses: map[string]i2c.Bus{},
		clocks: map[string]*sim.Clock{}, cells: map[string]*sim.LoadCell{},
	}
}

// wire adds a slot's scale, of each chip in turn, and returns its config. The
// cells do not drift, since that would make a run depend on how long it took.
func (b *board) wire(slot string) string {
	n := len(b.cells)
	clock, cell := sim.NewClock(b.speed), sim.NewLoadCell(uint64(n), sim.Flaws{})
	b.clocks[slot], b.cells[slot] = clock, cell
	if n%2 == 1 {
		bus := fmt.Sprintf("/dev/i2c-%d", n)
		b.buses[bus] = nau7802sim.New(cell, clock)
		return fmt.Sprintf(`{ chip = "nau7802", bus = %q, drift_g = 0 }`, bus)
	}
	chip, sck, dout := hx711sim.New(cell, clock), fmt.Sprintf("GPIO%d", n+4), fmt.Sprintf("GPIO%d", n+5)
	b.pins[sck], b.pins[dout] = chip.SCK(), chip.DOUT()
	return fmt.Sprintf(`{ chip = "hx711", clock_pin = %q, data_pin = %q, drift_g = 0 }`, sck, dout)
}

func (b *board) Pin(name string) (gpio.PinIO, error) { return b.pins[name], nil }
func (b *board) I2C(name string) (i2c.Bus, error)    { return b.buses[name], nil }
func (b *board) Clock(slot string) drivers.Clock     { return b.clocks[slot] }

func (*board) SPI(name string) (spi.Port, error) {
	return nil, fmt.Errorf("the demo's board has no port %s", name)
}
