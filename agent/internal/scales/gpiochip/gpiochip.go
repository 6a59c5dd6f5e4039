// Package gpiochip finds and reserves a board's pins through Linux's
// /dev/gpiochip* devices, and offers them as periph's gpio.PinIO.
//
// periph's own start-up cannot do this for a service. It looks for devices only
// once, and so misses any that udev makes or permits later. Where one device
// is a link to another, as on Raspberry Pi OS, it closes descriptors that are
// not its own. And on most Pis it takes a pin without asking the kernel.
package gpiochip

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// ErrNoSuchPin means that every chip was searched, and none has the pin.
var ErrNoSuchPin = errors.New("this board has no pin")

// Chips are the GPIO devices in one folder. Each Open looks at them afresh.
type Chips struct {
	dir          string
	ioctl        ioctlFunc
	mapRegisters func() (piRegisters, error)
}

type ioctlFunc func(fd, request uintptr, argument unsafe.Pointer) error

// System returns this machine's chips.
func System() Chips { return Chips{dir: "/dev", ioctl: systemIoctl, mapRegisters: mapPiRegisters} }

func systemIoctl(fd, request uintptr, argument unsafe.Pointer) error {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, request, uintptr(argument))
	if errno != 0 {
		return errno
	}
	return nil
}

// HasLink reports whether one chip is there under two names.
func (c Chips) HasLink() bool {
	for _, path := range c.paths() {
		_, err := os.Readlink(path)
		if err == nil {
			return true
		}
	}
	return false
}

func (c Chips) paths() []string {
	paths, _ := filepath.Glob(filepath.Join(c.dir, "gpiochip*")) // the pattern is sound
	return paths
}

// Open reserves a pin until it is closed. The name is that of the line, or
// GPIO17 on a Raspberry Pi, or gpiochip0:17, in any letter case.
func (c Chips) Open(name string) (*Line, error) {
	notFound := fmt.Errorf("%w %s: check the name, as gpioinfo lists it", ErrNoSuchPin, name)
	for _, path := range c.paths() {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrPermission) {
			notFound = fmt.Errorf("this user may not open %s, to look for pin %s: add the user to the gpio group", path, name)
		}
		if err != nil {
			continue
		}
		line, err := c.openOn(file, name)
		_ = file.Close() // a reserved line has a descriptor of its own
		if !errors.Is(err, ErrNoSuchPin) {
			return line, err
		}
	}
	return nil, notFound
}

func (c Chips) openOn(file *os.File, name string) (*Line, error) {
	var chip unix.GPIOChipInfo
	if err := c.ioctl(file.Fd(), unix.GPIO_GET_CHIPINFO_IOCTL, unsafe.Pointer(&chip)); err != nil {
		return nil, fmt.Errorf("%s is not a GPIO chip (%w): remove it", file.Name(), err)
	}
	for offset := range chip.Lines {
		info := unix.GPIOV2LineInfo{Offset: offset}
		if err := c.ioctl(file.Fd(), unix.GPIO_V2_GET_LINEINFO_IOCTL, unsafe.Pointer(&info)); err != nil {
			return nil, fmt.Errorf("cannot list the pins of %s (%w): upgrade to Linux 5.10 or later", file.Name(), err)
		}
		if isNamed(name, &chip, &info) {
			return c.reserve(file, name, &chip, &info)
		}
	}
	return nil, ErrNoSuchPin
}

func isNamed(name string, chip *unix.GPIOChipInfo, info *unix.GPIOV2LineInfo) bool {
	number := strconv.Itoa(int(info.Offset))
	// Some Pi kernels name a line for its usual job, such as SDA1.
	if hasPiHeader(text(chip.Label)) && strings.EqualFold(name, "GPIO"+number) {
		return true
	}
	return strings.EqualFold(name, text(info.Name)) || strings.EqualFold(name, text(chip.Name)+":"+number)
}

func (c Chips) reserve(file *os.File, name string, chip *unix.GPIOChipInfo, info *unix.GPIOV2LineInfo) (*Line, error) {
	line := newLine(name, info.Offset, c.ioctl)
	if hasPiRegisters(text(chip.Label)) {
		line.registers, _ = c.mapRegisters() // without them the pin works too, more slowly
	}
	if info.Flags&flagUsed != 0 {
		return nil, inUse(name, text(info.Consumer))
	}
	// A Pi's kernel may not count the pins of a bus or serial port as used.
	if line.registers != nil && line.registers.hasOtherJob(info.Offset) {
		return nil, inUse(name, "")
	}
	request := unix.GPIOV2LineRequest{Num_lines: 1}
	request.Offsets[0] = info.Offset
	copy(request.Consumer[:], "lastgram")
	if err := c.ioctl(file.Fd(), unix.GPIO_V2_GET_LINE_IOCTL, unsafe.Pointer(&request)); err != nil {
		return nil, fmt.Errorf("the kernel refuses pin %s (%w): use another pin", name, err)
	}
	line.fd = uintptr(request.Fd)
	return line, nil
}

func inUse(name, consumer string) error {
	user := "the kernel, as for I2C, SPI or a serial port"
	if consumer != "" {
		user = strconv.Quote(consumer)
	}
	return fmt.Errorf("pin %s is in use by %s: use another pin, or switch off what uses it", name, user)
}

func text(field [32]byte) string { return unix.ByteSliceToString(field[:]) }
