package host

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

func TestAPortIsLockedUnderEveryNameAndRunsAt250000Baud(t *testing.T) {
	link := filepath.Join(t.TempDir(), "usb-printer")
	printer, err := simprinter.Start(simprinter.Options{Link: link})
	if err != nil {
		t.Fatal(err)
	}
	defer printer.Close()
	conn, err := Connect(t.Context(), Options{Port: link, Baud: 250000})
	if err != nil {
		t.Fatal(err)
	}
	device, _ := filepath.EvalSymlinks(link)
	if _, err := Identify(t.Context(), Options{Port: device}); !errors.Is(err, ErrInUse) {
		t.Errorf("a second host gets %v", err)
	}
	if err := onHandle(conn.port.link.(*serialLink).File, func(fd int) error {
		settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
		if err == nil && settings.Ospeed != 250000 {
			t.Errorf("the port runs at %d baud", settings.Ospeed)
		}
		return err
	}); err != nil {
		t.Error(err)
	}
	if err := conn.Close(); err != nil {
		t.Fatal(err)
	}
	if s, err := Identify(t.Context(), Options{Port: device}); err != nil || !strings.HasPrefix(s.Firmware, "Marlin") || len(s.Heaters) != 2 {
		t.Errorf("once it is free: %+v, %v", s, err)
	}
}

func TestWhatIsNoPortIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "part.gcode")
	if err := os.WriteFile(file, []byte("G28"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{file: "not a serial port", dir: "not a serial port", file + "x": "there is no port"} {
		if _, err := Connect(t.Context(), Options{Port: path}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", path, err)
		}
	}
	if text, _ := os.ReadFile(file); string(text) != "G28" {
		t.Errorf("the file now reads %q", text)
	}
}
