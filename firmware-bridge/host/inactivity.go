package host

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// inactivityLimit is how long Marlin may stand still before it halts itself, heaters
// off. Waiting for heat does not count. Before 2.1, its own filament change may.
const inactivityLimit, oldInactivityLimit = 2 * time.Minute, 10 * time.Minute

var marlinVersion = regexp.MustCompile(`(?i)^marlin[ _](?:bugfix-|v)?(\d\.\d)\.`)

// oldMarlin is a Marlin not known to be 2.1 or later. In 1.1.9 and early 2.0, M85
// does not restart the timer, so it would halt a printer that has been standing
// idle; and moves restart it only while the motors have a timer of their own.
func (c *Conn) oldMarlin() bool {
	version := marlinVersion.FindStringSubmatch(c.firmware.Name)
	return c.runs(gcode.Marlin) && (version == nil || version[1] < "2.1")
}

// arm sets the inactivity timer; 0 disarms it. Only Marlin is sent it: Prusa's
// firmwares and Klipper have idle timers of their own, the MK3's M85 would fire
// during a filament change, and RepRapFirmware ignores it.
func (r *run) arm(ctx context.Context, limit time.Duration) error {
	if !r.c.runs(gcode.Marlin) {
		return nil
	}
	if r.armsLate {
		r.armed, limit = false, 0
	}
	return r.c.setInactivityTimer(ctx, limit)
}

// armLate follows each of the job's commands on an old Marlin.
func (r *run) armLate(ctx context.Context, command []byte) error {
	letter, number, args := gcode.Code(command)
	targetC, _ := gcode.Word(args, 'S')
	restarted := r.head.moved || letter == 'G' && number == 28 || letter == 'M' && (number == 109 || number == 190) && targetC > 0
	switch {
	case r.armed && r.holdsMotors:
		return r.arm(ctx, 0)
	case !r.armed && !r.holdsMotors && restarted:
		r.armed = true
		return r.c.setInactivityTimer(ctx, oldInactivityLimit)
	}
	return nil
}

func (c *Conn) setInactivityTimer(ctx context.Context, limit time.Duration) error {
	return c.sendAll(ctx, fmt.Sprintf("M85 S%.0f", limit.Seconds()))
}

// sendGuarded lets the inactivity timer allow for a command that rightly keeps the motors still.
func (r *run) sendGuarded(ctx context.Context, command []byte) error {
	p, limit := classOf(command), inactivityLimit
	switch dwell := dwellOf(command); {
	case p >= userWait:
		limit = 0
	case p == probing && command[0] == 'M':
		limit = time.Hour // tuning a heater
	case dwell > inactivityLimit/2:
		limit += dwell
	default:
		return r.send(ctx, command)
	}
	if err := r.arm(ctx, limit); err != nil {
		return err
	}
	r.c.panel.silentUserWait = p >= userWait
	r.c.publish()
	if err := r.send(ctx, command); err != nil {
		return err
	}
	// These return only once the firmware has resumed, even if its word of that was lost.
	if _, number, _ := gcode.Code(command); r.c.runs(gcode.Marlin) && (number == 600 || number == 125) {
		r.c.panel.selfPaused = false
	}
	return r.arm(ctx, inactivityLimit)
}
