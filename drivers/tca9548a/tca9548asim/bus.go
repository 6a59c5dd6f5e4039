// Package tca9548asim simulates an I2C bus with TCA9548A multiplexers on it.
package tca9548asim

import (
	"errors"
	"sync"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
)

// Bus is safe for concurrent use. The zero value has nothing on it.
type Bus struct {
	mu    sync.Mutex
	muxes map[uint16]*mux
}

type mux struct {
	open     byte
	deaf     bool
	channels [8]i2c.Bus
}

// Attach puts a device behind a channel of the multiplexer at an address, adding that if need be.
func (b *Bus) Attach(address uint16, channel int, device i2c.Bus) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.muxes == nil {
		b.muxes = map[uint16]*mux{}
	}
	if b.muxes[address] == nil {
		b.muxes[address] = &mux{}
	}
	b.muxes[address].channels[channel] = device
}

// SetDeaf makes a multiplexer ignore its address, with its channels left as they are.
func (b *Bus) SetDeaf(address uint16, deaf bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.muxes[address].deaf = deaf
}

func (*Bus) String() string { return "tca9548asim" }

// SetSpeed implements i2c.Bus.
func (*Bus) SetSpeed(physic.Frequency) error { return nil }

// Tx implements i2c.Bus. Devices that answer together pull the wire low together, with no error.
func (b *Bus) Tx(addr uint16, w, r []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	m := b.muxes[addr]
	if m != nil && !m.deaf {
		if len(w) > 0 {
			m.open = w[len(w)-1]
		}
		copy(r, []byte{m.open})
		return nil
	}
	err, own := errors.New("remote I/O error"), make([]byte, len(r))
	for i := range r {
		r[i] = 0xFF
	}
	for _, m := range b.muxes {
		for n, device := range m.channels {
			if device != nil && m.open>>n&1 == 1 && device.Tx(addr, w, own) == nil {
				err = nil
				for i := range r {
					r[i] &= own[i]
				}
			}
		}
	}
	return err
}
