package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	progressEvery = 500 * time.Millisecond
	// A link is called bad at this resend rate, over at least so many lines.
	badLinkRate, badLinkLines = 0.05, 200
)

// Commands is a job's G-code, one command at a time and without comments,
// ending in io.EOF. A jobfile.Reader is one.
type Commands interface {
	Next() ([]byte, error)
}

// Job is one print.
type Job struct {
	Commands Commands
	// Tools maps the file's tool numbers to the printer's. Nil leaves them alone.
	Tools map[int]int
	// SelectTool is for printers with several tools: if the file never says which
	// one it starts with, the first in Tools is selected.
	SelectTool bool
	// Load runs before the first extrusion, Unload after the last command of a job
	// that ran to its end, and Park at a pause, once the nozzle is lifted.
	Load, Unload, Park Script
	// Unattended says that nobody could resume a pause. A filament change that the
	// firmware lacks then draws a warning instead of one.
	Unattended bool
	// Control may be nil.
	Control *Control
}

// Result is how a print ended.
type Result struct {
	Progress
	Err        error // nil if every command ran
	HeatersOff bool  // confirmed by the printer
}

// run is a job in progress.
type run struct {
	Job
	c     *Conn
	meter gcode.Meter
	head  head

	command            []byte // the latest one, valid while it is in flight
	fedMM              float64
	echoed, unknown    bool
	selected, loaded   bool
	parked, resumeDue  bool
	holdsMotors        bool
	armsLate, armed    bool
	cancelledAtPrinter bool

	// The nozzle's latest target, and the one at which it last extruded.
	nozzleC, printingC float64
	heated             map[int]bool
	refusedMM          [gcode.MaxTools]float64
	coldMM             float64
	warned             map[string]bool
	toldAt             time.Time
}

// Print streams a job, and turns the heaters off however it ends. Ending the
// context ends the print within 25 seconds, by emergency stop if need be.
func (c *Conn) Print(ctx context.Context, job Job) Result {
	defer c.watch(ctx)()
	if job.Control == nil {
		job.Control = new(Control)
	}
	job.Control.conn.Store(c)
	defer job.Control.conn.Store(nil)
	r := &run{Job: job, c: c, heated: map[int]bool{}, warned: map[string]bool{}}
	err := r.prepare(ctx)
	// A board may announce itself twice, and so far nothing is lost.
	for tries := 0; errors.Is(err, errRebooted) && tries < handshakeTries; tries++ {
		err = r.prepare(ctx)
	}
	if err == nil {
		err = r.stream(ctx)
	}
	if c.stopped.Load() && err != nil {
		err = ErrStopped // the halt that it causes is no news
	}
	r.count()
	c.job, c.panel = nil, panel{busyOnUser: c.panel.busyOnUser}
	result := Result{Progress: c.progress, Err: err, HeatersOff: r.end(ctx, err) == nil}
	c.progress = Progress{}
	if err != nil {
		c.opts.Traffic.add(FromNote, []byte(err.Error()))
	}
	return result
}

func (r *run) prepare(ctx context.Context) error {
	c := r.c
	c.needsHandshake = c.needsHandshake || c.window.top > renumberAt
	if err := c.ready(ctx); err != nil {
		return err
	}
	// What was asked of the host before this job is not about it.
	c.job, c.panel = r, panel{}
	r.meter.Firmware, r.armsLate = c.firmware.Family, c.oldMarlin()
	if err := c.poll(ctx); err != nil {
		return err
	}
	c.window.forgetOlderLines()
	c.window.sent, c.window.lostOrDamaged = 0, 0
	if err := r.arm(ctx, inactivityLimit); err != nil {
		return err
	}
	// With one heater for all tools, a change needs the file to heat it first.
	if len(c.heatersOf('T')) > 1 {
		return r.selectTool(ctx)
	}
	return nil
}

func (r *run) stream(ctx context.Context) error {
	for {
		if err := r.between(ctx); err != nil {
			return err
		}
		command, err := r.Commands.Next()
		if errors.Is(err, io.EOF) {
			return r.finish(ctx)
		} else if err == nil {
			err = r.print(ctx, command)
		}
		if err != nil {
			return err
		}
		r.c.progress.Commands++
	}
}

// between sees to pauses, polls and progress.
func (r *run) between(ctx context.Context) error {
	c := r.c
	err := c.checkRequests(ctx)
	if err == nil && c.pollDue() {
		err = c.poll(ctx)
	}
	for err == nil && (r.wantsPause() || c.panel.selfPaused) {
		err = r.pause(ctx)
	}
	if time.Since(r.toldAt) >= progressEvery {
		r.toldAt = time.Now()
		r.count()
		c.publish()
		if c.window.sent >= badLinkLines && c.window.resendRate() > badLinkRate {
			r.warn("More than one line in twenty is lost or damaged: use a short, shielded cable, away from the motors' wires.")
		}
	}
	return err
}

func (r *run) finish(ctx context.Context) error {
	if r.loaded {
		if err := r.runScript(ctx, r.Unload); err != nil {
			return err
		}
	}
	// A move is acknowledged when it is planned. Only these two show that all have been made.
	if err := r.send(ctx, []byte("M400")); err != nil {
		return err
	}
	if err := r.c.poll(ctx); err != nil || !r.c.panel.selfPaused {
		return err
	}
	return r.pause(ctx) // an MK3 that pauses now still wants its last moves again
}

// print sends one of the job's own commands.
func (r *run) print(ctx context.Context, command []byte) error {
	command, err := r.fit(command)
	if command == nil {
		return err
	}
	if !r.loaded {
		if trial := r.meter; trial.Run(command) > 0 {
			r.loaded, r.printingC = true, r.targetC()
			if err := r.load(ctx); err != nil {
				return err
			}
		}
	}
	if err := r.sendGuarded(ctx, command); err != nil {
		return err
	}
	if letter, number, _ := gcode.Code(command); r.unknown && letter == 'M' && classOf(command) >= userWait {
		r.lacksPause(fmt.Sprintf("M%d", number))
	}
	if r.armsLate {
		return r.armLate(ctx, command)
	}
	return nil
}

func (r *run) lacksPause(code string) {
	if r.Unattended {
		r.warn("The file asks for a pause with " + code + ", which this firmware lacks, so the print goes on.")
	} else {
		r.c.panel.askedPause = "The file asks for a pause or a filament change (" + code + "): do it by hand, then resume."
	}
}

func (r *run) count() {
	for tool, mm := range r.meter.NetMM {
		r.c.progress.UsedMM[tool] = mm - r.refusedMM[tool]
	}
}
