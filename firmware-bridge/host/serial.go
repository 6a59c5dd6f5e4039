package host

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// DefaultBaud is used when Options.Baud is 0.
const DefaultBaud = 115200

// serialLink is a port that the serial library has opened and set up. Bytes go
// through a second handle, because the library's Write can block for ever, with
// a heater on, and nothing can wake it. That handle also carries the lock.
type serialLink struct {
	*os.File
	port serial.Port
}

func openSerial(path string, baud int) (_ *serialLink, err error) {
	info, err := os.Stat(path)
	if err == nil && info.Mode()&fs.ModeCharDevice == 0 {
		return nil, notAPort(path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, whyNotOpen(path, err)
	}
	defer func() {
		if err != nil {
			_ = file.Close() // nothing was written
		}
	}()
	// The lock comes before any setting is touched: the port may be in a print.
	if err := onHandle(file, func(fd int) error { return unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB) }); err != nil {
		return nil, whyNotOpen(path, err)
	}
	if onHandle(file, func(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH) }) != nil {
		return nil, notAPort(path)
	}
	baud = cmp.Or(baud, DefaultBaud)
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	if err != nil {
		return nil, fmt.Errorf("cannot set %s to %d baud (%w): most printers use 115200 or 250000", path, baud, err)
	}
	// A pseudo-terminal stays exclusive after its user is killed, which would
	// keep the next host from turning the heaters off.
	device, _ := filepath.EvalSymlinks(path)
	if strings.HasPrefix(device, "/dev/pts/") {
		_ = onHandle(file, func(fd int) error { return unix.IoctlSetInt(fd, unix.TIOCNXCL, 0) }) // the print works without it
	}
	return &serialLink{File: file, port: port}, nil
}

func (s *serialLink) Close() error { return errors.Join(s.port.Close(), s.File.Close()) }

// onHandle avoids File.Fd, which would end the file's deadlines.
func onHandle(file *os.File, call func(fd int) error) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var callErr error
	err = raw.Control(func(fd uintptr) { callErr = call(int(fd)) })
	return cmp.Or(err, callErr)
}

func notAPort(path string) error {
	return fmt.Errorf("%s is not a serial port: name one from /dev/serial/by-id/", path)
}

func whyNotOpen(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no port %s: switch the printer on, check its cable, and look for its name in /dev/serial/by-id/", path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("this user may not open %s: add the user to the group dialout", path)
	case errors.Is(err, unix.EBUSY), errors.Is(err, unix.EWOULDBLOCK):
		return fmt.Errorf("%s is %w: stop that one (Lastgram's agent, or OctoPrint) first", path, ErrInUse)
	}
	return fmt.Errorf("%w: check the printer's cable and the port's name", err)
}
