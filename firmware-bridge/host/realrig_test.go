package host

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// The tests named TestReal... drive real firmware, and are run by "make test-firmware".
// They provoke faults, so they are for a simulated board only: Marlin's Linux
// build, or Klipper's Linux MCU with Mainsail's macros, [exclude_object] and a filament sensor.
const (
	// portVariable names the firmware's pseudo-terminal.
	portVariable = "LASTGRAM_FIRMWARE_PORT"
	// boardVariable names a program that controls the board. Its argument is "reset",
	// "slow-heat" (a minute or more to 200 °C), "heater-fault", "run-out", "refill",
	// or "steps", which prints the filament fed and the height reached, in mm.
	boardVariable = "LASTGRAM_FIRMWARE_BOARD"
	// socketVariable names Klipper's API socket, through which the tests act as another client.
	socketVariable = "LASTGRAM_KLIPPER_SOCKET"
)

// realRig is a host connected to freshly started real firmware.
type realRig struct {
	t       *testing.T
	conn    *Conn
	control *Control
	traffic Traffic

	mu       sync.Mutex
	status   Status
	warnings []string
}

func variable(t *testing.T, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" {
		t.Skip(name + " is not set")
	}
	return value
}

// onRealFirmware skips unless the firmware is of one of these families.
func onRealFirmware(t *testing.T, families ...gcode.Firmware) *realRig {
	t.Helper()
	variable(t, portVariable)
	r := &realRig{t: t}
	if os.Getenv(boardVariable) != "" {
		r.board("reset")
	}
	t.Cleanup(func() {
		if t.Failed() {
			logTraffic(t, &r.traffic)
		}
	})
	r.connect()
	if !r.conn.runs(families...) {
		t.Skip("this is not about " + r.conn.Firmware().Name)
	}
	return r
}

func (r *realRig) connect() {
	r.t.Helper()
	conn, err := Connect(r.t.Context(), Options{
		Port: os.Getenv(portVariable), Traffic: &r.traffic,
		OnStatus:  func(s Status) { r.locked(func() { r.status = s }) },
		OnWarning: func(text string) { r.locked(func() { r.warnings = append(r.warnings, text) }) },
	})
	if err != nil {
		r.t.Fatal(err)
	}
	r.conn = conn
	r.t.Cleanup(func() { _ = conn.Close() })
}

func (r *realRig) locked(step func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	step()
}

func (r *realRig) latest() (s Status) {
	r.locked(func() { s = r.status })
	return s
}

func (r *realRig) board(verb string) string {
	r.t.Helper()
	out, err := exec.CommandContext(r.t.Context(), variable(r.t, boardVariable), verb).Output()
	if err != nil {
		r.t.Fatal(verb, err)
	}
	return string(out)
}

// steps is what the motors have really done.
func (r *realRig) steps() (fedMM, heightMM float64) {
	r.t.Helper()
	if _, err := fmt.Sscan(r.board("steps"), &fedMM, &heightMM); err != nil {
		r.t.Fatal(err)
	}
	return fedMM, heightMM
}

// otherClient runs G-code as Mainsail would, without waiting for it.
func (r *realRig) otherClient(script string) {
	r.t.Helper()
	socket, err := new(net.Dialer).DialContext(r.t.Context(), "unix", variable(r.t, socketVariable))
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = socket.Close() })
	quoted, _ := json.Marshal(script)
	if _, err := fmt.Fprintf(socket, `{"id":1,"method":"gcode/script","params":{"script":%s}}`+"\x03", quoted); err != nil {
		r.t.Fatal(err)
	}
}

func (r *realRig) await(what string, limit time.Duration, holds func() bool) {
	r.t.Helper()
	for began := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > limit {
			r.t.Fatalf("waited %v for %s: %+v", limit, what, r.latest())
		}
	}
}

// lineAfter returns the first line since a time that holds a text.
func (r *realRig) lineAfter(since time.Time, text string) (found Line) {
	r.t.Helper()
	r.await(text, 5*time.Minute, func() bool {
		lines := r.traffic.Lines()
		i := slices.IndexFunc(lines, func(l Line) bool { return !l.Time.Before(since) && strings.Contains(l.Text, text) })
		if i >= 0 {
			found = lines[i]
		}
		return i >= 0
	})
	return found
}

// start prints in the background. The result waits for the end.
func (r *realRig) start(ctx context.Context, job Job, commands []string) (end func() Result) {
	r.control = new(Control)
	job.Commands, job.Control = new(listed(commands)), r.control
	result := make(chan Result, 1)
	go func() { result <- r.conn.Print(ctx, job) }()
	return func() Result { return <-result }
}

func (r *realRig) awaitUse(mm float64) {
	r.t.Helper()
	r.await("progress", 3*time.Minute, func() bool { return r.latest().UsedMM[0] >= mm })
}

func (r *realRig) wantEnd(result Result, failure string) {
	r.t.Helper()
	if (result.Err == nil) != (failure == "") || !strings.Contains(fmt.Sprint(result.Err), failure) || !result.HeatersOff {
		r.t.Errorf("it ended with %v, want %q; heaters off: %v", result.Err, failure, result.HeatersOff)
	}
}

// realPart heats, homes, and makes moves of a third of a second that feed 1 mm each.
func realPart(moves int, extra ...string) []string {
	commands := []string{"M140 S40", "M104 S200", "G28", "M109 S200", "G90", "M83", "G1 X50 Y50 Z0.3 F6000"}
	for n := range moves {
		commands = append(commands, fmt.Sprintf("G1 X%d Y%.1f E1 F1800", 60-10*(n%2), 50+0.4*float64(n)))
		if n == 9 {
			commands = append(commands, extra...)
		}
	}
	return commands
}
