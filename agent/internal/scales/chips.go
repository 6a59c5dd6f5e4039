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

// chipSet opens each slot's chip once, together with any that share its clock pin or its bus.
type chipSet struct {
	hw    Hardware
	slots []config.Slot

	mu     sync.Mutex
	adcs   map[string]drivers.ADC // by slot
	opened []io.Closer
}

func newChipSet(cfg *config.Config, hw Hardware) *chipSet {
	return &chipSet{hw: hw, slots: cfg.Slots, adcs: map[string]drivers.ADC{}}
}

func (c *chipSet) adc(slot *config.Slot) (_ drivers.ADC, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := slot.Scale
	switch {
	case c.adcs[slot.Name] != nil:
	case s.IIO != "":
		c.adcs[slot.Name] = hx711.NewIIO(os.DirFS(s.IIO), c.hw.Clock(slot.Name))
	case s.SPI != "":
		err = c.openSPI(slot)
	case s.Bus != "":
		err = c.openI2C(s.Bus)
	default:
		err = c.openPins(s.ClockPin)
	}
	return c.adcs[slot.Name], err
}

func (c *chipSet) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, bus := range c.opened {
		_ = bus.Close() // nothing is waiting to be written
	}
	c.opened = nil
	clear(c.adcs)
}

func (c *chipSet) slotsWhere(match func(*config.Scale) bool) []config.Slot {
	return slices.DeleteFunc(slices.Clone(c.slots), func(s config.Slot) bool { return s.Scale == nil || !match(s.Scale) })
}

func (c *chipSet) openSPI(slot *config.Slot) error {
	port, err := c.hw.SPI(slot.Scale.SPI)
	if err != nil {
		return err
	}
	closer, closes := port.(io.Closer)
	dev, err := hx711.NewSPI(port, c.hw.Clock(slot.Name))
	if err != nil {
		if closes {
			_ = closer.Close() // the first error says more
		}
		return err
	}
	c.adcs[slot.Name] = dev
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
	slots := c.slotsWhere(func(s *config.Scale) bool { return s.Bus == name })
	var muxes []uint16
	for _, slot := range slots {
		mux := uint16(slot.Scale.Mux)
		if !slices.Contains(muxes, mux) {
			muxes = append(muxes, mux)
		}
	}
	group := tca9548a.New(bus, muxes...)
	for _, slot := range slots {
		own := bus
		if slot.Scale.Mux != 0 {
			own = group.Channel(uint16(slot.Scale.Mux), slot.Scale.Channel)
		}
		c.adcs[slot.Name] = nau7802.New(own, c.hw.Clock(slot.Name))
	}
	return nil
}

func (c *chipSet) openPins(clockPin string) error {
	slots := c.slotsWhere(func(s *config.Scale) bool { return s.ClockPin == clockPin })
	sck, err := c.hw.Pin(clockPin)
	if err != nil {
		return err
	}
	douts := make([]gpio.PinIn, len(slots))
	for i, slot := range slots {
		douts[i], err = c.hw.Pin(slot.Scale.DataPin)
		if err != nil {
			return err
		}
	}
	devs, err := hx711.NewShared(sck, douts, c.hw.Clock(slots[0].Name))
	for i, dev := range devs {
		c.adcs[slots[i].Name] = dev
	}
	return err
}
