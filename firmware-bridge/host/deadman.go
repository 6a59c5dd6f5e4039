package host

import (
	"context"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// deadMan is how long Marlin may stand still before it halts itself, heaters
// off. Waiting for heat does not count.
const deadMan = 2 * time.Minute

// arm sets the dead-man timer; 0 disarms it. Only Marlin is sent it: Prusa's
// firmwares and Klipper have idle timers of their own, the MK3's M85 would fire
// during a filament change, and RepRapFirmware ignores it.
func (r *run) arm(ctx context.Context, limit time.Duration) error {
	if !r.c.runs(gcode.Marlin) {
		return nil
	}
	return r.c.sendAll(ctx, fmt.Sprintf("M85 S%.0f", limit.Seconds()))
}

// sendGuarded lets the dead-man timer allow for a command that rightly keeps the motors still.
func (r *run) sendGuarded(ctx context.Context, command []byte) error {
	p, limit := paceOf(command), deadMan
	switch dwell := dwellOf(command); {
	case p >= onPerson:
		limit = 0
	case p == probing && command[0] == 'M':
		limit = time.Hour // tuning a heater
	case dwell > deadMan/2:
		limit += dwell
	default:
		return r.send(ctx, command)
	}
	if err := r.arm(ctx, limit); err != nil {
		return err
	}
	r.c.panel.mute = p >= onPerson
	r.c.publish()
	if err := r.send(ctx, command); err != nil {
		return err
	}
	// These return only once the firmware has resumed, even if its word of that was lost.
	if _, number, _ := gcode.Code(command); r.c.runs(gcode.Marlin) && (number == 600 || number == 125) {
		r.c.panel.selfPaused = false
	}
	return r.arm(ctx, deadMan)
}
