package gpiochip

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// What package unix lacks of linux/gpio.h.
const (
	setConfigIoctl = 0xc110b40d

	flagUsed     = 1 << 0
	flagInput    = 1 << 2
	flagOutput   = 1 << 3
	flagPullUp   = 1 << 8
	flagPullDown = 1 << 9
)

// Line is a reserved pin, which can be read and written. One goroutine uses it at a time.
type Line struct {
	gpio.PinIO // refuses all else, such as PWM

	name      string
	offset    uint32
	fd        uintptr
	ioctl     ioctlFunc
	registers piRegisters // nil if each level takes a system call
	isOutput  bool
	// values is kept here so that reading and writing allocate nothing.
	values unix.GPIOV2LineValues
}

func newLine(name string, offset uint32, ioctl ioctlFunc) *Line {
	return &Line{PinIO: gpio.INVALID, name: name, offset: offset, ioctl: ioctl}
}

// Name is the name that the line was opened by.
func (l *Line) Name() string { return l.name }

func (l *Line) String() string { return l.name }

// In makes the line an input. It cannot wait for edges.
func (l *Line) In(pull gpio.Pull, edge gpio.Edge) error {
	if edge != gpio.NoEdge {
		return errors.ErrUnsupported
	}
	flags := uint64(flagInput)
	switch pull {
	case gpio.PullUp:
		flags |= flagPullUp
	case gpio.PullDown:
		flags |= flagPullDown
	}
	return l.configure(flags)
}

// Read gives High after an error, which to an HX711's driver means "not ready".
func (l *Line) Read() gpio.Level {
	if l.registers != nil {
		return l.registers.level(l.offset)
	}
	l.values = unix.GPIOV2LineValues{Mask: 1}
	if err := l.ioctl(l.fd, unix.GPIO_V2_LINE_GET_VALUES_IOCTL, unsafe.Pointer(&l.values)); err != nil {
		return gpio.High
	}
	return l.values.Bits&1 == 1
}

// Out makes the line an output, and sets its level.
func (l *Line) Out(level gpio.Level) error {
	if !l.isOutput {
		if err := l.configure(flagOutput); err != nil {
			return err
		}
	}
	if l.registers != nil {
		l.registers.setLevel(l.offset, level)
		return nil
	}
	l.values = unix.GPIOV2LineValues{Mask: 1}
	if level == gpio.High {
		l.values.Bits = 1
	}
	return l.ioctl(l.fd, unix.GPIO_V2_LINE_SET_VALUES_IOCTL, unsafe.Pointer(&l.values))
}

func (l *Line) configure(flags uint64) error {
	config := unix.GPIOV2LineConfig{Flags: flags}
	if err := l.ioctl(l.fd, setConfigIoctl, unsafe.Pointer(&config)); err != nil {
		return err
	}
	l.isOutput = flags&flagOutput != 0
	return nil
}

// Close gives the pin back to the kernel. A second call does nothing.
func (l *Line) Close() error {
	const closed = ^uintptr(0)
	if l.fd == closed {
		return nil
	}
	err := unix.Close(int(l.fd))
	l.fd, l.registers = closed, nil
	return err
}
