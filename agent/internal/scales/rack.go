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

// rack opens each slot's chip once, together with any that share its clock pin or its bus.
type rack struct {
	hw    Hardware
	slots []config.Slot

	mu     sync.Mutex
	adcs   map[string]drivers.ADC // by slot
	opened []io.Closer
}

func newRack(cfg *config.Config, hw Hardware) *rack {
	return &rack{hw: hw, slots: cfg.Slots, adcs: map[string]drivers.ADC{}}
}

func (r *rack) adc(slot *config.Slot) (_ drivers.ADC, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch s := slot.Scale; {
	case r.adcs[slot.Name] != nil:
	case s.IIO != "":
		r.adcs[slot.Name] = hx711.NewIIO(os.DirFS(s.IIO), r.hw.Clock(slot.Name))
	case s.SPI != "":
		err = r.openSPI(slot)
	case s.Bus != "":
		err = r.openI2C(s.Bus)
	default:
		err = r.openPins(s.ClockPin)
	}
	return r.adcs[slot.Name], err
}

func (r *rack) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, bus := range r.opened {
		_ = bus.Close() // nothing is waiting to be written
	}
	r.opened = nil
	clear(r.adcs)
}

func (r *rack) having(match func(*config.Scale) bool) []config.Slot {
	return slices.DeleteFunc(slices.Clone(r.slots), func(s config.Slot) bool { return s.Scale == nil || !match(s.Scale) })
}

func (r *rack) openSPI(slot *config.Slot) error {
	port, err := r.hw.SPI(slot.Scale.SPI)
	if err != nil {
		return err
	}
	closer, closes := port.(io.Closer)
	dev, err := hx711.NewSPI(port, r.hw.Clock(slot.Name))
	if err != nil {
		if closes {
			_ = closer.Close() // the first error says more
		}
		return err
	}
	if r.adcs[slot.Name] = dev; closes {
		r.opened = append(r.opened, closer)
	}
	return nil
}

func (r *rack) openI2C(name string) error {
	bus, err := r.hw.I2C(name)
	if err != nil {
		return err
	}
	if closer, closes := bus.(io.Closer); closes {
		r.opened = append(r.opened, closer)
	}
	slots := r.having(func(s *config.Scale) bool { return s.Bus == name })
	var muxes []uint16
	for _, slot := range slots {
		if mux := uint16(slot.Scale.Mux); !slices.Contains(muxes, mux) {
			muxes = append(muxes, mux)
		}
	}
	group := tca9548a.New(bus, muxes...)
	for _, slot := range slots {
		own := bus
		if slot.Scale.Mux != 0 {
			own = group.Channel(uint16(slot.Scale.Mux), slot.Scale.Channel)
		}
		r.adcs[slot.Name] = nau7802.New(own, r.hw.Clock(slot.Name))
	}
	return nil
}

func (r *rack) openPins(clockPin string) error {
	slots := r.having(func(s *config.Scale) bool { return s.ClockPin == clockPin })
	sck, err := r.hw.Pin(clockPin)
	if err != nil {
		return err
	}
	douts := make([]gpio.PinIn, len(slots))
	for i, slot := range slots {
		if douts[i], err = r.hw.Pin(slot.Scale.DataPin); err != nil {
			return err
		}
	}
	devs, err := hx711.NewShared(sck, douts, r.hw.Clock(slots[0].Name))
	for i, dev := range devs {
		r.adcs[slots[i].Name] = dev
	}
	return err
}
