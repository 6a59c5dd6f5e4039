package host

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wiretest"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// firmwares are the printers that every general test is run on.
var firmwares = map[string]simprinter.Options{
	"Marlin":        {},
	"Marlin+extras": {Extras: true},
	"MK3":           {Firmware: gcode.MK3},
	"Buddy":         {Firmware: gcode.Buddy},
	"RRF":           {Firmware: gcode.RepRapFirmware},
	"Klipper":       {Firmware: gcode.Klipper},
}

// rig is a host and a simulated printer on a virtual clock, with a tap in the
// cable each way.
type rig struct {
	t       *testing.T
	printer *simprinter.Printer
	conn    *Conn
	control Control
	traffic Traffic
	out, in *tap // to the printer, and from it

	mu       sync.Mutex
	ran      []string
	fedMM    [gcode.MaxTools]float64
	status   Status
	warnings []string
	cues     map[string]func()
}

// tap records the lines written to one end, and may rewrite them.
type tap struct {
	*wiretest.End
	mu      sync.Mutex
	lines   []string
	rewrite func(line string) string
}

func (t *tap) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for line := range strings.Lines(string(p)) {
		line = strings.TrimSuffix(line, "\n")
		if t.lines = append(t.lines, line); t.rewrite != nil {
			line = t.rewrite(line)
		}
		if _, err := io.WriteString(t.End, line+"\n"); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (t *tap) set(rewrite func(line string) string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rewrite = rewrite
}

// change rewrites the next few lines that hold a text; all of them, if times is negative.
func (t *tap) change(text string, times int, rewrite func(line string) string) {
	t.set(func(line string) string {
		if times == 0 || !strings.Contains(line, text) {
			return line
		}
		times--
		return rewrite(line)
	})
}

// since returns the lines after the first one that holds a text.
func (t *tap) since(text string) []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.lines[slices.IndexFunc(t.lines, func(l string) bool { return strings.Contains(l, text) })+1:])
}

func drop(string) string                   { return "" }
func damage(line string) string            { return strings.Replace(line, "*", "0*", 1) }
func into(text string) func(string) string { return func(string) string { return text } }

// plugged runs a test before the host has said a word.
func plugged(t *testing.T, opts simprinter.Options, test func(*rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		near, far := wiretest.Pipe()
		r := &rig{t: t, out: &tap{End: near}, in: &tap{End: far}, cues: map[string]func(){}}
		opts.OnCommand = r.record
		opts.OnExtrude = func(tool int, mm float64) { r.locked(func() { r.fedMM[tool] += mm }) }
		r.printer = simprinter.Attach(r.in, opts)
		r.conn = newConn(r.out, Options{
			Port: "the port", Traffic: &r.traffic,
			OnStatus:  func(s Status) { r.locked(func() { r.status = s }) },
			OnWarning: func(text string) { r.locked(func() { r.warnings = append(r.warnings, text) }) },
		})
		defer func() {
			if _ = r.printer.Close(); t.Failed() {
				logTraffic(t, &r.traffic)
			}
		}()
		test(r)
	})
}

func logTraffic(t *testing.T, traffic *Traffic) {
	lines := traffic.Lines()
	for _, l := range lines[max(0, len(lines)-60):] {
		t.Log(l.Time.Format("15:04:05.000"), l.From, l.Text, l.Repeats)
	}
}

func connected(t *testing.T, opts simprinter.Options, test func(*rig)) {
	t.Helper()
	plugged(t, opts, func(r *rig) {
		r.connect()
		test(r)
	})
}

func onEveryFirmware(t *testing.T, speed float64, test func(*rig)) {
	for name, opts := range firmwares {
		opts.Speed = speed
		t.Run(name, func(t *testing.T) { connected(t, opts, test) })
	}
}

func (r *rig) connect() {
	r.t.Helper()
	if err := r.conn.Recover(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) locked(step func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	step()
}

func (r *rig) record(command []byte) {
	var cue func()
	r.locked(func() {
		r.ran, cue = append(r.ran, string(command)), r.cues[string(command)]
		delete(r.cues, string(command))
	})
	if cue != nil {
		cue()
	}
}

// at does something when the printer first runs a command, before it answers.
func (r *rig) at(command string, cue func()) { r.locked(func() { r.cues[command] = cue }) }

// after does something a while later.
func after(d time.Duration, step func()) func() { return func() { time.AfterFunc(d, step) } }

func (r *rig) latest() (s Status) {
	r.locked(func() { s = r.status })
	return s
}

// commands are those that the printer has run, and that start in one of these ways.
func (r *rig) commands(prefixes ...string) (found []string) {
	r.locked(func() { found = starting(r.ran, prefixes...) })
	return found
}

func starting(commands []string, prefixes ...string) []string {
	return slices.DeleteFunc(slices.Clone(commands), func(c string) bool {
		return !slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(c, p) })
	})
}

type listed []string

func (l *listed) Next() ([]byte, error) {
	if len(*l) == 0 {
		return nil, io.EOF
	}
	command := (*l)[0]
	*l = (*l)[1:]
	return []byte(command), nil
}

// move is the n-th move of a part. Each feeds 1 mm, and no two are alike.
func move(n int) string { return fmt.Sprintf("G1 X%d.%03d E1", 10*(n%20), n/20) }

// part heats, homes and makes moves, with the extra commands after the tenth.
// It leaves its heaters on.
func part(moves int, extra ...string) []string {
	commands := []string{"G90", "M83", "M140 S60", "M109 S210", "G28", "G0 X0 Y5 Z0.2 F1200"}
	for n := 1; n <= moves; n++ {
		if commands = append(commands, move(n)); n == 10 {
			commands = append(commands, extra...)
		}
	}
	return commands
}

func (r *rig) print(commands []string) Result { return r.printJob(r.t.Context(), Job{}, commands) }

func (r *rig) printJob(ctx context.Context, job Job, commands []string) Result {
	job.Commands, job.Control = new(listed(commands)), &r.control
	return r.conn.Print(ctx, job)
}

// finishes prints, and wants every move run once and in order.
func (r *rig) finishes(commands []string) {
	r.t.Helper()
	r.wantEnd(r.print(commands), "")
	got := slices.DeleteFunc(r.commands("G1 X"), func(c string) bool { return !strings.Contains(c, " E") })
	if want := starting(commands, "G1 X"); !slices.Equal(got, want) {
		r.t.Errorf("%d moves ran, want %d: %.400q", len(got), len(want), strings.Join(got, "|"))
	}
}

// wantEnd wants a failure with this text, or none, the heaters off and the filament counted.
func (r *rig) wantEnd(result Result, failure string) {
	r.t.Helper()
	if (result.Err == nil) != (failure == "") || result.Err != nil && !strings.Contains(result.Err.Error(), failure) {
		r.t.Errorf("it ended with %v, want %q", result.Err, failure)
	}
	synctest.Wait()
	if !result.HeatersOff || r.printer.Heating() {
		r.t.Errorf("heaters confirmed off: %v; in truth on: %v", result.HeatersOff, r.printer.Heating())
	}
	r.wantCounted(result, failure)
}

func (r *rig) wantCounted(result Result, failure string) {
	r.t.Helper()
	if failure == "" && result.QueuedMM != [gcode.MaxTools]float64{} {
		r.t.Errorf("a finished print has %v mm in doubt", result.QueuedMM)
	}
	// The move in flight at a failure is counted, whether it ran or not.
	slackMM := 1e-6 + min(float64(len(failure)), 1)
	r.locked(func() {
		for tool, mm := range r.fedMM {
			if mm < result.UsedMM[tool]-slackMM || mm > result.UsedMM[tool]+result.QueuedMM[tool]+slackMM {
				r.t.Errorf("tool %d fed %v mm; %v were counted, and %v as queued", tool, mm, result.UsedMM[tool], result.QueuedMM[tool])
			}
		}
	})
}

func (r *rig) want(got []string, want ...string) {
	r.t.Helper()
	if !slices.Equal(got, want) {
		r.t.Errorf("got  %q\nwant %q", got, want)
	}
}

func (r *rig) wantWarning(text string) {
	r.t.Helper()
	r.locked(func() {
		if all := strings.Join(r.warnings, "\n"); !strings.Contains(all, text) {
			r.t.Errorf("no warning holds %q: %q", text, all)
		}
	})
}

// unframed drops the numbers and checksums.
func unframed(lines []string) (commands []string) {
	for _, line := range lines {
		if body, _, framed := bytes.Cut([]byte(line), []byte("*")); framed {
			_, line, _ = strings.Cut(string(body), " ")
		}
		commands = append(commands, line)
	}
	return commands
}
