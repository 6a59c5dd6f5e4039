package e2e

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/creack/pty"
	"periph.io/x/conn/v3/i2c"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// What first-print.md's reader has at hand.
const (
	walkPort      = "/dev/serial/by-id/usb-printer"
	walkSpoolG    = 200
	walkPartUsedG = 440
	walkNewG      = 1000
	walkBracketG  = 120
)

// walk is a reader of first-print.md. The commands are the binary's. The agent runs
// in this process instead of under systemd, since only there can its I2C bus be simulated.
type walk struct {
	t        *testing.T
	root     string
	address  string
	commands []shownCommand
	agent    *service.Agent
	loadCell *sim.LoadCell

	mu     sync.Mutex
	grossG float64
}

func TestTheFirstPrintPageShowsWhatHappens(t *testing.T) {
	t.Parallel()
	w := newWalk(t)
	w.writeJob("bracket.gcode", walkBracketG, "3h 5m")
	w.writeJob("housing.gcode", 520, "13h 20m")

	w.run("init")
	w.startService()
	w.calibrate()
	w.swapReel(walkPartUsedG)
	w.run("doctor")
	w.run("status")
	w.run("reel identify")

	w.run("submit")
	w.run("status")
	w.run("bed-clear")
	w.awaitFirstJob()
	w.run("history")

	w.run("submit")
	w.run("status")
	w.swapReel(walkNewG)
	w.run("status")
	if len(w.commands) > 0 {
		t.Errorf("the page has commands that were not run: %v", w.commands)
	}
}

func newWalk(t *testing.T) *walk {
	w := &walk{
		t: t, root: t.TempDir(), address: testkit.FreeAddress(t),
		commands: readCommands(t, "first-print.md"), loadCell: sim.NewLoadCell(1, sim.Flaws{}),
	}
	printer, err := simprinter.Start(simprinter.Options{Link: w.path("printer"), OnExtrude: func(_ int, mm float64) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.grossG -= mm * gcode.GramsPerMM(1.75, 1.24)
		w.loadCell.SetGrams(w.grossG)
	}})
	testkit.Check(t, err)
	t.Cleanup(func() { _ = printer.Close() })
	return w
}

func (w *walk) path(name string) string { return filepath.Join(w.root, name) }

func (w *walk) writeJob(name string, jobG float64, duration string) {
	body := strings.Replace(string(part(name, jobG, 100)), "white", "#000000", 1)
	text := "; estimated printing time (normal mode) = " + duration + "\n" + body
	testkit.Check(w.t, os.WriteFile(w.path(name), []byte(text), 0o600))
}

// next takes the page's next command, which must contain the given words.
func (w *walk) next(words string) shownCommand {
	w.t.Helper()
	if len(w.commands) == 0 || !strings.Contains(w.commands[0].line, words) {
		w.t.Fatalf("the page's next command is not %s: %v", words, w.commands)
	}
	shown := w.commands[0]
	w.commands = w.commands[1:]
	return shown
}

// prepare drops sudo, and turns a command from the installed cell to the test's.
func (w *walk) prepare(shown shownCommand) *exec.Cmd {
	line := strings.ReplaceAll(shown.line, walkPort, w.path("printer"))
	args := strings.Fields(line[strings.LastIndex(line, "lastgram "):])[1:]
	if args[0] == "init" {
		args = append(args, "--listen", w.address)
	}
	cmd := exec.Command(testkit.Binary(w.t), append(args, "--config", w.path("cell.toml"))...)
	cmd.Dir = w.root
	return cmd
}

// check compares output with the page, as an installed cell would have written it.
func (w *walk) check(shown shownCommand, output string) {
	w.t.Helper()
	path := w.path("cell.toml")
	output = strings.NewReplacer(
		"lastgram doctor --config "+path, "sudo -u lastgram lastgram doctor",
		"lastgram run --config "+path, "sudo systemctl enable --now lastgram",
		path, config.DefaultPath,
		w.address, config.DefaultListen,
	).Replace(output)
	if !shown.matches(output) {
		w.t.Errorf("%s gave:\n%s\nbut docs/first-print.md shows:\n%s", shown.line, output, shown.output)
	}
}

func (w *walk) run(words string) {
	w.t.Helper()
	shown := w.next(words)
	w.check(shown, testkit.Start(w.t, w.prepare(shown)).Succeeds(w.t))
}

func (w *walk) startService() {
	w.next("systemctl enable --now lastgram")
	cfg, err := config.Load(w.path("cell.toml"))
	testkit.Check(w.t, err)
	clock := sim.NewClock(20)
	board := fastBoard{
		buses:  map[string]i2c.Bus{"/dev/i2c-1": nau7802sim.New(w.loadCell, clock)},
		clocks: map[string]drivers.Clock{"1": clock},
	}
	listener, err := service.Listen(cfg.HTTP.Listen)
	testkit.Check(w.t, err)
	w.agent, err = service.Start(cfg, board, slog.New(slog.DiscardHandler))
	testkit.Check(w.t, err)
	w.t.Cleanup(func() { testkit.Check(w.t, w.agent.Stop()) })
	go func() { _ = w.agent.Serve(w.t.Context(), listener) }() // a failure shows in the commands
	w.await("the printer", func(s *api.State) bool { return s.Printers[0].Online && len(s.Printers[0].Heaters) > 0 })
}

func (w *walk) await(what string, holds func(*api.State) bool) {
	w.t.Helper()
	testkit.Eventually(w.t, what, func() bool {
		state, _ := w.agent.State()
		return holds(&state)
	})
}

func (w *walk) put(grossG float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.grossG = grossG
	w.loadCell.SetGrams(grossG)
}

// calibrate answers each of the command's three questions at a terminal.
func (w *walk) calibrate() {
	shown := w.next("scale calibrate")
	cmd := w.prepare(shown)
	terminal, err := pty.Start(cmd)
	testkit.Check(w.t, err)
	defer terminal.Close()
	var screen testkit.Output
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		_, _ = io.Copy(&screen, terminal) // a terminal ends with an error
	}()
	for asked, grossG := range []float64{0, 1000, 2200} {
		testkit.Eventually(w.t, "the next question", func() bool { return strings.Count(screen.String(), "Enter.\r\n") > asked })
		w.put(grossG)
		answer := ""
		if grossG > 0 {
			answer = fmt.Sprint(grossG)
		}
		_, err = fmt.Fprintln(terminal, answer)
		testkit.Check(w.t, err)
	}
	<-closed
	w.check(shown, screen.String())
	testkit.Check(w.t, cmd.Wait())
}

// swapReel leaves the scale bare until the cell has seen that, and puts a reel on.
func (w *walk) swapReel(filamentG float64) {
	w.put(0)
	w.await("the bare scale", func(s *api.State) bool {
		slot := s.Slots[0]
		return slot.Reel == nil && slot.Scale.State == api.ScaleSettled && slot.Scale.GrossG < 10
	})
	w.put(walkSpoolG + filamentG)
	w.await("the reel to be noticed", func(s *api.State) bool {
		isAsked := slices.ContainsFunc(s.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskIdentify })
		return isAsked || s.Slots[0].Reel != nil
	})
}

// awaitFirstJob returns once the job is in the history, and the reel has been weighed again.
func (w *walk) awaitFirstJob() {
	agent, err := client.FromConfig(w.path("cell.toml"))
	testkit.Check(w.t, err)
	testkit.Eventually(w.t, "the job to be in the history", func() bool {
		page, err := agent.JobHistory(w.t.Context(), api.HistoryQuery{})
		return err == nil && len(page.Jobs) == 1
	})
	w.await("the scale to rest", func(s *api.State) bool {
		reading := s.Slots[0].Scale
		return reading.State == api.ScaleSettled && reading.GrossG < walkSpoolG+walkPartUsedG-walkBracketG+1
	})
}
