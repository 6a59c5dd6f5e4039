package scales

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheRemedyForABusFitsItsCause(t *testing.T) {
	for _, c := range []struct{ device, present, want string }{
		{"/dev/i2c-1", "dev/null", "switch I2C on, and reboot"},
		{"/dev/i2c-1", "sys/bus/i2c/devices/i2c-1", "run sudo modprobe i2c-dev"},
		{"/dev/i2c-1", "dev/i2c-3", "or name one of /dev/i2c-3"},
		{"/dev/i2c-1", "dev/i2c-1", "in the i2c group"},
		{"/dev/spidev0.1", "dev/null", "switch SPI on"},
		{"/dev/spidev0.1", "sys/bus/spi/devices/spi0.1", "run sudo modprobe spidev"},
	} {
		err := busError(fstest.MapFS{c.present: {}}, c.device, fs.ErrPermission)
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %q, want %q", c.present, err, c.want)
		}
	}
}
