package host

import (
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	// slowestProbe is just over the firmwares' keepalive interval. The wait
	// shrinks towards fastestProbe on a link that is seen to lose lines.
	slowestProbe, fastestProbe = 2500 * time.Millisecond, 2 * time.Millisecond
	// laterProbes paces probes after the second, and after a keepalive.
	laterProbes  = 5 * time.Second
	resendGrace  = 500 * time.Millisecond
	silenceLimit = 45 * time.Second
	// keepaliveLimit caps the silence of firmware that is known to say "busy".
	keepaliveLimit = 90 * time.Second
	// stuckLimit ends a slow command during which only temperatures come.
	stuckLimit = 2 * time.Hour
	never      = 100 * 365 * 24 * time.Hour
)

// commandClass is how long a command may take.
type commandClass int

const (
	quick          commandClass = iota
	heating                     // M108 may end it
	homing                      // or another bounded errand
	probing                     // or another long one
	macro                       // it may do anything
	userWait                    // M108 may end it
	filamentChange              // a filament change, also up to a person
)

func classOf(command []byte) commandClass {
	letter, number, _ := gcode.Code(command)
	switch letter {
	case 'G':
		switch number {
		case 12, 27, 28, 30:
			return homing
		case 26, 29, 32, 33, 34, 35, 75, 76, 80, 425:
			return probing
		}
	case 'M':
		switch number {
		case 109, 116, 190, 191, 192:
			return heating
		case 48, 303, 306, 310, 702, 704, 705, 706, 709, 860:
			return probing
		case 98:
			return macro
		case 0, 1, 226, 291:
			return userWait
		case 25, 125, 600, 601, 602, 701:
			return filamentChange
		}
	case 'T':
		return probing
	case 0:
		return macro
	}
	return quick
}

// wait is the clockwork of one outstanding command.
type wait struct {
	class commandClass
	// These are known to be needed: by the command, and by the moves before it.
	dwell, extra time.Duration
	ending       bool // the print is being ended

	progressAt, heardAt, sentAt time.Time
	probes                      int // since the printer last moved on
	lastGood                    int // from the error line just before, plus one
	probed, busy, heatWait      bool
}

// probeAt is when to ask whether the command arrived. A slow one gets two
// probes, which leaves room in a queue of four for M108 or M112.
func (c *Conn) probeAt() time.Time {
	w := &c.wait
	var delay time.Duration
	switch slow := w.class != quick || c.panel.awaitsPerson(); {
	case c.window.awaitsResendOK:
		delay = min(resendGrace, 4*c.probeAfter)
	case w.busy && (w.probes < 2 || !slow):
		delay = laterProbes
	case w.busy:
		delay = 6 * laterProbes
	case slow && w.probes >= 2:
		delay = never
	case slow && w.ending:
		delay = slowestProbe
	case w.class >= userWait || c.panel.awaitsPerson():
		delay = [...]time.Duration{30 * time.Second, 5 * time.Minute}[w.probes]
	case slow:
		delay = [...]time.Duration{laterProbes, 30 * time.Second}[w.probes]
	case w.probes == 0:
		delay = c.probeAfter + w.dwell
	case w.probes == 1:
		delay = min(max(8*c.probeAfter, 100*time.Millisecond), laterProbes)
	default:
		delay = laterProbes
	}
	return later(w.progressAt, w.sentAt).Add(delay)
}

// deadAt is when to give the printer up. Temperature reports go on while each
// side waits for the other, so they show life but not progress.
func (c *Conn) deadAt() time.Time {
	w := &c.wait
	limit := 3 * time.Minute
	switch {
	case w.class >= userWait || c.panel.awaitsPerson():
		return w.heardAt.Add(never)
	case w.class == quick:
		return w.progressAt.Add(silenceLimit + w.dwell + w.extra)
	case c.keepalive:
		limit = keepaliveLimit
	case w.class == probing:
		limit = 15 * time.Minute
	case w.class == macro:
		limit = time.Hour
	}
	return earlier(w.heardAt.Add(limit+w.extra), w.progressAt.Add(stuckLimit))
}

// learn tunes the probe's delay by whether the last one found a loss.
func (c *Conn) learn(lost bool) {
	if lost {
		c.probeAfter = max(c.probeAfter/4, fastestProbe)
	} else {
		c.probeAfter = min(c.probeAfter*2, slowestProbe)
	}
}

func dwellOf(command []byte) time.Duration {
	letter, number, args := gcode.Code(command)
	if letter != 'G' || number != 4 {
		return 0
	}
	ms, _ := gcode.Word(args, 'P')
	s, _ := gcode.Word(args, 'S')
	return seconds(s + ms/1000)
}

func seconds(s float64) time.Duration {
	return time.Duration(min(max(s, 0), 1e6) * float64(time.Second))
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
