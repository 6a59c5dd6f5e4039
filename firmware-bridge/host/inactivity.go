package host

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// inactivityLimit is how long Marlin may stand still without its host before it
	// halts, heaters off. Before 2.1, its own filament change may count as standing still.
	inactivityLimit, oldInactivityLimit = 2 * time.Minute, 10 * time.Minute
	// rearmEvery is how often a living host sets the timer anew.
	rearmEvery = 30 * time.Second
)

var marlinVersion = regexp.MustCompile(`(?i)^marlin[ _](?:bugfix-|v)?(\d)\.(\d+)\.(?:(\d+)|x)`)

// inactivityTimer is the host's picture of M85. Only Marlin is sent it: Prusa's
// firmwares and Klipper have idle timers of their own, the MK3's M85 would fire
// during a filament change, and RepRapFirmware ignores it.
type inactivityTimer struct {
	limit time.Duration // 0 on other firmware
	setAt time.Time
	// countsFromMove is set for a Marlin not known to be 2.0.2 or later. Its M85
	// does not restart the timer, and would halt a printer that has been standing idle.
	countsFromMove bool
	restartedAt    time.Time // when a command last restarted that timer for sure
	interrupted    bool      // a wait for heat has been broken off, to set the timer
}

func newInactivityTimer(firmware Firmware) inactivityTimer {
	if !firmware.Known || firmware.Family != gcode.Marlin {
		return inactivityTimer{}
	}
	version := numbersIn(marlinVersion, firmware.Name)
	if slices.Compare(version, []float64{2, 1}) >= 0 {
		return inactivityTimer{limit: inactivityLimit}
	}
	return inactivityTimer{limit: oldInactivityLimit, countsFromMove: slices.Compare(version, []float64{2, 0, 2}) < 0}
}

// arm sets the timer to its usual limit from now, and so much more.
func (r *run) arm(ctx context.Context, more time.Duration) error {
	t := &r.timer
	if t.limit == 0 || t.countsFromMove && t.restartedAt.IsZero() {
		return nil
	}
	t.setAt = time.Now()
	if t.countsFromMove {
		more += time.Since(t.restartedAt)
	}
	return r.c.setInactivityTimer(ctx, t.limit+more)
}

func (r *run) keepArmed(ctx context.Context) error {
	if time.Since(r.timer.setAt) < rearmEvery {
		return nil
	}
	return r.arm(ctx, 0)
}

func (c *Conn) setInactivityTimer(ctx context.Context, limit time.Duration) error {
	return c.sendAll(ctx, fmt.Sprintf("M85 S%.0f", limit.Seconds()))
}

// sendGuarded lets the timer allow for a command that rightly keeps the motors still.
func (r *run) sendGuarded(ctx context.Context, command []byte) error {
	class, dwell := classOf(command), dwellOf(command)
	var err error
	switch {
	case class >= userWait:
		return r.sendUserWait(ctx, command)
	case class == probing && command[0] == 'M':
		err = r.arm(ctx, time.Hour) // tuning a heater
	case dwell > rearmEvery:
		err = r.arm(ctx, dwell)
	case r.timer.countsFromMove:
		return r.sendToOldMarlin(ctx, command)
	default:
		return r.send(ctx, command)
	}
	if err != nil {
		return err
	}
	if err := r.send(ctx, command); err != nil {
		return err
	}
	return r.arm(ctx, 0)
}

// sendUserWait lifts the timer, because the printer takes no line until someone has come.
func (r *run) sendUserWait(ctx context.Context, command []byte) error {
	c := r.c
	if r.timer.limit > 0 {
		if err := c.setInactivityTimer(ctx, 0); err != nil {
			return err
		}
	}
	c.prompts.silentUserWait = true
	c.publish()
	if err := r.send(ctx, command); err != nil {
		return err
	}
	// These return only once the firmware has resumed, even if its word of that was lost.
	if c.runs(gcode.Marlin) && hasCode(command, 'M', 125, 600) {
		c.prompts.selfPaused = false
	}
	return r.arm(ctx, 0)
}

// sendToOldMarlin arms the timer after the first command that restarts it.
func (r *run) sendToOldMarlin(ctx context.Context, command []byte) error {
	t := &r.timer
	sentAt := time.Now()
	if err := r.send(ctx, command); err != nil {
		return err
	}
	// Moves restart it only while the motors have a timer of their own.
	if r.head.moved && !r.holdsMotors || hasCode(command, 'G', 28) {
		t.restartedAt = sentAt
	}
	if t.interrupted {
		t.interrupted = false
		if err := r.c.poll(ctx); err != nil {
			return err
		}
		if err := r.arm(ctx, 0); err != nil {
			return err
		}
		return r.send(ctx, command)
	}
	if t.setAt.IsZero() {
		return r.arm(ctx, 0)
	}
	return nil
}

// hearOfHeating takes a report from a wait for heat, which restarts the timer. If
// the timer is not yet armed, it breaks the wait off, to be sent again after M85.
func (r *run) hearOfHeating(said reply.Reply) {
	t := &r.timer
	if !said.Heating || !t.countsFromMove {
		return
	}
	isFirst := t.restartedAt.IsZero()
	t.restartedAt = time.Now()
	if isFirst && hasCode(r.inFlight.command, 'M', 109, 190) && r.c.takesM108() {
		t.interrupted = r.c.sendBare("M108") == nil
	}
}
