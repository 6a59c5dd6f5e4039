package scales

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/i2c/i2creg"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/conn/v3/spi/spireg"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/distro"
	"periph.io/x/host/v3/gpioioctl"

	"github.com/lastgram/lastgram/drivers"
)

// Hardware is a board's pins and buses, or a simulation of them.
type Hardware interface {
	Pin(name string) (gpio.PinIO, error)
	I2C(name string) (i2c.Bus, error)
	SPI(name string) (spi.Port, error)
	// Clock is the time that a slot's chip lives by.
	Clock(slot string) drivers.Clock
}

// Board is the machine that the agent runs on.
type Board struct{}

func startBoard() error {
	if err := checkUser(distro.DTCompatible(), os.Geteuid()); err != nil {
		return err
	}
	_, err := host.Init()
	return err
}

// checkUser keeps periph from mapping a Pi 4's registers on a Pi 5, which only root could.
func checkUser(compatible []string, uid int) error {
	if uid == 0 && slices.ContainsFunc(compatible, func(c string) bool { return strings.Contains(c, "bcm2712") }) {
		return errors.New("root cannot safely use a Pi 5's pins: run as a user in the gpio, i2c and spi groups, as with sudo -u lastgram")
	}
	return nil
}

// Pin implements Hardware. A line with no name is GPIOCHIP0:17.
func (Board) Pin(name string) (gpio.PinIO, error) {
	if err := startBoard(); err != nil {
		return nil, err
	}
	pin := gpioreg.ByName(name)
	if pin != nil {
		return pin, nil
	}
	for _, chip := range gpioioctl.Chips {
		for _, line := range chip.Lines() {
			if strings.EqualFold(name, line.Name()) || strings.EqualFold(name, chip.Name()+":"+strconv.Itoa(line.Number())) {
				return line, nil
			}
		}
	}
	return nil, fmt.Errorf("this board has no pin %s that this user may use: check the name, and that the user is in the gpio group", name)
}

// I2C implements Hardware.
func (Board) I2C(name string) (i2c.Bus, error) {
	if err := startBoard(); err != nil {
		return nil, err
	}
	bus, err := i2creg.Open(name)
	if err != nil {
		return nil, busError(name, "I2C", err)
	}
	return bus, nil
}

// SPI implements Hardware.
func (Board) SPI(name string) (spi.Port, error) {
	if err := startBoard(); err != nil {
		return nil, err
	}
	port, err := spireg.Open(name)
	if err != nil {
		return nil, busError(name, "SPI", err)
	}
	return port, nil
}

func busError(path, kind string, err error) error {
	_, missing := os.Stat(path)
	if missing != nil {
		return fmt.Errorf("this board has no %s: switch %s on, and reboot", path, kind)
	}
	return fmt.Errorf("cannot open %s (%w): check that this user is in the %s group", path, err, strings.ToLower(kind))
}

// Clock implements Hardware.
func (Board) Clock(string) drivers.Clock { return drivers.SystemClock{} }
