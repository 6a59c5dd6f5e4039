package hx711sim

import (
	"context"
	"fmt"
	"io/fs"
	"syscall"
	"time"

	"periph.io/x/conn/v3/gpio"
)

// IIO is the folder in sysfs of Linux's driver for the chip. Its one file is
// read whole, with fs.ReadFile. Like that driver, it checks no frame.
func (c *Chip) IIO() fs.ReadFileFS { return kernel{c} }

type kernel struct{ chip *Chip }

func (kernel) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}

func (k kernel) ReadFile(name string) ([]byte, error) {
	if name != "in_voltage0_raw" {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	for polls := 0; k.chip.data(gpio.PullUp); polls++ {
		if polls == 200 {
			return nil, &fs.PathError{Op: "read", Path: name, Err: syscall.EIO}
		}
		_ = k.chip.clock.Sleep(context.Background(), 10*time.Millisecond) // this context never ends
	}
	raw := 0
	for range 25 {
		k.chip.setClock(gpio.High)
		k.chip.clock.Advance(2 * time.Microsecond)
		k.chip.setClock(gpio.Low)
		raw <<= 1
		if k.chip.data(gpio.PullUp) {
			raw |= 1
		}
	}
	return fmt.Appendf(nil, "%d\n", raw>>1^1<<23), nil
}
