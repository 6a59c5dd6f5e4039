package hx711

import (
	"bytes"
	"context"
	"fmt"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/lastgram/lastgram/drivers"
)

// Each byte starts and ends low, so a pause between bytes cannot stretch a pulse.
const threePulses, onePulse = 0b01010100, 0b01000000

// NewSPI lets an SPI controller time the pulses, for a board that is too slow
// or too busy to. MOSI goes to the chip's clock and MISO to its data; the chip
// needs the whole bus.
func NewSPI(port spi.Port, clock drivers.Clock) (*Dev, error) {
	conn, err := port.Connect(physic.MegaHertz, spi.Mode0, 8)
	if err != nil {
		return nil, fmt.Errorf("cannot set up %s (%w): give the HX711 an SPI bus of its own", port, err)
	}
	return newBus(spiWires{conn}, 1, clock)[0], nil
}

type spiWires struct{ conn spi.Conn }

func (s spiWires) tx(out ...byte) ([]byte, error) {
	in := make([]byte, len(out))
	if err := s.conn.Tx(out, in); err != nil {
		return nil, fmt.Errorf("%w (%w)", drivers.ErrAbsent, err)
	}
	return in, nil
}

func (s spiWires) ready() (uint32, error) {
	in, err := s.tx(0)
	if err != nil || in[0] != 0 {
		return 0, err
	}
	return 1, nil
}

func (s spiWires) frame(bits []uint32) error {
	in, err := s.tx(append(bytes.Repeat([]byte{threePulses}, 8), onePulse)...)
	if err != nil {
		return err
	}
	for pulse := range framePulses {
		// Each bit is taken in the low slot after its pulse.
		bits[0] = bits[0]<<1 | uint32(in[pulse/3]>>(5-pulse%3*2)&1)
	}
	return nil
}

func (s spiWires) powerCycle(context.Context) error {
	_, err := s.tx(append(bytes.Repeat([]byte{0xFF}, 63), 0)...)
	return err
}
