package scales

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/distro"
	"periph.io/x/host/v3/sysfs"

	"github.com/lastgram/lastgram/agent/internal/scales/gpiochip"
	"github.com/lastgram/lastgram/drivers"
)

// Hardware is a board's pins and buses, or a simulation of them. What it returns
// is closed after use if it is an io.Closer.
type Hardware interface {
	Pin(name string) (gpio.PinIO, error)
	I2C(name string) (i2c.Bus, error)
	SPI(name string) (spi.Port, error)
	// Clock is the time source of the named scale's chip.
	Clock(scale string) drivers.Clock
}

// Board is the machine that the agent runs on. It looks for a device each time
// that it is asked, since any may appear, or be permitted, after the agent has started.
type Board struct{}

// Pin implements Hardware. A line with no name is GPIOCHIP0:17.
func (Board) Pin(name string) (gpio.PinIO, error) {
	chips := gpiochip.System()
	line, err := chips.Open(name)
	if err == nil {
		return line, nil
	}
	// With a link among the chips, periph's start-up would close our standard input.
	if !errors.Is(err, gpiochip.ErrNoSuchPin) || chips.HasLink() {
		return nil, err
	}
	pin := pinKnownToPeriph(name)
	if pin == nil {
		return nil, err
	}
	return pin, nil
}

// pinKnownToPeriph finds names that the kernel does not know, such as those of other boards' headers.
func pinKnownToPeriph(name string) gpio.PinIO {
	if checkUser(distro.DTCompatible(), os.Geteuid()) != nil {
		return nil
	}
	if _, err := host.Init(); err != nil {
		return nil
	}
	return gpioreg.ByName(name)
}

// checkUser keeps periph from mapping a Pi 4's registers on a Pi 5, which only root could.
func checkUser(compatible []string, uid int) error {
	isPi5 := slices.ContainsFunc(compatible, func(c string) bool { return strings.Contains(c, "bcm2712") })
	if uid == 0 && isPi5 {
		return errors.New("root cannot safely start periph on a Pi 5")
	}
	return nil
}

// I2C implements Hardware, for a name such as /dev/i2c-1.
func (Board) I2C(name string) (i2c.Bus, error) {
	var number int
	if _, err := fmt.Sscanf(name, "/dev/i2c-%d", &number); err != nil {
		return nil, fmt.Errorf("%s is not an I2C bus: name one, such as /dev/i2c-1", name)
	}
	bus, err := sysfs.NewI2C(number)
	if err != nil {
		return nil, busError(os.DirFS("/"), name, err)
	}
	return bus, nil
}

// SPI implements Hardware, for a name such as /dev/spidev0.0.
func (Board) SPI(name string) (spi.Port, error) {
	var number, chipSelect int
	if _, err := fmt.Sscanf(name, "/dev/spidev%d.%d", &number, &chipSelect); err != nil {
		return nil, fmt.Errorf("%s is not an SPI port: name one, such as /dev/spidev0.0", name)
	}
	port, err := sysfs.NewSPI(number, chipSelect)
	if err != nil {
		return nil, busError(os.DirFS("/"), name, err)
	}
	return port, nil
}

// busError looks in the machine's root folder for why a bus could not be opened, and names the remedy.
func busError(root fs.FS, device string, cause error) error {
	name := path.Base(device)
	kind, module := "I2C", "i2c-dev"
	inKernel, siblings := "sys/bus/i2c/devices/"+name, "dev/i2c-*"
	if strings.HasPrefix(name, "spidev") {
		kind, module = "SPI", "spidev"
		inKernel, siblings = "sys/bus/spi/devices/spi"+strings.TrimPrefix(name, "spidev"), "dev/spidev*"
	}
	exists := func(path string) bool {
		_, err := fs.Stat(root, path)
		return err == nil
	}
	others, _ := fs.Glob(root, siblings) // the pattern is sound
	switch {
	case exists("dev/" + name):
		return fmt.Errorf("cannot open %s (%w): check that this user is in the %s group", device, cause, strings.ToLower(kind))
	case exists(inKernel):
		return fmt.Errorf("%s is on, but the module that makes %s is not loaded: run sudo modprobe %s", kind, device, module)
	case len(others) > 0:
		return fmt.Errorf("this board has no %s: switch %s on and reboot, or name one of /%s", device, kind, strings.Join(others, ", /"))
	}
	return fmt.Errorf("this board has no %s: switch %s on, and reboot", device, kind)
}

// Clock implements Hardware.
func (Board) Clock(string) drivers.Clock { return drivers.SystemClock{} }
