package gpiochip

import (
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/host/v3/pmem"
)

// piRegisters are the GPIO registers of a Raspberry Pi before the 5. They set
// and read a level without a system call, which keeps an HX711's pulses short
// on the slowest boards.
type piRegisters []uint32

// Where each block of registers starts, in words, from Broadcom's "BCM2835 ARM Peripherals".
const (
	functionSelect = 0
	outputSet      = 0x1C / 4
	outputClear    = 0x28 / 4
	pinLevel       = 0x34 / 4
)

// hasPiRegisters goes by a chip's label.
func hasPiRegisters(label string) bool {
	return label == "pinctrl-bcm2835" || label == "pinctrl-bcm2711"
}

// hasPiHeader reports whether the chip's line n is a Pi's GPIOn.
func hasPiHeader(label string) bool { return hasPiRegisters(label) || label == "pinctrl-rp1" }

func mapPiRegisters() (piRegisters, error) {
	view, err := pmem.MapGPIO()
	if err != nil {
		return nil, err
	}
	return view.Uint32(), nil
}

// hasOtherJob reports whether a pin is switched to a bus, serial port or clock.
func (r piRegisters) hasOtherJob(pin uint32) bool {
	const input, output = 0, 1
	function := r[functionSelect+pin/10] >> (pin % 10 * 3) & 7
	return function != input && function != output
}

func (r piRegisters) level(pin uint32) gpio.Level { return r[pinLevel+pin/32]>>(pin%32)&1 == 1 }

func (r piRegisters) setLevel(pin uint32, level gpio.Level) {
	block := uint32(outputClear)
	if level == gpio.High {
		block = outputSet
	}
	r[block+pin/32] = 1 << (pin % 32)
}
