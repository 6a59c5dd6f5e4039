package host

import (
	"context"
	"flag"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/wiretest"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

var soakLines = flag.Int("soak", 2000, "lines for each firmware in TestANoisyPseudoTerminal")

// counted is a part of any length, which checks the moves as a printer runs them.
type counted struct {
	moves, sent int
	ran, strays int
}

func (c *counted) Next() ([]byte, error) {
	switch c.sent++; {
	case c.sent == 1:
		return []byte("M83"), nil
	case c.sent == 2:
		return []byte("M104 S200"), nil
	case c.sent-2 > c.moves:
		return nil, io.EOF
	}
	return []byte(move(c.sent - 2)), nil
}

func (c *counted) run(command []byte) {
	if string(command) == move(c.ran+1) {
		c.ran++
	} else if strings.HasPrefix(string(command), "G1") {
		c.strays++
	}
}

func (c *counted) check(t *testing.T, result Result, hot bool) {
	t.Helper()
	if result.Err != nil || !result.HeatersOff || hot || c.ran != c.moves || c.strays > 0 || result.UsedMM[0] != float64(c.moves) {
		t.Errorf("%v; %d of %d moves in order and %d out of it; %v mm; heaters confirmed off: %v, on: %v",
			result.Err, c.ran, c.moves, c.strays, result.UsedMM[0], result.HeatersOff, hot)
	}
}

var checkingFirmware = []string{"Marlin", "Marlin+extras", "MK3", "Buddy"}

// On the virtual clock, so that the waits for lost lines cost nothing.
func TestEveryMoveRunsOnceOverANoisyLink(t *testing.T) {
	for _, name := range checkingFirmware {
		for seed := range uint64(30) {
			opts, job := firmwares[name], &counted{moves: 500}
			opts.Seed, opts.OnCommand, opts.Noise, opts.Speed = seed, job.run, []float64{0.01, 0.03, 0.1}[seed%3], float64(seed%2)
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					near, far := wiretest.Pipe()
					printer, traffic := simprinter.Attach(far, opts), new(Traffic)
					conn := newConn(near, Options{Traffic: traffic})
					result := Result{Err: conn.Recover(t.Context())}
					if result.Err == nil {
						result = conn.Print(t.Context(), Job{Commands: job})
					}
					_ = printer.Close()
					job.check(t, result, printer.Heating())
					if t.Failed() {
						logTraffic(t, traffic)
					}
				})
			})
		}
	}
}

func TestABadLinkDrawsAWarning(t *testing.T) {
	connected(t, simprinter.Options{DamageEvery: 10, Speed: 1}, func(r *rig) {
		r.finishes(part(300))
		r.wantWarning("one line in twenty")
	})
}

// make soak runs this with a million lines.
func TestANoisyPseudoTerminal(t *testing.T) {
	for _, name := range checkingFirmware {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			opts, job := firmwares[name], &counted{moves: *soakLines}
			opts.Seed, opts.OnCommand, opts.Noise = uint64(len(name)), job.run, 0.01
			printer, err := simprinter.Start(opts)
			if err != nil {
				t.Fatal(err)
			}
			defer printer.Close()
			conn, err := Connect(t.Context(), Options{Port: printer.Port(), Baud: 250000})
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			result := conn.Print(t.Context(), Job{Commands: job})
			_ = printer.Close()
			job.check(t, result, printer.Heating())
			t.Logf("%d moves ran once and in order, at a resend rate of %.2f%%", job.ran, 100*conn.Status().ResendRate)
		})
	}
}

// FuzzReplies has a sound printer say anything at all in the middle of a print.
func FuzzReplies(f *testing.F) {
	for i, said := range []string{
		"ok\nok\nok", "Resend: 3\nok", "Resend: 0", "start", "wait", "echo:busy: paused for user", "//action:paused", "//action:pause",
		"//action:prompt_begin A\n//action:prompt_button B\n//action:prompt_show", "Error:x, Last Line: 20\nrs 21", "!! shutdown",
		"ok T:1 /2 T0:3 /4 T9:5 /6 B1:7 /8 C:9 /1", "echo: cold extrusion prevented", " T:20 E:0 W:?",
	} {
		f.Add(said, uint8(i), uint8(i))
	}
	f.Fuzz(func(t *testing.T, said string, firmware, at uint8) {
		connected(t, firmwares[checkingFirmware[firmware%4]], func(r *rig) {
			ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
			defer cancel()
			r.at(move(1+int(at%10)), func() { r.printer.Say(said) })
			began, result := time.Now(), r.printJob(ctx, Job{}, part(12))
			synctest.Wait()
			if r.printer.Heating() || time.Since(began) > time.Minute+25*time.Second {
				r.t.Errorf("%+v after %v; heaters on: %v", result, time.Since(began), r.printer.Heating())
			}
			moves, all := r.commands("G1 X"), starting(part(12), "G1 X")
			if result.Err == nil {
				r.want(moves, all...)
			} else {
				r.want(moves, all[:min(len(moves), len(all))]...)
			}
		})
	})
}

// FuzzCommands wants any command of a job either refused or taken by the printer at the first try.
func FuzzCommands(f *testing.F) {
	for _, command := range []string{"G1 X1 E2", "M117 a*b:c", "M118 M110 N5", "T1", "Tc", "M104 T1 S0", "G4 S5", "PRINT_START BED=60", "N5 G1", "M486 AM110_NUT", "M1100 N5"} {
		f.Add(command)
	}
	f.Fuzz(func(t *testing.T, command string) {
		connected(t, stock, func(r *rig) {
			ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
			defer cancel()
			result := r.printJob(ctx, Job{Tools: map[int]int{0: 1, 1: 10}, Unattended: true}, []string{"M104 S200", command, "G1 X1"})
			synctest.Wait()
			if r.printer.Heating() {
				r.t.Errorf("the heaters are on after %+v", result)
			}
			r.want(starting(r.in.since(""), "Error:checksum", "Error:No Checksum", "Error:Line Number"))
		})
	})
}
