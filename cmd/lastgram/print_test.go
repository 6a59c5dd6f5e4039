package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/printing"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// printBench is a printer and a file for it that leaves the heaters on.
type printBench struct {
	*simprinter.Printer
	file         string
	moves, lifts atomic.Int64
	crawls       atomic.Bool
}

func newPrintBench(t testing.TB, opts simprinter.Options, moves int) *printBench {
	dir := t.TempDir()
	b := &printBench{file: filepath.Join(dir, "part.gcode")}
	text := []byte("G90\nM83\nM140 S60\nM109 S210\nG28\nG0 X0 Y0 Z0.2 F1800\n")
	for i := range moves {
		text = fmt.Appendf(text, "G1 X%.3f Y%.3f E0.03125\n", float64(i%977)/7, float64(i%883)/9)
	}
	if err := os.WriteFile(b.file, append(text, "M107\nM84\n"...), 0o600); err != nil {
		t.Fatal(err)
	}
	opts.Link = filepath.Join(dir, "port")
	b.plugIn(t, opts)
	return b
}

func (b *printBench) plugIn(t testing.TB, opts simprinter.Options) {
	also := opts.OnCommand
	opts.OnCommand = func(command []byte) {
		if also != nil {
			also(command)
		}
		if bytes.HasPrefix(command, []byte("G1 Z")) {
			b.lifts.Add(1)
		} else if bytes.HasSuffix(command, []byte("E0.03125")) && b.moves.Add(1) > 0 && b.crawls.Load() {
			time.Sleep(10 * time.Millisecond)
		}
	}
	printer, err := simprinter.Start(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = printer.Close() })
	b.Printer = printer
}

// begin returns once a slow print is under way.
func (b *printBench) begin(t *testing.T, prepare func(*exec.Cmd)) (*exec.Cmd, *bytes.Buffer) {
	cmd, stderr := process(t, "print", "--port", b.Port(), b.file), new(bytes.Buffer)
	cmd.Stderr = stderr
	b.crawls.Store(true)
	if prepare != nil {
		prepare(cmd)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	b.await(t, &b.moves, 3)
	return cmd, stderr
}

func (b *printBench) await(t *testing.T, count *atomic.Int64, least int64) {
	t.Helper()
	for began := time.Now(); count.Load() < least; time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > 2*time.Minute {
			t.Fatalf("the count stays at %d", count.Load())
		}
	}
}

func TestPrintOnEveryFirmware(t *testing.T) {
	for _, firmware := range []gcode.Firmware{gcode.Marlin, gcode.MK3, gcode.Buddy, gcode.RepRapFirmware, gcode.Klipper} {
		b := newPrintBench(t, simprinter.Options{Firmware: firmware}, 320)
		stdout, stderr, err := lastgram(t, "", "print", "--json", "--port", b.Port(), "--baud", "250000", "--traffic", b.file+".log", b.file)
		var s printing.Summary
		if err != nil || json.Unmarshal([]byte(stdout), &s) != nil || !s.Finished || !s.HeatersOff || s.MM != 10 || b.moves.Load() != 320 || b.Heating() {
			t.Errorf("%v: %v after %d moves\n%s%s", firmware, err, b.moves.Load(), stdout, stderr)
		}
		if log, _ := os.ReadFile(b.file + ".log"); !bytes.Contains(log, []byte("> N0 M110 N0*125\n")) {
			t.Errorf("%v: the log is %.200q", firmware, log)
		}
	}
}

func TestPrintRefusesABadFileBeforeThePrinterHearsOfIt(t *testing.T) {
	var heard atomic.Bool
	b := newPrintBench(t, simprinter.Options{OnCommand: func([]byte) { heard.Store(true) }}, 1)
	for _, bad := range []string{"G1 X10.\x00\x00\x005", "G1 X1." + strings.Repeat("1", 300)} {
		if err := os.WriteFile(b.file, []byte("M104 S200\nM83\nG1 X1 E5\n"+bad+"\nG1 X2 E5\nM84\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, stderr, err := lastgram(t, "", "print", "--port", b.Port(), b.file); err == nil || !strings.Contains(stderr, "line 4") || heard.Load() {
			t.Errorf("%.20q: %v, %q; the printer heard: %v", bad, err, stderr, heard.Load())
		}
	}
}

func TestPrintRefusesALineThatThisFirmwareCouldNotTakeBeforeItHeats(t *testing.T) {
	text := "M104 S200\nM83\nG1 X1 E5\nG1 X1.123456 Y1.123456" + strings.Repeat(" A1.123456", 8) + "\nM84\n; gcode_flavor = reprapfirmware\n"
	for firmware, fits := range map[gcode.Firmware]bool{gcode.MK3: false, gcode.RepRapFirmware: true} {
		var heated atomic.Bool
		b := newPrintBench(t, simprinter.Options{Firmware: firmware, OnCommand: func(c []byte) { heated.CompareAndSwap(false, string(c) == "M104 S200") }}, 1)
		if err := os.WriteFile(b.file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, stderr, err := lastgram(t, "", "print", "--port", b.Port(), b.file); (err == nil) != fits || heated.Load() != fits || !fits && !strings.Contains(stderr, "line 4") {
			t.Errorf("%v: %v, %q; heated: %v", firmware, err, stderr, heated.Load())
		}
	}
}

var printLongFiles = flag.Bool("long-files", false, "print the slicers' long files too")

func TestPrintStreamsSlicersFiles(t *testing.T) {
	paths, _ := filepath.Glob(shared(t, "jobs") + "/*-*")
	for i, path := range paths {
		plate, firmware := 0, gcode.Firmwares()[i%len(gcode.Firmwares())]
		if strings.Contains(path, "two-plates") {
			plate = 2
		}
		info, err := jobfile.Scan(path, jobfile.Options{Plate: plate, Firmware: &firmware})
		if err != nil {
			t.Fatal(err)
		} else if info.Commands > 12_000 && !*printLongFiles {
			continue
		}
		var fedMM float64
		b := newPrintBench(t, simprinter.Options{Firmware: firmware, Hotends: 5, OnExtrude: func(_ int, mm float64) { fedMM += mm }}, 1)
		args := []string{"print", "--json", "--plate", fmt.Sprint(plate), "--port", b.Port(), path}
		if why := info.Check(firmware); why != nil {
			if _, stderr, err := lastgram(t, "", args...); err == nil || !strings.Contains(stderr, why.Error()) || b.Heating() {
				t.Errorf("%s was not refused on %v: %s", filepath.Base(path), firmware, stderr)
			}
			args = append(args, "--force")
		}
		stdout, stderr, err := lastgram(t, "", args...)
		var s printing.Summary
		_ = b.Close()
		lacksStartMacro := slices.Contains(args, "--force") && strings.Contains(stderr, "does not know PRINT_START")
		if lacksStartMacro && err != nil && fedMM == 0 && !b.Heating() {
			continue // it would have printed without homing
		}
		if err != nil || json.Unmarshal([]byte(stdout), &s) != nil || s.Commands != info.Commands || s.ResendRate > 0 || math.Abs(s.MM-fedMM) > 0.01 || b.Heating() {
			t.Errorf("%s on %v: %v, %v mm fed\n%s%s", filepath.Base(path), firmware, err, fedMM, stdout, stderr)
		}
	}
}

func TestEverySignalEndsAPrintWithTheHeatersOff(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if signal.Ignored(sig) && sig == syscall.SIGHUP {
			continue // the tests themselves run under nohup
		}
		b := newPrintBench(t, simprinter.Options{}, 20000)
		cmd, stderr := b.begin(t, nil)
		_ = cmd.Process.Signal(sig)
		if err := cmd.Wait(); err == nil || b.Heating() || !strings.Contains(stderr.String(), "with the heaters off") {
			t.Errorf("%v: %v, %s; heaters on: %v", sig, err, stderr, b.Heating())
		}
	}
}

func TestAPrintUnderNohupOutlivesALogoutAndCtrlZ(t *testing.T) {
	b := newPrintBench(t, simprinter.Options{}, 2000)
	cmd, stderr := b.begin(t, func(cmd *exec.Cmd) {
		cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `exec nohup "$@"`, "sh"}, cmd.Args...)
	})
	_, _ = cmd.Process.Signal(syscall.SIGHUP), cmd.Process.Signal(syscall.SIGTSTP)
	b.await(t, &b.moves, b.moves.Load()+10)
	b.crawls.Store(false)
	if err := cmd.Wait(); err != nil || b.moves.Load() != 2000 {
		t.Errorf("%v after %d moves: %s", err, b.moves.Load(), stderr)
	}
}

func TestAPrintOutlivesWhoeverReadsItsMessages(t *testing.T) {
	b := newPrintBench(t, simprinter.Options{}, 2000)
	gone, pipe, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	cmd, _ := b.begin(t, func(cmd *exec.Cmd) { cmd.Stdout, cmd.Stderr = pipe, pipe })
	_ = gone.Close()
	b.Say("//action:pause")
	b.await(t, &b.lifts, 1)
	b.crawls.Store(false)
	b.Say("//action:resume")
	if err := cmd.Wait(); err != nil || b.Heating() || b.moves.Load() != 2000 {
		t.Errorf("%v after %d moves; heaters on: %v", err, b.moves.Load(), b.Heating())
	}
}

func TestAPrinterThatComesBackIsCooledAndNotPrintedOn(t *testing.T) {
	b := newPrintBench(t, simprinter.Options{}, 20000)
	cmd, stderr := b.begin(t, nil)
	_ = b.Close()
	var cooled atomic.Bool
	before := b.moves.Load()
	b.plugIn(t, simprinter.Options{Link: b.Port(), OnCommand: func(c []byte) { cooled.CompareAndSwap(false, string(c) == "M104 S0") }})
	if err := cmd.Wait(); err == nil || !cooled.Load() || b.moves.Load() != before || !strings.Contains(stderr.String(), "heaters off, because the printer was unplugged") {
		t.Errorf("%v, %s; cooled: %v", err, stderr, cooled.Load())
	}
}

func TestAPrintIsSteeredFromTheKeyboard(t *testing.T) {
	b := newPrintBench(t, simprinter.Options{}, 20000)
	keyboard, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer keyboard.Close()
	defer terminal.Close()
	cmd, stderr := b.begin(t, func(cmd *exec.Cmd) { cmd.Stdin = terminal })
	for i, typed := range []string{"pause\n", " Resume\n", "cancel\n"} {
		_, _ = io.WriteString(keyboard, typed)
		b.await(t, &b.lifts, int64(i+1)) // up, down, and up for good
	}
	if err := cmd.Wait(); err == nil || b.Heating() || !strings.Contains(stderr.String(), "cancelled") {
		t.Errorf("%v, %s; heaters on: %v", err, stderr, b.Heating())
	}
}
