package scales

import (
	"fmt"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/i2c/i2creg"
	"periph.io/x/host/v3"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711"
	"github.com/lastgram/lastgram/drivers/nau7802"
)

// Hardware is a board's pins and buses, or a simulation of them.
type Hardware interface {
	Pin(name string) (gpio.PinIO, error)
	I2C(name string) (i2c.Bus, error)
	// Clock is the time that a slot's chip lives by.
	Clock(slot string) drivers.Clock
}

// Board is the machine that the agent runs on.
type Board struct{}

// Pin implements Hardware.
func (Board) Pin(name string) (gpio.PinIO, error) {
	if _, err := host.Init(); err != nil {
		return nil, err
	}
	if pin := gpioreg.ByName(name); pin != nil {
		return pin, nil
	}
	return nil, fmt.Errorf("this board has no pin %s, or the agent may not use it", name)
}

// I2C implements Hardware.
func (Board) I2C(name string) (i2c.Bus, error) {
	if _, err := host.Init(); err != nil {
		return nil, err
	}
	bus, err := i2creg.Open(name)
	if err != nil {
		return nil, fmt.Errorf("cannot open bus %s (%w): check that I2C is switched on", name, err)
	}
	return bus, nil
}

// Clock implements Hardware.
func (Board) Clock(string) drivers.Clock { return drivers.SystemClock{} }

func open(hw Hardware, slot *config.Slot) (drivers.ADC, error) {
	if slot.Scale.Chip == "nau7802" {
		bus, err := hw.I2C(slot.Scale.Bus)
		if err != nil {
			return nil, err
		}
		return nau7802.New(bus, hw.Clock(slot.Name)), nil
	}
	sck, err := hw.Pin(slot.Scale.ClockPin)
	if err != nil {
		return nil, err
	}
	dout, err := hw.Pin(slot.Scale.DataPin)
	if err != nil {
		return nil, err
	}
	dev, err := hx711.New(sck, dout, hw.Clock(slot.Name))
	if err != nil {
		return nil, err
	}
	return dev, nil
}
