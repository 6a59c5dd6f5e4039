package host

import (
	"context"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	liftMM, retractMM = 5, 1
	stockMotorTimer   = "M84 S120"
)

// park is the host's own pause. It returns with the nozzle back where it was.
func (r *run) park(ctx context.Context) error {
	c := r.c
	away, restore := []string{"M400"}, r.modes()
	if r.head.inches {
		away, restore = append(away, "G21"), slices.Insert(restore, 0, "G20")
	}
	if c.runs(gcode.Marlin, gcode.Buddy) && !r.holdsMotors {
		// Otherwise the motors let go after two minutes, and the position is lost.
		away, restore = append(away, "M84 S0"), append(restore, stockMotorTimer)
	}
	if r.loaded {
		away = append(away, "M83", fmt.Sprintf("G1 E-%d F1800", retractMM))
		restore = slices.Insert(restore, 0, "M83", fmt.Sprintf("G1 E%d F1800", retractMM))
	}
	if err := r.sendOwn(ctx, away...); err != nil {
		return err
	}
	wayBack, err := r.moveAway(ctx)
	if err != nil {
		return err
	}
	if err := r.stayParked(ctx); err != nil {
		return err
	}
	if c.prompts.ranOut && c.runs(gcode.Marlin) {
		restore = append(restore, "M412 R") // or its sensor never trips again
	}
	c.prompts.ranOut, r.moveInPause = false, nil
	return r.sendOwn(ctx, slices.Concat(wayBack, restore)...)
}

// mayTouchPart reports whether the job has taken the nozzle anywhere.
func (r *run) mayTouchPart() bool { return r.head.known[2] || r.loaded || r.homed }

func (h *head) liftCommand() string { return fmt.Sprintf("G1 Z%.3f F600", h.at[2]+liftMM) }

func relativeZ(mm int) string { return fmt.Sprintf("G1 Z%d F600", mm) }

// moveAway lifts the nozzle and runs the Park script. It returns the commands that lead back.
func (r *run) moveAway(ctx context.Context) (wayBack []string, err error) {
	if !r.mayTouchPart() {
		return nil, nil
	}
	wasKnown := r.head.known[2]
	lift := []string{"G90", r.head.liftCommand()}
	if !wasKnown {
		lift = []string{"G91", relativeZ(liftMM), "G90"}
	}
	// The way back is absolute wherever it can be, because a lift stops at the top of the axis.
	if err := r.locate(ctx); err != nil {
		return nil, err
	}
	was := r.head
	err = r.sendOwn(ctx, lift...)
	switch {
	case isPrinterError(err) && !wasKnown:
		return nil, nil // Klipper is not homed, or is at the top already
	case err != nil && !isPrinterError(err):
		return nil, err
	case !was.known[2]:
		return []string{"G91", relativeZ(-liftMM)}, nil
	}
	wayBack = []string{"G90"}
	if was.isKnown() {
		if err := r.runScript(ctx, r.Park); err != nil {
			return nil, err
		}
		wayBack = append(wayBack, fmt.Sprintf("G1 X%.3f Y%.3f F6000", was.at[0], was.at[1]))
	}
	return append(wayBack, fmt.Sprintf("G1 Z%.3f F600", was.at[2])), nil
}

// locate asks the printer about the axes that the commands have left unknown.
func (r *run) locate(ctx context.Context) error {
	h := &r.head
	if h.isKnown() {
		return nil
	}
	at, answered, err := r.c.askPosition(ctx)
	for i := range at {
		if answered && !h.known[i] {
			h.at[i], h.known[i] = at[i], true
		}
	}
	return err
}

// stayParked returns once the pause is over and the heaters are as they were.
func (r *run) stayParked(ctx context.Context) error {
	c := r.c
	p, err := r.beginPause(ctx)
	r.parked = true
	defer func() { r.parked = false }()
	r.count()
	c.publish()
	for err == nil && r.wantsPause() {
		err = r.waitPaused(ctx, p)
	}
	// The firmware may have paused too, as when filament is pulled through its sensor.
	if err == nil {
		err = r.awaitFirmwareResume(ctx, p)
	}
	if err != nil {
		return err
	}
	r.parked = false
	return r.reheat(ctx, p, true)
}
