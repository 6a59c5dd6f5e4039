package host

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// hotPause is how long a parked nozzle stays hot. The bed stays so, to hold
	// the part, for as long as a pause may last.
	hotPause, longestPause = 10 * time.Minute, 24 * time.Hour
	// keepAwakeEvery keeps Klipper's idle timer from releasing the motors.
	keepAwakeEvery = time.Minute
)

var errLongPause = errors.New("the print was paused for a whole day, so its heaters were turned off: print it again")

// pauseState is one pause, the host's or the firmware's.
type pauseState struct {
	beganAt, wokenAt time.Time
	heaters          []reply.Heater // as it began
	mayCool          bool           // the nozzles are still to be turned off after hotPause
}

func (r *run) wantsPause() bool { return r.Control.pause.Load() || r.c.prompts.askedPause != "" }

// sitOutPauses returns when the print may go on, which also ends a wait for filament.
func (r *run) sitOutPauses(ctx context.Context) error {
	for r.wantsPause() || r.c.prompts.selfPaused {
		if err := r.pause(ctx); err != nil {
			return err
		}
	}
	if r.changing {
		r.changing = false
		r.c.publish()
	}
	return nil
}

func (r *run) pause(ctx context.Context) error {
	defer r.c.publish()
	r.recountRunOut()
	if r.c.prompts.selfPaused {
		return r.followPause(ctx)
	}
	return r.park(ctx)
}

func (r *run) takeResume() error {
	r.Control.resume.Store(false)
	p := &r.c.prompts
	p.askedPause = ""
	// These take moves while parked, so only their own word ends their pause.
	r.resumeDue = p.selfPaused && r.c.runs(gcode.MK3, gcode.Buddy, gcode.Klipper)
	p.selfPaused = r.resumeDue
	return r.c.giveAnswer(continueLabel)
}

// followPause waits out a pause that the firmware makes, and so does not park again.
func (r *run) followPause(ctx context.Context) error {
	c := r.c
	r.count()
	if c.isKlipper && !r.changing {
		isEmpty, err := c.askSensorEmpty(ctx)
		if err != nil {
			return err
		}
		if isEmpty {
			r.beginRunOut(r.meter.Tool)
		}
	}
	p, err := r.beginPause(ctx)
	if err != nil {
		return err
	}
	p.mayCool = c.isKlipper // the others cool their nozzles themselves
	if err := r.awaitFirmwareResume(ctx, p); err != nil {
		return err
	}
	// Someone may have resumed at the printer, with a heater still off.
	if err := r.reheat(ctx, p, false); err != nil {
		return err
	}
	return r.repeatMoveInPause(ctx)
}

func (r *run) awaitFirmwareResume(ctx context.Context, p *pauseState) (err error) {
	for err == nil && r.c.prompts.selfPaused {
		if r.resumeDue {
			err = r.resumeFirmware(ctx, p)
		} else {
			err = r.waitPaused(ctx, p)
		}
	}
	r.resumeDue, r.c.prompts.resumeRefusal = false, ""
	return err
}

// resumeFirmware asks for the end of the firmware's pause. If that is refused, the print stays paused.
func (r *run) resumeFirmware(ctx context.Context, p *pauseState) error {
	c := r.c
	r.resumeDue = false
	if err := r.reheat(ctx, p, false); err != nil {
		return err
	}
	if !c.isKlipper {
		return c.sendAll(ctx, "M602")
	}
	err := c.sendAll(ctx, "RESUME")
	c.prompts.resumeRefusal = strings.TrimPrefix(c.wait.klipperError, "!! ")
	p.beganAt, p.mayCool = time.Now(), true
	c.publish()
	return err
}

// beginPause believes the targets that two reports in a row agree on.
func (r *run) beginPause(ctx context.Context) (*pauseState, error) {
	p := &pauseState{beganAt: time.Now(), mayCool: true}
	for tries := range maxRefusals {
		before := p.heaters
		if err := r.c.poll(ctx); err != nil {
			return p, err
		}
		p.heaters = slices.Clone(r.c.heaters)
		if tries > 0 && slices.EqualFunc(before, p.heaters, sameTarget) {
			break
		}
	}
	return p, nil
}

func sameTarget(a, b reply.Heater) bool {
	return a.Letter == b.Letter && a.Index == b.Index && a.TargetC == b.TargetC
}

// waitPaused passes a moment of a pause.
func (r *run) waitPaused(ctx context.Context, p *pauseState) error {
	c := r.c
	wakeEvery := keepAwakeEvery
	if r.idleTimeout > 0 {
		wakeEvery = min(wakeEvery, r.idleTimeout/3)
	}
	switch {
	case time.Since(p.beganAt) > longestPause:
		return errLongPause
	case time.Since(p.beganAt) > hotPause && p.mayCool:
		p.mayCool = false
		return r.coolNozzles(ctx)
	case c.isKlipper && time.Since(p.wokenAt) > max(wakeEvery, time.Second):
		p.wokenAt = time.Now()
		return c.sendAll(ctx, "G4 P1")
	}
	if err := r.keepArmed(ctx); err != nil {
		return err
	}
	return c.rest(ctx)
}

func (r *run) coolNozzles(ctx context.Context) error {
	var commands []string
	for _, nozzle := range r.c.heatersOf('T') {
		commands = append(commands, r.c.heaterCommand(nozzle, 0, false))
	}
	return r.c.sendAll(ctx, commands...)
}

// reheat brings back the heaters that were turned off in a pause: by the host, a
// person or the firmware's own timer. With exact it also undoes any other change of a target.
func (r *run) reheat(ctx context.Context, p *pauseState, exact bool) error {
	c := r.c
	if err := c.poll(ctx); err != nil {
		return err
	}
	var bed, set, wait []string
	for _, was := range p.heaters {
		i := indexOfHeater(c.heaters, was)
		isUnchanged := i >= 0 && (c.heaters[i].TargetC == was.TargetC || !exact && c.heaters[i].TargetC > 0)
		switch {
		case was.TargetC <= 0 || isUnchanged:
		case was.Letter == 'B': // first, so that no nozzle oozes meanwhile
			bed = append(bed, c.heaterCommand(was, was.TargetC, true))
		case was.Letter == 'T':
			set = append(set, c.heaterCommand(was, was.TargetC, false))
			wait = append(wait, c.heaterCommand(was, was.TargetC, true))
		case !c.isKlipper: // which has no command for a chamber
			set = append(set, c.heaterCommand(was, was.TargetC, false))
		}
	}
	return c.sendAll(ctx, slices.Concat(bed, set, wait)...)
}
