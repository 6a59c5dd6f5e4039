package printer

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/host"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// bench is one printer on a pseudo-terminal, and stands in for the cell and its files.
type bench struct {
	*Printers
	t    *testing.T
	cfg  *config.Config
	stop func()

	mu      sync.Mutex
	printer *simprinter.Printer
	ran     []string
	report  cell.PrinterReport
	ended   map[int]cell.PrintEnded
	notices []cell.Notice
}

func newBench(t *testing.T, opts simprinter.Options) *bench {
	t.Parallel()
	dir := t.TempDir()
	b := &bench{t: t, ended: map[int]cell.PrintEnded{}, cfg: &config.Config{Dir: dir, Printers: []config.Printer{{Name: "p", Port: filepath.Join(dir, "port")}}}}
	b.plugIn(opts)
	return b
}

func (b *bench) plugIn(opts simprinter.Options) {
	opts.Link = b.cfg.Printers[0].Port
	opts.OnCommand = func(command []byte) {
		b.locked(func() { b.ran = append(b.ran, string(command)) })
		if string(command) == "G4" {
			time.Sleep(10 * time.Millisecond)
		}
	}
	printer, err := simprinter.Start(opts)
	testkit.Check(b.t, err)
	b.t.Cleanup(func() { _ = printer.Close() })
	b.locked(func() { b.printer, b.ran = printer, nil })
}

// heat is a host that has died with the heaters on.
func (b *bench) heat() {
	testkit.Check(b.t, os.WriteFile(b.printer.Port(), []byte("M140 S60\n"), 0))
	b.await("heat", b.printer.Heating)
}

func (b *bench) run() *bench {
	b.Printers = New(b.cfg, b, b)
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { b.Run(ctx) })
	b.stop = func() {
		cancel()
		wg.Wait()
	}
	b.t.Cleanup(b.stop)
	b.await("it to be online", func() bool { return b.report.Online })
	return b
}

func (b *bench) locked(step func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	step()
}

func (b *bench) await(what string, holds func() bool) {
	b.t.Helper()
	testkit.Eventually(b.t, what, func() (ok bool) {
		b.locked(func() { ok = holds() })
		return ok
	})
}

func (b *bench) Post(_ string, input cell.Input) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch input := input.(type) {
	case cell.PrinterReport:
		if input.Online && !b.report.Online && (b.printer.Heating() || !slices.Contains(b.ran, "M140 S0")) {
			b.t.Errorf("it is called online after only %q", b.ran)
		}
		b.report = input
	case cell.PrintEnded:
		b.ended[input.Job] = input
	case cell.Notice:
		b.notices = append(b.notices, input)
	}
}

func (b *bench) Do(_ context.Context, input cell.Input) (int, error) {
	b.Post("", input)
	return 0, nil
}

func (b *bench) Path(order api.Order) (string, error) { return order.File, nil }

func (b *bench) Open(order api.Order) (*jobfile.Reader, error) {
	return jobfile.Open(order.File, jobfile.Options{})
}

// start prints 5 mm and then the rest. It leaves the heaters on.
func (b *bench) start(job int, tools map[int]int, rest string) {
	path := filepath.Join(b.t.TempDir(), "job.gcode")
	testkit.Check(b.t, os.WriteFile(path, []byte("M83\nM109 S200\nG28\nG1 X1 Y1 Z1 E5\n"+rest+"M84\n"), 0o600))
	b.Start(cell.Start{Printer: "p", Job: job, Order: api.Order{File: path}, Tools: tools})
}

func (b *bench) startLong(job int) {
	b.start(job, nil, strings.Repeat("G4\n", 20000))
	b.await("progress", func() bool { return b.report.Job == job && b.report.UsedMM[0] == 5 })
}

func (b *bench) wantEnd(job int, failure string, heatersOff bool) (ended cell.PrintEnded) {
	b.t.Helper()
	b.await("the end", func() bool {
		ended = b.ended[job]
		return ended.Job == job
	})
	if !strings.Contains(ended.Failure, failure) || (failure == "") != (ended.Failure == "") || ended.HeatersOff != heatersOff || heatersOff && b.printer.Heating() {
		b.t.Errorf("%+v, want %q; heaters on: %v", ended, failure, b.printer.Heating())
	}
	return ended
}

func (b *bench) order(do api.Verb, job int) { b.Order(api.Action{Do: do, Printer: "p", Job: job}) }

func TestAHotPrinterIsCooledBeforeItIsOnline(t *testing.T) {
	b := newBench(t, simprinter.Options{})
	b.heat()
	b.run().await("its firmware and temperatures", func() bool {
		return strings.HasPrefix(b.report.Firmware, "Marlin") && b.report.Family == "marlin" && slices.Contains(b.report.Heaters, api.Heater{Name: "bed", ActualC: 25})
	})
}

func TestPauseResumeAndCancel(t *testing.T) {
	b := newBench(t, simprinter.Options{}).run()
	b.startLong(2)
	b.order(api.DoCancel, 1) // a late order about another job
	b.order(api.DoPause, 0)
	b.await("the pause", func() bool { return b.report.Paused })
	b.order(api.DoResume, 0)
	b.await("its end", func() bool { return !b.report.Paused })
	b.order(api.DoCancel, 2)
	if ended := b.wantEnd(2, "cancelled", true); !ended.Cancelled || ended.UsedMM[0] != 5 {
		t.Errorf("%+v", ended)
	}
	b.start(3, nil, "")
	b.wantEnd(3, "", true)
}

func TestStoppingTheAgentEndsThePrintCold(t *testing.T) {
	b := newBench(t, simprinter.Options{}).run()
	b.startLong(1)
	b.stop()
	b.start(2, nil, "")
	b.wantEnd(2, "agent was stopped", true)
	if b.wantEnd(1, "agent was stopped", true).Cancelled || !b.report.Online {
		t.Errorf("it passes for a cancel, or for a fault: %+v", b.report)
	}
}

func TestAnEmergencyStopKeepsThePrinterOfflineUntilItIsReset(t *testing.T) {
	b := newBench(t, simprinter.Options{}).run()
	b.startLong(1)
	b.order(api.DoStop, 0)
	b.wantEnd(1, "emergency stop", true)
	b.start(2, nil, "")
	b.wantEnd(2, "emergency stop", true)
	b.await("the cause", func() bool { return strings.Contains(b.report.Fault, "reset it") })
	b.printer.Reboot()
	b.await("it to be back", func() bool { return b.report.Online })
	b.start(3, nil, "")
	b.wantEnd(3, "", true)
}

func TestAPrinterThatIsPulledAndPutBackIsCooledAndNotResumed(t *testing.T) {
	b := newBench(t, simprinter.Options{}).run()
	b.startLong(1)
	testkit.Check(t, b.printer.Close())
	if ended := b.wantEnd(1, "unplugged", false); ended.UsedMM[0] != 5 {
		t.Errorf("%+v", ended)
	}
	b.plugIn(simprinter.Options{})
	b.await("it to be back", func() bool { return b.report.Online })
	b.stop()
	if traffic, _ := b.Traffic("p"); slices.Contains(b.ran, "G4") || !slices.ContainsFunc(traffic.Lines, func(l api.TrafficLine) bool { return l.From == "note" }) {
		t.Errorf("it ran %q; the log has %d lines", b.ran, len(traffic.Lines))
	}
}

func TestThePrintersQuestionsReachTheCellAndAreAnswered(t *testing.T) {
	b := newBench(t, simprinter.Options{Extras: true}).run()
	b.start(1, nil, "M600\n")
	for _, question := range []string{"Nozzle Parked", "Paused"} {
		b.await(question, func() bool { return b.report.Question == question && slices.Contains(b.report.Answers, "Continue") })
		b.Order(api.Action{Do: api.DoAnswer, Printer: "p", Answer: "Continue"})
	}
	b.wantEnd(1, "", true)
}

func TestToolsScriptsAndWarnings(t *testing.T) {
	b := newBench(t, simprinter.Options{GuardsExtruder: true})
	b.cfg.Printers[0].LoadGCode, b.cfg.Printers[0].UnloadGCode = "M117 in {tool}", "M117 out at {nozzle_c}"
	b.run().start(1, map[int]int{0: 3}, "G1 E300\n")
	ended := b.wantEnd(1, "", true)
	b.stop()
	if ended.UsedMM[3] != 5 || !slices.Contains(b.ran, "M117 in 3") || !slices.Contains(b.ran, "M117 out at 200") || len(b.notices) != 1 {
		t.Errorf("%+v after %q, with notices %v", ended, b.ran, b.notices)
	}
}

func TestProbeChangesNothingAndCoolAllNamesWhatItCouldNotReach(t *testing.T) {
	b := newBench(t, simprinter.Options{})
	b.heat()
	status, err := Probe(t.Context(), b.cfg.Printers[0])
	if err != nil || !slices.Contains(status.Heaters, api.Heater{Name: "bed", ActualC: 60, TargetC: 60}) || !b.printer.Heating() {
		t.Errorf("%+v, %v", status, err)
	}
	b.cfg.Printers = append(b.cfg.Printers, config.Printer{Name: "gone", Port: filepath.Join(b.cfg.Dir, "gone")})
	if err := CoolAll(t.Context(), b.cfg); err == nil || !strings.HasPrefix(err.Error(), "printer gone") || b.printer.Heating() {
		t.Errorf("%v; heaters on: %v", err, b.printer.Heating())
	}
	b.cfg.Printers = b.cfg.Printers[:1]
	if _, err := Probe(t.Context(), b.run().cfg.Printers[0]); !errors.Is(err, host.ErrInUse) {
		t.Errorf("beside a running agent: %v", err)
	}
}
