package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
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
	moveInPause        []byte        // the move that was in flight when Klipper paused
	idleTimeout        time.Duration // Klipper's

	changes  []FilamentChange
	changing bool // the last of changes is still awaited

	interruptedAt   time.Time // zero unless queued moves may have been lost
	endedInOwnPause bool      // the job ended while the firmware had paused it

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
