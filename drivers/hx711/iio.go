package hx711

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/internal/guard"
)

const rawFile = "in_voltage0_raw"

// IIO is a chip that Linux's hx711 driver clocks, with interrupts off. One
// goroutine uses it at a time.
type IIO struct {
	device   fs.FS
	clock    drivers.Clock
	path     string
	failures int
	guard    guard.Guard
}

// NewIIO reads a device's folder in sysfs, given as os.DirFS. The folder above
// it will do too, and unlike iio:deviceN keeps its name from boot to boot.
func NewIIO(device fs.FS, clock drivers.Clock) *IIO { return &IIO{device: device, clock: clock} }

// Read implements drivers.ADC. The kernel's wait, of up to two seconds, cannot be cancelled.
func (d *IIO) Read(ctx context.Context) (int32, error) {
	// With its data wire stuck low, the kernel answers at once.
	if err := d.clock.Sleep(ctx, fastPeriod); err != nil {
		return 0, err
	}
	if d.path == "" {
		d.path = rawFile
		below, _ := fs.Glob(d.device, "iio:device*/"+rawFile)
		if len(below) == 1 {
			d.path = below[0]
		}
	}
	text, err := fs.ReadFile(d.device, d.path)
	if err != nil {
		d.path = ""
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
			return 0, fmt.Errorf("%w (%w; is the hx711 overlay loaded, and is this its folder?)", drivers.ErrAbsent, err)
		}
		return 0, fmt.Errorf("%w (%w)", drivers.ErrAbsent, err)
	}
	raw, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 24)
	count := int32(raw) - 1<<23 // the kernel gives offset binary
	// It does not check the closing high level, so all zeros or all ones may be no chip at all.
	if err == nil && count != 0 && count != -1 {
		wasHeld := d.failures == maxFailures
		d.failures = 0
		if !wasHeld {
			return d.guard.Check(count)
		}
		// It was clocked while not ready, which changes its gain until it has settled again.
		return 0, cmp.Or(d.clock.Sleep(ctx, longSettling+slowPeriod), errOutOfStep)
	}
	d.failures = min(d.failures+1, maxFailures)
	if d.failures < maxFailures {
		return 0, errOutOfStep
	} else if err != nil {
		return 0, fmt.Errorf("%w (%s does not hold an HX711's count)", drivers.ErrAbsent, d.path)
	}
	return 0, errHeldLow
}
