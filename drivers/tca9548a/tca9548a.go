// Package tca9548a reaches chips that have one address through TCA9548A
// multiplexers. Two open channels would collide without any error, so a channel
// is open only for the length of one transfer, and nothing about it is cached.
package tca9548a

import (
	"errors"
	"fmt"
	"sync"

	"periph.io/x/conn/v3/i2c"
)

// What the chip's pins allow.
const (
	FirstAddress = 0x70
	LastAddress  = 0x77
	Channels     = 8
)

// Group is all the multiplexers on one bus. It is safe for concurrent use.
type Group struct {
	bus       i2c.Bus
	addresses []uint16

	mu     sync.Mutex
	closed bool // every channel is known to be
}

// New does not touch the bus. Each multiplexer on it must be named.
func New(bus i2c.Bus, addresses ...uint16) *Group { return &Group{bus: bus, addresses: addresses} }

// Channel is the bus behind one channel, from 0, of the multiplexer at an address.
func (g *Group) Channel(address uint16, number int) i2c.Bus {
	return &channel{Bus: g.bus, group: g, address: address, number: number}
}

type channel struct {
	i2c.Bus
	group   *Group
	address uint16
	number  int
}

func (c *channel) String() string {
	return fmt.Sprintf("channel %d of the multiplexer at %#x on %s", c.number, c.address, c.Bus)
}

func (c *channel) Tx(addr uint16, w, r []byte) error {
	g := c.group
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.closed {
		if err := g.closeAll(addr); err != nil {
			return err
		}
	}
	// The choice takes effect only at a STOP, so it is a transfer of its own.
	err := g.bus.Tx(c.address, []byte{1 << c.number}, nil)
	if err != nil {
		err = fmt.Errorf("no multiplexer answers at %#x: %w", c.address, err)
	} else {
		err = g.bus.Tx(addr, w, r)
	}
	g.closed = g.bus.Tx(c.address, []byte{0}, nil) == nil
	return err
}

// closeAll goes by the result, since a multiplexer that does not answer may be absent or may be open.
func (g *Group) closeAll(addr uint16) error {
	for _, address := range g.addresses {
		_ = g.bus.Tx(address, []byte{0}, nil)
	}
	// A read, because Linux passes an empty transfer without touching the bus.
	if g.bus.Tx(addr, nil, make([]byte, 1)) == nil {
		return errors.New("another chip with this address is on the bus, outside the multiplexers that are named")
	}
	return nil
}
