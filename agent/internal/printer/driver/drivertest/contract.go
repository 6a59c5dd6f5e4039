// Package drivertest holds the contract that every printer driver must pass.
package drivertest

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// Printer is a simulated printer, with at least two tools, that a driver is tried on.
// It must run by itself, and take some milliseconds over each G4.
type Printer interface {
	// NewDriver returns a driver that reads its jobs through Files. A second call is a restarted agent.
	NewDriver(driver.Listener) driver.Driver
	// FedMM is the truth: all that each tool has fed.
	FedMM() driver.Usage
	Heating() bool
}

// Run tries a driver on each clause of the contract, with a fresh printer for each.
func Run(t *testing.T, newPrinter func(*testing.T) Printer) {
	clauses := map[string]func(*rig){
		"a job runs on the chosen tool and reports its filament": finishes,
		"a print is paused, resumed and cancelled":               pausesAndCancels,
		"a planned change and a colour change wait for a reel":   waitsForReels,
		"a cancel for another job is dropped":                    ignoresStaleCancel,
		"a job without its file ends and heats nothing":          endsWithoutFile,
		"an emergency stop fails the print":                      stopsInEmergency,
		"a stopped agent leaves the printer as declared":         handlesAgentStop,
	}
	for name, clause := range clauses {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := &rig{T: t, printer: newPrinter(t)}
			r.startAgent()
			clause(r)
		})
	}
}

// rig is a running driver with its printer.
type rig struct {
	*testing.T
	printer   Printer
	driver    driver.Driver
	heard     *Recorder
	stopAgent func()
}

func (r *rig) startAgent() {
	r.heard = &Recorder{}
	r.driver = r.printer.NewDriver(r.heard)
	r.stopAgent = Start(r, r.driver)
	r.heard.AwaitStatus(r, "it to be online", func(s driver.Status) bool { return s.Online })
}

// Start runs a driver until the test ends, or the returned function is called.
func Start(t testing.TB, d driver.Driver) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { d.Run(ctx) })
	stop = func() {
		cancel()
		wg.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// newJob heats, feeds 5 mm through the printer's tool 1, and then dwells as often as asked.
func (r *rig) newJob(id, dwells int) driver.Job {
	gcode := "M83\nM109 S200\nG28\nG1 X1 Y1 Z1 E5\n" + strings.Repeat("G4\n", dwells) + "M104 S0\nM84\n"
	return driver.Job{ID: id, Attempt: fmt.Sprint("attempt-", id), Order: NewOrder(r, gcode), Tools: map[int]int{0: 1}}
}

func (r *rig) startLongJob(id int) driver.Job {
	job := r.newJob(id, 20_000)
	r.driver.Start(job)
	r.heard.AwaitStatus(r, "progress", func(s driver.Status) bool { return s.Job == id && s.UsedMM[1] == 5 })
	return job
}

func (r *rig) checkUsage(ending driver.Ending, wantMM float64) {
	r.Helper()
	want := driver.Usage{1: wantMM}
	fed := r.printer.FedMM()
	for tool := range want {
		covers := ending.UsedMM[tool]-0.01 <= want[tool] && want[tool] <= ending.UsedMM[tool]+ending.QueuedMM[tool]+0.01
		if !covers || math.Abs(fed[tool]-want[tool]) > 0.01 {
			r.Errorf("tool %d: reported %v mm, fed %v, want %v", tool, ending.UsedMM[tool], fed[tool], want[tool])
		}
	}
}

func (r *rig) checkCold() {
	r.Helper()
	testkit.Eventually(r, "the heaters to be off", func() bool { return !r.printer.Heating() })
}

func finishes(r *rig) {
	r.driver.Start(r.newJob(1, 10))
	ending := r.heard.AwaitEnding(r, 1, driver.Finished)
	r.checkUsage(ending, 5)
	r.checkCold()
	r.stopAgent()
	if ending.Job != 1 || ending.MayBeHot || len(r.heard.Endings()) != 1 || len(r.driver.Traffic()) == 0 {
		r.Errorf("endings %+v, after %d lines of traffic", r.heard.Endings(), len(r.driver.Traffic()))
	}
}

func pausesAndCancels(r *rig) {
	r.startLongJob(1)
	if r.driver.Abilities().Pause {
		r.driver.Send(api.Action{Do: api.DoPause})
		r.heard.AwaitStatus(r, "the pause", func(s driver.Status) bool { return s.Paused })
		r.driver.Send(api.Action{Do: api.DoResume})
		r.heard.AwaitStatus(r, "the end of the pause", func(s driver.Status) bool { return !s.Paused })
	}
	r.driver.Send(api.Action{Do: api.DoCancel, Job: 1})
	r.checkUsage(r.heard.AwaitEnding(r, 1, driver.Cancelled), 5)
	r.checkCold()
	r.driver.Start(r.newJob(2, 10))
	r.heard.AwaitEnding(r, 2, driver.Finished)
}

func waitsForReels(r *rig) {
	if !r.driver.Abilities().PauseAtLength {
		r.Skip("the driver cannot pause at a length")
	}
	feed := strings.Repeat("G1 X1 E10\nG1 X2\n", 100)
	job := r.newJob(1, 0)
	job.Order = NewOrder(r, "M83\nM109 S200\nG28\n"+feed+"M600\n"+feed+"M104 S0\n")
	job.Order.Needs = []api.Need{{MM: 2000, Segments: []api.Segment{{MM: 1000}, {MM: 1000, Change: 1, Command: 204}}}}
	job.Changes = []driver.Change{{Tool: 1, AtMM: 400}}
	r.driver.Start(job)
	r.resumeAfter(driver.Wait{Kind: driver.PlannedChange, Tool: 1}, 400)
	r.resumeAfter(driver.Wait{Kind: driver.ColourChange, Tool: 1}, 1000)
	r.checkUsage(r.heard.AwaitEnding(r, 1, driver.Finished), 2000)
}

func (r *rig) resumeAfter(want driver.Wait, atMM float64) {
	r.Helper()
	status := r.heard.AwaitStatus(r, "the wait for a reel", func(s driver.Status) bool { return s.Wait == want && s.Paused })
	if status.UsedMM[1] != atMM {
		r.Errorf("it waits at %v mm, want %v", status.UsedMM[1], atMM)
	}
	r.driver.Send(api.Action{Do: api.DoResume})
}

func ignoresStaleCancel(r *rig) {
	r.driver.Send(api.Action{Do: api.DoCancel, Job: 1})
	r.driver.Start(r.newJob(2, 30))
	r.driver.Send(api.Action{Do: api.DoCancel, Job: 1})
	r.heard.AwaitEnding(r, 1, driver.Finished)
}

func endsWithoutFile(r *rig) {
	job := r.newJob(1, 0)
	job.Order.File += ".gone"
	r.driver.Start(job)
	testkit.Eventually(r, "the job to end", func() bool { return len(r.heard.Endings()) == 1 })
	ending := r.heard.Endings()[0]
	if ending.Outcome == driver.Finished || ending.Reason == "" || r.printer.Heating() {
		r.Errorf("%+v; heaters on: %v", ending, r.printer.Heating())
	}
	r.checkUsage(ending, 0)
}

func stopsInEmergency(r *rig) {
	if !r.driver.Abilities().EmergencyStop {
		r.Skip("the protocol has no emergency stop")
	}
	r.startLongJob(1)
	r.driver.Send(api.Action{Do: api.DoStop})
	r.checkUsage(r.heard.AwaitEnding(r, 1, driver.Failed), 5)
	r.heard.AwaitStatus(r, "the fault", func(s driver.Status) bool { return !s.Online && s.Fault != "" })
	r.checkCold()
}

func handlesAgentStop(r *rig) {
	job := r.startLongJob(1)
	r.stopAgent()
	if !r.driver.Abilities().OutlivesAgent {
		r.checkUsage(r.heard.AwaitEnding(r, 1, driver.Failed), 5)
		r.checkCold()
		return
	}
	if len(r.heard.Endings()) > 0 || !r.printer.Heating() {
		r.Fatalf("the print did not outlive the agent: %+v", r.heard.Endings())
	}
	r.startAgent()
	job.FollowOnly = true
	r.driver.Start(job)
	r.heard.AwaitStatus(r, "the print to be found again", func(s driver.Status) bool { return s.Job == 1 && s.Online })
	r.driver.Send(api.Action{Do: api.DoCancel, Job: 1})
	r.checkUsage(r.heard.AwaitEnding(r, 1, driver.Cancelled), 5)
}
