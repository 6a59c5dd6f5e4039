package hx711sim

import (
	"errors"
	"time"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// byteGap is a controller that runs dry between bytes, with MOSI left as it was.
const byteGap = 100 * time.Microsecond

// SPI is a port with MOSI on the chip's clock, and MISO, pulled down as on a Pi, on its data.
func (c *Chip) SPI() spi.Port { return &spiPort{chip: c} }

type spiPort struct {
	chip *Chip
	bit  time.Duration
}

func (*spiPort) String() string      { return "hx711sim" }
func (*spiPort) Duplex() conn.Duplex { return conn.Full }

func (p *spiPort) Connect(f physic.Frequency, _ spi.Mode, _ int) (spi.Conn, error) {
	if p.bit != 0 {
		return nil, errors.New("the port is connected already")
	}
	p.bit = f.Period()
	return p, nil
}

func (p *spiPort) Tx(w, r []byte) error {
	for i, out := range w {
		for bit := 7; bit >= 0; bit-- {
			p.chip.setClock(out>>bit&1 == 1)
			p.chip.clock.Advance(p.bit)
			r[i] <<= 1
			if p.chip.data(gpio.PullDown) {
				r[i] |= 1
			}
		}
		p.chip.clock.Advance(byteGap)
	}
	return nil
}

func (p *spiPort) TxPackets(packets []spi.Packet) error {
	for _, packet := range packets {
		if err := p.Tx(packet.W, packet.R); err != nil {
			return err
		}
	}
	return nil
}
