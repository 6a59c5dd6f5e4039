package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	progressEvery = 500 * time.Millisecond
	// A link is called bad at this resend rate, over at least so many lines.
	badLinkRate, badLinkLines = 0.05, 200
	// stalledReadStep is how often a print that waits for its file sees to the printer.
	stalledReadStep = 100 * time.Millisecond
)

// run is a job in progress.
type run struct {
	Job
	c     *Conn
	meter gcode.Meter
	head  head
	queue moveQueue
	timer inactivityTimer

	inFlight         inFlight
	began            bool // the printer was free, and is now this job's
	selected, loaded bool
	homed            bool   // a homing command or a macro has run
	unknownMacro     string // the first that the firmware lacked
	objects          objects

	parked, resumeDue  bool
	cancelledAtPrinter bool
	idleTimeout        time.Duration // Klipper's

	changes  []FilamentChange
	changing bool // the last of changes is still awaited
	interrupt

	// What the end of the job has to undo.
	heated              map[int]bool
	undo                []string
	holdsMotors, copies bool

	// The nozzle's latest target, and the one at which it last extruded.
	nozzleC, printingC float64
	refusedMM          [gcode.MaxTools]float64
	coldMM             float64
	warned             map[string]bool
	publishedAt        time.Time
}

// interrupt is how a job stood when it was cut short.
type interrupt struct {
	interruptedAt   time.Time // zero unless queued moves may have been lost
	endedInOwnPause bool
}

// Print streams a job, and turns the heaters off however it ends. Ending the
// context ends the print within 25 seconds, by emergency stop if need be.
// A printer that someone else is using is left alone, and the error is ErrBusy.
func (c *Conn) Print(ctx context.Context, job Job) Result {
	defer c.watch(ctx)()
	if job.Control == nil {
		job.Control = new(Control)
	}
	job.Control.conn.Store(c)
	defer job.Control.conn.Store(nil)
	job.PlannedChanges = slices.Clone(job.PlannedChanges)
	commands := newReadAhead(job.Commands)
	defer commands.close()
	r := &run{Job: job, c: c, heated: map[int]bool{}, warned: map[string]bool{}}
	err := r.prepare(ctx)
	// A board may announce itself twice, and so far nothing is lost.
	for tries := 0; errors.Is(err, errRebooted) && tries < handshakeTries; tries++ {
		err = r.prepare(ctx)
	}
	if err == nil {
		err = r.stream(ctx, commands)
	}
	if c.stopped.Load() && err != nil {
		err = ErrStopped // the halt that it causes is no news
	}
	result := r.conclude(ctx, err)
	if err != nil {
		c.opts.Traffic.add(FromNote, []byte(err.Error()))
	}
	return result
}

// conclude ends the job, and counts its filament.
func (r *run) conclude(ctx context.Context, cause error) Result {
	c := r.c
	r.count()
	r.endedInOwnPause = c.prompts.selfPaused
	c.job, c.prompts = nil, prompts{busyOnUser: c.prompts.busyOnUser}
	isSomeoneElses := !r.began && !c.stopped.Load() && (c.inUse() != "" || errors.Is(cause, ErrBusy))
	if isSomeoneElses {
		return Result{Err: cause, HeatersOff: true}
	}
	c.use.watching = false
	result := Result{Progress: c.progress, Err: cause}
	result.HeatersOff = r.end(ctx, cause)
	c.use.watching = true
	c.progress = Progress{}
	if cause != nil && !r.interruptedAt.IsZero() {
		r.queue.advance(r.interruptedAt)
		queuedMM := r.queue.fedMM()
		feedingTools(&r.meter).add(&queuedMM, r.inFlight.fedMM)
		for tool, mm := range queuedMM {
			result.QueuedMM[tool] = min(max(mm, 0), max(result.UsedMM[tool], 0))
			result.UsedMM[tool] -= result.QueuedMM[tool]
		}
	}
	r.settleChanges(&result)
	return result
}

func (r *run) prepare(ctx context.Context) error {
	c := r.c
	c.needsHandshake = c.needsHandshake || c.window.top > renumberAt
	if err := c.ready(ctx); err != nil {
		return err
	}
	c.job = r
	r.meter.Firmware, r.timer = c.firmware.Family, newInactivityTimer(c.firmware)
	if err := r.claim(ctx); err != nil {
		return err
	}
	// What was asked of the host before this job is not about it.
	c.prompts, r.cancelledAtPrinter = prompts{}, false
	c.window.forgetOlderLines()
	c.window.sent, c.window.lostOrDamaged = 0, 0
	if err := r.arm(ctx, 0); err != nil {
		return err
	}
	// With one heater for all tools, a change needs the file to heat it first.
	if len(c.heatersOf('T')) > 1 {
		return r.selectTool(ctx)
	}
	return nil
}

// claim makes sure that nobody else is using the printer, and that nothing is left of the job before.
func (r *run) claim(ctx context.Context) error {
	c := r.c
	if err := c.checkUse(ctx); err != nil {
		return err
	}
	if err := c.errIfInUse(); err != nil {
		return err
	}
	r.began, c.use.watching = true, false
	if !c.isKlipper {
		return c.askKeepalive(ctx)
	}
	if err := c.sendAll(ctx, klipperResets()...); err != nil {
		return err
	}
	var err error
	r.idleTimeout, err = c.askIdleTimeout(ctx)
	return err
}

// checkRequests takes up the orders that cannot wait for a command to end.
func (r *run) checkRequests() error {
	switch {
	case r.Control.cancel.Load():
		return ErrCancelled
	case !r.began && r.c.use.blocked:
		return r.c.errIfInUse()
	case r.began && r.cancelledAtPrinter:
		return fmt.Errorf("%w at the printer", ErrCancelled)
	case r.Control.resume.Load():
		return r.takeResume()
	}
	return nil
}

func (r *run) stream(ctx context.Context, commands *readAhead) error {
	for {
		if err := r.between(ctx); err != nil {
			return err
		}
		command, ready, err := commands.next(stalledReadStep)
		if !ready {
			continue
		}
		if errors.Is(err, io.EOF) {
			return r.finish(ctx)
		}
		if err != nil {
			return err
		}
		if err := r.print(ctx, command); err != nil {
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
	if err == nil {
		err = r.sitOutPauses(ctx)
	}
	if err != nil || time.Since(r.publishedAt) < progressEvery {
		return err
	}
	r.publishedAt = time.Now()
	r.count()
	c.publish()
	if c.window.sent >= badLinkLines && c.window.resendRate() > badLinkRate {
		r.warn("More than one line in twenty is lost or damaged: use a short, shielded cable, away from the motors' wires.")
	}
	return r.keepArmed(ctx)
}

func (r *run) finish(ctx context.Context) error {
	if r.loaded {
		if err := r.runScript(ctx, r.Unload); err != nil {
			return err
		}
	}
	// A move is acknowledged when it is planned. Only these two show that all have been made.
	if err := r.sendOwn(ctx, "M400"); err != nil {
		return err
	}
	if err := r.c.poll(ctx); err != nil || !r.c.prompts.selfPaused {
		return err
	}
	return r.pause(ctx) // an MK3 that pauses now still wants its last moves again
}

// print sends one of the job's own commands.
func (r *run) print(ctx context.Context, original []byte) error {
	command, err := r.fit(original)
	if command == nil {
		return err
	}
	if !r.loaded && r.wouldFeedMM(command) > 0 {
		if err := r.load(ctx); err != nil {
			return err
		}
	}
	if len(r.PlannedChanges) > 0 {
		if err := r.changeIfDue(ctx, command); err != nil {
			return err
		}
	}
	if r.isColourChange(command) {
		return r.changeColour(ctx, command)
	}
	if err := r.sendGuarded(ctx, command); err != nil {
		return err
	}
	if r.inFlight.unknown {
		return r.judgeUnknown(command)
	}
	return nil
}

// wouldFeedMM is the filament that a command would feed if it were sent now.
func (r *run) wouldFeedMM(command []byte) float64 {
	trial := r.meter
	return trial.Run(command)
}

// usedMM is the filament of the commands sent so far, less what the printer left out.
func (r *run) usedMM() (usedMM [gcode.MaxTools]float64) {
	for tool, mm := range r.meter.NetMM {
		usedMM[tool] = mm - r.refusedMM[tool]
	}
	return usedMM
}

func (r *run) count() { r.c.progress.UsedMM = r.usedMM() }
