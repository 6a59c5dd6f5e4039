package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	liftMM, retractMM = 5, 1
	// hotPause is how long a parked nozzle stays hot. The bed stays so, to hold
	// the part, for as long as a pause may last.
	hotPause, longestPause = 10 * time.Minute, 24 * time.Hour
	// keepAwakeEvery keeps Klipper's idle timer from releasing the motors.
	keepAwakeEvery  = time.Minute
	stockMotorTimer = "M84 S120"
)

var errLongPause = errors.New("the print was paused for a whole day, so its heaters were turned off: print it again")

func (r *run) wantsPause() bool { return r.Control.pause.Load() || r.c.panel.askedPause != "" }

// checkRequests takes up the orders that cannot wait for a command to end.
func (r *run) checkRequests() error {
	switch {
	case r.Control.cancel.Load():
		return ErrCancelled
	case r.cancelledAtPrinter:
		return fmt.Errorf("%w at the printer", ErrCancelled)
	case !r.Control.resume.Load():
		return nil
	}
	r.Control.resume.Store(false)
	p := &r.c.panel
	p.askedPause = ""
	// These two take moves while parked, so only their own word ends their pause.
	r.resumeDue = p.selfPaused && r.c.runs(gcode.MK3, gcode.Klipper)
	p.selfPaused = r.resumeDue
	return r.c.giveAnswer(continueLabel)
}

// pause returns when the print may go on.
func (r *run) pause(ctx context.Context) error {
	err := r.arm(ctx, 0)
	switch {
	case err != nil:
	case r.c.panel.selfPaused:
		err = r.followPause(ctx)
	case r.wantsPause():
		err = r.park(ctx)
	}
	if err != nil {
		return err
	}
	r.c.publish()
	return r.arm(ctx, inactivityLimit)
}

// followPause waits out a pause that the firmware makes, and so does not park again.
func (r *run) followPause(ctx context.Context) (err error) {
	for began := time.Now(); err == nil && r.c.panel.selfPaused; {
		switch {
		case time.Since(began) > longestPause:
			return errLongPause
		case r.resumeDue && r.c.runs(gcode.MK3):
			r.resumeDue, err = false, r.c.sendAll(ctx, "M602")
		case r.resumeDue:
			r.resumeDue, err = false, r.c.sendAll(ctx, "RESUME")
		default:
			err = r.c.rest(ctx)
		}
	}
	return err
}

func (r *run) park(ctx context.Context) error {
	c, was := r.c, r.head
	away, back := []string{"M400"}, r.modes()
	if c.runs(gcode.Marlin, gcode.Buddy) && !r.holdsMotors {
		// Otherwise the motors let go after two minutes, and the position is lost.
		away, back = append(away, "M84 S0"), append(back, stockMotorTimer)
	}
	if r.loaded {
		away = append(away, "M83", fmt.Sprintf("G1 E-%d F1800", retractMM))
		back = slices.Insert(back, 0, "M83", fmt.Sprintf("G1 E%d F1800", retractMM))
	}
	if err := r.sendOwn(ctx, away...); err != nil {
		return err
	}
	if was.known[2] {
		// Marlin stops at the top of the axis and Klipper refuses to go; the way back is absolute.
		if err := r.sendOwn(ctx, "G90", was.lift()); err != nil && !errors.As(err, new(complaintError)) {
			return err
		}
		back = slices.Insert(back, 0, fmt.Sprintf("G1 Z%.3f F600", was.at[2]))
	}
	if was.known == [3]bool{true, true, true} {
		if err := r.runScript(ctx, r.Park); err != nil {
			return err
		}
		back = slices.Insert(back, 0, fmt.Sprintf("G1 X%.3f Y%.3f F6000", was.at[0], was.at[1]))
	}
	if was.known[2] {
		back = slices.Insert(back, 0, "G90")
	}
	reheat, err := r.stayParked(ctx)
	if err != nil {
		return err
	}
	if c.panel.ranOut && c.runs(gcode.Marlin) {
		c.panel.ranOut, back = false, append(back, "M412 R") // or its sensor never trips again
	}
	if err := c.sendAll(ctx, reheat...); err != nil {
		return err
	}
	return r.sendOwn(ctx, back...)
}

func (h *head) lift() string { return fmt.Sprintf("G1 Z%.3f F600", h.at[2]+liftMM) }

// stayParked returns the commands that bring the nozzles back to temperature.
func (r *run) stayParked(ctx context.Context) (reheat []string, err error) {
	c := r.c
	nozzles, err := c.confirmedNozzles(ctx)
	r.parked = true
	defer func() { r.parked = false }()
	r.count()
	c.publish()
	began, nudged, cooled := time.Now(), time.Now(), false
	for err == nil && r.wantsPause() {
		switch {
		case time.Since(began) > longestPause:
			return nil, errLongPause
		case time.Since(began) > hotPause && !cooled:
			cooled, err = true, c.sendAll(ctx, nozzleCommands("M104", nozzles, false)...)
		case time.Since(nudged) > keepAwakeEvery && c.runs(gcode.Klipper):
			nudged, err = time.Now(), c.sendAll(ctx, "G4 P1")
		default:
			err = c.rest(ctx)
		}
	}
	// The firmware's own timer, or a person, may have cooled them too.
	if !cooled && slices.EqualFunc(nozzles, c.heatersOf('T'), sameTarget) {
		return nil, err
	}
	return slices.Concat(nozzleCommands("M104", nozzles, true), nozzleCommands("M109", nozzles, true)), err
}

// confirmedNozzles believes targets that two reports in a row agree on.
func (c *Conn) confirmedNozzles(ctx context.Context) (nozzles []reply.Heater, err error) {
	for tries := 0; err == nil && tries < maxRefusals; tries++ {
		before := nozzles
		err = c.poll(ctx)
		if nozzles = c.heatersOf('T'); tries > 0 && slices.EqualFunc(before, nozzles, sameTarget) {
			break
		}
	}
	return nozzles, err
}

func sameTarget(a, b reply.Heater) bool { return a.Index == b.Index && a.TargetC == b.TargetC }

// nozzleCommands sets each nozzle that has a target to that, or to 0.
func nozzleCommands(code string, nozzles []reply.Heater, on bool) (commands []string) {
	for _, n := range nozzles {
		tool, targetC := "", 0.0
		if len(nozzles) > 1 {
			tool = fmt.Sprint(" T", n.Index)
		}
		if on {
			targetC = n.TargetC
		}
		if n.TargetC > 0 {
			commands = append(commands, fmt.Sprintf("%s%s S%.0f", code, tool, targetC))
		}
	}
	return commands
}
