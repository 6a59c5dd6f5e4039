package host

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

// Klipper sends the output of all its clients to each of them, and keeps its
// state from one job to the next. This file holds what follows from that.

const (
	klipperState    = "// Klipper state: "
	klipperRestarts = klipperState + "Disconnect"
	// klipperCauseWait is how long Klipper is given to answer STATUS after a shutdown.
	klipperCauseWait = 2 * time.Second
	// ownErrorLag bounds the time from a command's error to its "ok".
	ownErrorLag = time.Second
)

var (
	quotedCommand  = regexp.MustCompile(`^!! (?:Error on|Malformed command|Unable to parse move|Invalid speed in) '`)
	aboutMoving    = regexp.MustCompile(`(?i)move|extru|home|G2/G3`)
	idleTimeoutSet = regexp.MustCompile(`idle_timeout: Timeout set to ([\d.]+) s`)
	quotedName     = regexp.MustCompile(`'([\w.-]+)'`)
)

// klipperResets clear a pause and excluded objects. Each is unknown, and harmless, where it is not configured.
func klipperResets() []string { return []string{"CLEAR_PAUSE", "EXCLUDE_OBJECT_DEFINE RESET=1"} }

// klipperKind is a line's meaning on Klipper, where the words of other firmwares are only someone's text.
func klipperKind(r reply.Reply) reply.Kind {
	switch {
	case r.Kind == reply.OK, r.Kind == reply.Report, r.Kind == reply.Action, r.Kind == reply.Unknown:
	case r.Kind == reply.Failed && strings.HasPrefix(r.Text, "!!"):
	case r.Kind == reply.Halted && strings.HasPrefix(r.Text, klipperState):
	default:
		return reply.Other
	}
	return r.Kind
}

// explainKlipperHalt asks for the cause of a shutdown, which Klipper does not volunteer.
func (c *Conn) explainKlipperHalt(halt string) error {
	if halt == klipperRestarts {
		return errKlipperRestarts
	}
	_ = c.port.write([]byte("STATUS\n")) // a lost port shows in the next read
	deadline := time.Now().Add(klipperCauseWait)
	causeIsNext := false
	for time.Now().Before(deadline) {
		r, _, err := c.port.read(deadline)
		if err != nil {
			break
		}
		if causeIsNext && r.Kind == reply.Failed {
			return klipperHaltedBy(strings.TrimPrefix(r.Text, "!! "))
		}
		causeIsNext = causeIsNext || r.Text == klipperState+"Not ready"
	}
	return klipperHaltedBy(strings.TrimPrefix(halt, "// "))
}

// checkKlipperReady fails if Klipper is shut down or still starting.
func (c *Conn) checkKlipperReady(ctx context.Context) error {
	answer, err := c.ask(ctx, "STATUS")
	if err != nil || c.wait.klipperError == "" || strings.Contains(answer, klipperState+"Ready") {
		return err
	}
	return c.fail(klipperHaltedBy(strings.TrimPrefix(c.wait.klipperError, "!! ")))
}

// checkKlipperError fails if the command that has just been acknowledged drew an
// error. One that came just before its "ok" may also be another client's, so it
// is put to a test where that is harmless.
func (r *run) checkKlipperError(ctx context.Context, command []byte) error {
	c := r.c
	text := c.wait.klipperError
	if text == "" || c.wait.heardAt.Sub(c.wait.klipperErrorAt) > ownErrorLag {
		return nil
	}
	isOwn := true
	var err error
	switch {
	case c.wait.class > heating: // the error may be about any line of a macro
	case quotedCommand.MatchString(text) || hasCode(command, 'G', 4):
		isOwn = strings.Contains(text, string(command))
	case isMove(command) && r.head.moved:
		var at [3]float64
		var known bool
		at, known, err = c.askPosition(ctx)
		isOwn = !known || !r.head.hasReached(command, at)
	case isMove(command):
		isOwn = aboutMoving.MatchString(text)
	default:
		err = c.send(ctx, command)
		isOwn = c.wait.klipperError == text
	}
	if err != nil || !isOwn {
		return err
	}
	r.countRefused()
	return printerError(text)
}

// repeatMoveInPause follows a resume. A move that waited behind another client's
// PAUSE was made in the air, and Klipper has gone back to where it began.
func (r *run) repeatMoveInPause(ctx context.Context) error {
	move := r.moveInPause
	r.moveInPause = nil
	if move == nil {
		return nil
	}
	at, known, err := r.c.askPosition(ctx)
	if err != nil || !known || r.head.hasReached(move, at) {
		return err
	}
	return r.send(ctx, move)
}

// findFans follows TURN_OFF_HEATERS. What still has a target then is a
// temperature_fan, which Klipper reports like a heater.
func (c *Conn) findFans() {
	for _, h := range c.heaters {
		if h.TargetC > 0 && !isSurelyHeating(h) {
			c.fans = append(c.fans, h)
		}
	}
	c.ignoreFans()
}

// isSurelyHeating knows only the first nozzle and the bed, whose names no fan can have.
func isSurelyHeating(h reply.Heater) bool { return h.TargetC > 0 && h.Index == 0 && h.Letter != 'C' }

// ignoreFans keeps a chamber's temperature, as that of a heater that is off.
func (c *Conn) ignoreFans() {
	for _, fan := range c.fans {
		i := indexOfHeater(c.heaters, fan)
		switch {
		case i < 0:
		case fan.Letter == 'C':
			c.heaters[i].TargetC = 0
		default:
			c.heaters = slices.Delete(c.heaters, i, i+1)
		}
	}
}

// askIdleTimeout returns 0 if Klipper does not say.
func (c *Conn) askIdleTimeout(ctx context.Context) (time.Duration, error) {
	answer, err := c.ask(ctx, "SET_IDLE_TIMEOUT") // without a value it changes nothing
	found := numbersIn(idleTimeoutSet, answer)
	if found == nil {
		return 0, err
	}
	return seconds(found[0]), err
}

// askSensorEmpty reports whether a filament sensor is why Klipper has paused, as
// the pause itself does not say. Klipper lists its sensors when asked for one that it lacks.
func (c *Conn) askSensorEmpty(ctx context.Context) (bool, error) {
	const query = "QUERY_FILAMENT_SENSOR SENSOR="
	if c.sensors == nil {
		answer, err := c.ask(ctx, query+"?")
		if err != nil {
			return false, err
		}
		c.sensors = []string{}
		_, options, _ := strings.Cut(answer, "Options:")
		options, _, _ = strings.Cut(options, "\n")
		for _, match := range quotedName.FindAllStringSubmatch(options, gcode.MaxTools) {
			c.sensors = append(c.sensors, match[1])
		}
	}
	for _, sensor := range c.sensors {
		answer, err := c.ask(ctx, query+sensor)
		if err != nil || strings.Contains(answer, "filament not detected") {
			return err == nil, err
		}
	}
	return false, nil
}
