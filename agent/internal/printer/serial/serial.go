// Package serial is the driver for a printer on a serial port, which the agent alone drives.
package serial

import (
	"context"
	"errors"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/host"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

var errAgentStopped = errors.New("the agent was stopped")

// Files opens the jobs' files.
type Files interface {
	Open(api.Order) (*jobfile.Reader, error)
}

// Driver is a driver.Driver for one serial printer.
type Driver struct {
	printer      config.Printer
	severalTools bool
	files        Files
	listener     driver.Listener
	traffic      host.Traffic

	// These belong to Run's goroutine.
	printing                        int // the job that the host's progress is about
	family                          gcode.Firmware
	profile                         suit.Printer
	earlierRestarts, restartsOnPort int
	online                          bool

	mu      sync.Mutex
	conn    *host.Conn
	fault   error // set while it is offline
	job     *job  // started, and not yet ended
	endIdle func()
}

type job struct {
	driver.Job
	control host.Control
}

// New opens no port. With severalTools, a file that names no tool has one selected for it.
func New(p config.Printer, severalTools bool, files Files, listener driver.Listener) *Driver {
	return &Driver{printer: p, severalTools: severalTools, files: files, listener: listener}
}

// Abilities implements driver.Driver.
func (d *Driver) Abilities() driver.Abilities {
	return driver.Abilities{OwnsHeaters: true, ReportsFilament: true, EmergencyStop: true, Pause: true, PauseAtLength: true, Answer: true}
}

// Start implements driver.Driver.
func (d *Driver) Start(j driver.Job) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.job = &job{Job: j}
	if d.fault != nil {
		d.dropJob()
	} else if d.endIdle != nil {
		d.endIdle()
	}
}

// Send implements driver.Driver.
func (d *Driver) Send(a api.Action) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case a.Do == api.DoStop && d.conn != nil:
		go d.conn.Stop() // a wedged port takes seconds to refuse it
	case a.Do == api.DoAnswer && d.conn != nil:
		d.conn.Answer(a.Answer)
	case d.job == nil:
	case a.Do == api.DoPause:
		d.job.control.Pause()
	case a.Do == api.DoResume:
		d.job.control.Resume()
	case a.Do == api.DoCancel && a.Job == d.job.ID:
		d.job.control.Cancel()
	}
}

// awaitJob watches the idle printer until there is a job, a fault, or the context ends.
func (d *Driver) awaitJob(ctx context.Context, conn *host.Conn) (*job, error) {
	idle, endIdle := context.WithCancel(ctx)
	defer endIdle()
	d.mu.Lock()
	d.endIdle = endIdle
	waits := d.job == nil
	d.mu.Unlock()
	if waits {
		if err := conn.Idle(idle); err != nil {
			return nil, err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.job, ctx.Err()
}

func (d *Driver) print(ctx context.Context, conn *host.Conn, j *job) host.Result {
	file, err := d.files.Open(j.Order)
	if err != nil {
		return host.Result{Err: err, HeatersOff: true}
	}
	defer file.Close()
	d.printing = j.ID
	defer func() { d.printing = 0 }()
	hostJob := host.Job{
		Commands: file, Tools: j.Tools, SelectTool: d.severalTools, Control: &j.control,
		Load: d.printer.LoadGCode, Unload: d.printer.UnloadGCode, Park: d.printer.ParkGCode,
	}
	for _, need := range j.Order.Needs {
		for _, segment := range need.Segments {
			if segment.Command > 0 {
				hostJob.ColourChanges = append(hostJob.ColourChanges, segment.Command)
			}
		}
	}
	for _, change := range j.Changes {
		hostJob.PlannedChanges = append(hostJob.PlannedChanges, host.PlannedChange{Tool: change.Tool, AfterMM: change.AtMM, ByMM: change.ByMM})
	}
	return conn.Print(ctx, hostJob)
}

// dropJob ends a job that has heated nothing. It needs the lock.
func (d *Driver) dropJob() { d.endJob(host.Result{Err: d.fault, HeatersOff: true}) }

// endJob needs the lock.
func (d *Driver) endJob(result host.Result) {
	ending := driver.Ending{
		Job: d.job.ID, Attempt: d.job.Attempt, Outcome: driver.Finished, UsedMM: result.UsedMM, QueuedMM: result.QueuedMM, MayBeHot: !result.HeatersOff,
	}
	if errors.Is(result.Err, context.Canceled) {
		result.Err = errAgentStopped
	}
	if result.Err != nil {
		ending.Outcome = driver.Failed
		ending.Reason = result.Err.Error()
	}
	if errors.Is(result.Err, host.ErrCancelled) {
		ending.Outcome = driver.Cancelled
	}
	if errors.Is(result.Err, host.ErrBusy) {
		ending.Outcome = driver.NeverStarted
	}
	d.job = nil
	d.listener.Ended(ending)
}
