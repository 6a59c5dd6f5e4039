package scales

import (
	"io"
	"os"
	"slices"
	"sync"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711"
	"github.com/lastgram/lastgram/drivers/nau7802"
	"github.com/lastgram/lastgram/drivers/tca9548a"
)

// chipSet opens each scale's chip once, together with any that share its clock pin or its bus.
type chipSet struct {
	hw     Hardware
	scales []config.NamedScale

	mu     sync.Mutex
	adcs   map[string]drivers.ADC // by the name of the scale
	opened []io.Closer
}

func newChipSet(cfg *config.Config, hw Hardware) *chipSet {
	return &chipSet{hw: hw, scales: cfg.Scales(), adcs: map[string]drivers.ADC{}}
}

func (c *chipSet) adc(s config.NamedScale) (_ drivers.ADC, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.adcs[s.Name] != nil:
	case s.IIO != "":
		c.adcs[s.Name] = hx711.NewIIO(os.DirFS(s.IIO), c.hw.Clock(s.Name))
	case s.SPI != "":
		err = c.openSPI(s)
	case s.Bus != "":
		err = c.openI2C(s.Bus)
	default:
		err = c.openPins(s.ClockPin)
	}
	return c.adcs[s.Name], err
}

func (c *chipSet) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closeFrom(0)
	clear(c.adcs)
}

func (c *chipSet) closeFrom(first int) {
	for _, device := range c.opened[first:] {
		_ = device.Close() // nothing is waiting to be written
	}
	c.opened = c.opened[:first]
}

func (c *chipSet) scalesWhere(match func(config.NamedScale) bool) []config.NamedScale {
	return slices.DeleteFunc(slices.Clone(c.scales), func(s config.NamedScale) bool { return !match(s) })
}

func (c *chipSet) openSPI(s config.NamedScale) error {
	port, err := c.hw.SPI(s.SPI)
	if err != nil {
		return err
	}
	closer, closes := port.(io.Closer)
	dev, err := hx711.NewSPI(port, c.hw.Clock(s.Name))
	if err != nil {
		if closes {
			_ = closer.Close() // the first error says more
		}
		return err
	}
	c.adcs[s.Name] = dev
	if closes {
		c.opened = append(c.opened, closer)
	}
	return nil
}

func (c *chipSet) openI2C(name string) error {
	bus, err := c.hw.I2C(name)
	if err != nil {
		return err
	}
	closer, closes := bus.(io.Closer)
	if closes {
		c.opened = append(c.opened, closer)
	}
	scales := c.scalesWhere(func(s config.NamedScale) bool { return s.Bus == name })
	var muxes []uint16
	for _, s := range scales {
		mux := uint16(s.Mux)
		if !slices.Contains(muxes, mux) {
			muxes = append(muxes, mux)
		}
	}
	group := tca9548a.New(bus, muxes...)
	for _, s := range scales {
		own := bus
		if s.Mux != 0 {
			own = group.Channel(uint16(s.Mux), s.Channel)
		}
		c.adcs[s.Name] = nau7802.New(own, c.hw.Clock(s.Name))
	}
	return nil
}

func (c *chipSet) openPins(clockPin string) (err error) {
	// Pins that stayed reserved after a failure would be refused at the next attempt.
	openBefore := len(c.opened)
	defer func() {
		if err != nil {
			c.closeFrom(openBefore)
		}
	}()
	scales := c.scalesWhere(func(s config.NamedScale) bool { return s.ClockPin == clockPin })
	sck, err := c.openPin(clockPin)
	if err != nil {
		return err
	}
	douts := make([]gpio.PinIn, len(scales))
	for i, s := range scales {
		douts[i], err = c.openPin(s.DataPin)
		if err != nil {
			return err
		}
	}
	devs, err := hx711.NewShared(sck, douts, c.hw.Clock(scales[0].Name))
	for i, dev := range devs {
		c.adcs[scales[i].Name] = dev
	}
	return err
}

func (c *chipSet) openPin(name string) (gpio.PinIO, error) {
	pin, err := c.hw.Pin(name)
	closer, closes := pin.(io.Closer)
	if closes {
		c.opened = append(c.opened, closer)
	}
	return pin, err
}
