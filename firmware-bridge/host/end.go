package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	tidyLimit = 8 * time.Second
	// moveGrace is how long Marlin may go on with the queued moves of a print that is being ended.
	moveGrace = 2 * time.Second
)

// end turns the heaters off after a job that ended with cause, and tidies up.
func (r *run) end(ctx context.Context, cause error) (heatersOff bool) {
	c := r.c
	limit, cancel := coolingTime(ctx)
	defer cancel()
	// Moves that an MK3 has taken back are not worth making now.
	c.needsHandshake = c.needsHandshake || cause != nil && c.window.top-c.window.next > maxEchoes
	// After a fault the nozzle's position is in doubt, and nothing more moves.
	isOnPurpose := errors.Is(cause, ErrCancelled) || errors.Is(cause, errLongPause) || ctx.Err() != nil
	isOrderly := cause != nil && isOnPurpose && r.isLinkSound()
	handshakes := c.handshakes
	if isOrderly {
		r.dropSlowMoves(limit)
	}
	r.noteInterruption()
	err := c.coolDown(limit, cause, r.heated)
	r.noteInterruption()
	if errors.Is(err, errUnreadable) {
		c.warn("The printer reports no target temperatures that can be read: check that its heaters are off.")
	} else if err != nil {
		return false
	}
	if r.isLinkSound() {
		r.tidy(ctx, cause != nil, isOrderly && c.handshakes == handshakes)
	}
	return err == nil
}

func (r *run) isLinkSound() bool {
	return r.c.fault == nil && !r.c.needsHandshake && !r.c.stopped.Load()
}

// dropSlowMoves has Marlin abandon its queued moves if they hold up the line in
// flight. They could run for minutes, and push filament through a cooling nozzle.
func (r *run) dropSlowMoves(ctx context.Context) {
	c := r.c
	if !c.runs(gcode.Marlin) || c.wait.class != quick {
		return
	}
	if r.settlesInTime(ctx) {
		return
	}
	r.queue.advance(time.Now())
	if r.queue.size == 0 || c.awaitsPerson() || !c.hasRoom() && !c.emergencyParser {
		return
	}
	r.interruptedAt = time.Now()
	r.head.known = [3]bool{}
	_ = c.sendBare("M410") // a lost port shows in the next step
	// A move that was waiting for room is planned all the same, with the filament of
	// all that were dropped. Without an emergency parser, M410 runs again after it.
	if c.emergencyParser {
		r.settlesInTime(ctx)
		_ = c.sendBare("M410")
	}
}

// settlesInTime reports false if the line in flight is still held up after moveGrace.
func (r *run) settlesInTime(ctx context.Context) bool {
	grace, cancel := context.WithTimeout(ctx, moveGrace)
	defer cancel()
	defer r.c.watch(grace)()
	return !errors.Is(r.c.settle(grace), context.DeadlineExceeded)
}

// tidy leaves the printer as the next job expects it. Its errors are dropped:
// the heaters are off, and a fault will show again.
func (r *run) tidy(ctx context.Context, isUnfinished, mayMove bool) {
	c := r.c
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tidyLimit)
	defer cancel()
	defer c.watch(ctx)()
	commands := r.resets()
	if !isUnfinished {
		_ = c.sendAll(ctx, commands...)
		return
	}
	if mayMove && c.runs(gcode.Marlin) && r.queue.size > 0 && r.interruptedAt.IsZero() {
		c.begin(quick, 0)
		c.window.push([]byte("M400"), 0)
		r.dropSlowMoves(ctx)
	}
	if r.holdsMotors && c.runs(gcode.Marlin, gcode.Buddy) {
		commands = append(commands, stockMotorTimer)
	}
	commands = append(commands, "M107")
	switch {
	case !mayMove:
	case r.head.known[2] && !r.endedInOwnPause:
		commands = append(commands, "G90", r.head.liftCommand())
	case r.mayTouchPart():
		commands = append(commands, "G91", relativeZ(liftMM), "G90")
	}
	_ = c.sendAll(ctx, append(commands, "M84")...)
}

// resets undo what the job has changed, and what would otherwise hold for the next one.
func (r *run) resets() []string {
	c := r.c
	commands := slices.Clone(r.undo)
	if r.head.inches {
		commands = append(commands, "G21")
	}
	if r.meter.RelativeAxes() {
		commands = append(commands, "G90")
	}
	if r.copies && c.runs(gcode.Marlin) {
		commands = append(commands, "M605 S1")
	}
	switch {
	case c.isKlipper:
		commands = append(commands, klipperResets()...)
		if r.endedInOwnPause && r.idleTimeout > 0 { // a PAUSE macro may have lengthened it
			commands = append(commands, fmt.Sprintf("SET_IDLE_TIMEOUT TIMEOUT=%g", r.idleTimeout.Seconds()))
		}
	case r.endedInOwnPause && c.runs(gcode.MK3):
		commands = append(commands, "M603")
	case r.endedInOwnPause && c.runs(gcode.Buddy):
		commands = append(commands, "M604")
	}
	return commands
}

// noteInterruption records when the printer may have stopped with moves still queued.
func (r *run) noteInterruption() {
	c := r.c
	switch {
	case !r.interruptedAt.IsZero():
	case c.stopped.Load():
		r.interruptedAt = *c.stoppedAt.Load()
	case c.fault != nil || c.restartNoted:
		r.interruptedAt = c.heardAt
	}
}
