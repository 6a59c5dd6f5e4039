package host

import (
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	// maxUnanswered bounds the lines that an emergency stop may find ahead of it.
	// Marlin sees M112 only while its queue of four has room.
	maxUnanswered = 2
	// slowestProbe is just over the firmwares' keepalive interval. The wait
	// shrinks towards fastestProbe on a link that is seen to lose lines.
	slowestProbe, fastestProbe = 2500 * time.Millisecond, 2 * time.Millisecond
	// laterProbes is the wait for a probe after a keepalive or in a slow command.
	laterProbes  = 5 * time.Second
	slowSilence  = 30 * time.Second
	resendGrace  = 500 * time.Millisecond
	silenceLimit = 45 * time.Second
	// keepaliveLimit caps the silence of firmware that is known to say "busy".
	keepaliveLimit = 90 * time.Second
	// klipperLimit is longer, because any line may wait behind another client's command.
	klipperLimit = 10 * time.Minute
	// stuckLimit ends a command during which only temperatures come.
	stuckLimit = 2 * time.Hour
	never      = 100 * 365 * 24 * time.Hour
)

// wait is the timing of one outstanding command, and what has been heard since it was sent.
type wait struct {
	class commandClass
	// dwell is the time that the command is known to need, and planned that of the moves before it.
	dwell, planned time.Duration
	ending         bool // the print is being ended
	instant        bool // the printer was idle, and the command takes no time

	beganAt, sentAt     time.Time
	progressAt, heardAt time.Time
	heatingAt           time.Time // the latest line from a printer that was heating
	lastProbeAt         time.Time // of the probe before giving up

	probes    int // since the printer last moved on
	bareLines int // sent outside the numbering
	lastGood  int // from the error line just before, plus one

	probed, busy, heatWait bool
	reported               bool // temperatures have come without an "ok"

	// klipperError is the latest error from any of Klipper's clients.
	klipperError   string
	klipperErrorAt time.Time
}

// hasRoom reports whether another line may be sent before any answer comes.
func (c *Conn) hasRoom() bool {
	return c.window.next-c.window.acked+c.wait.bareLines < maxUnanswered
}

func (c *Conn) awaitsPerson() bool { return c.wait.class >= userWait || c.prompts.awaitsPerson() }

// probeAt is when to ask whether the command arrived.
func (c *Conn) probeAt() time.Time {
	w := &c.wait
	last := later(w.progressAt, w.sentAt)
	switch {
	case c.window.awaitsResendOK:
		return last.Add(min(resendGrace, 4*c.probeAfter))
	case !c.hasRoom():
		return later(last, w.heatingAt).Add(c.lostAfter())
	case w.busy:
		return last.Add(laterProbes)
	case w.class == quick && !c.awaitsPerson():
		return last.Add(c.probeAfter + w.dwell)
	case w.ending:
		return last.Add(slowestProbe)
	case c.awaitsPerson():
		return last.Add(slowSilence)
	}
	return last.Add(laterProbes)
}

// lostAfter is the silence that shows the unanswered lines, or their answers, to
// be lost. They then fill no queue, and another probe may follow them.
func (c *Conn) lostAfter() time.Duration {
	w := &c.wait
	isBrief := w.instant && !w.busy
	switch {
	case c.isKlipper || c.awaitsPerson():
		return never
	case isBrief && w.probes <= 1:
		return min(max(8*c.probeAfter, 100*time.Millisecond), slowestProbe)
	case isBrief:
		return time.Second
	case c.busyEvery == 0:
		return never // it may be at work without a word
	case w.class == quick && !w.busy:
		return c.busyEvery * 5 / 4
	case w.class == quick:
		return c.busyEvery * 5 / 2 // one "busy" may have been lost too
	case w.probes < maxUnanswered:
		return max(slowSilence, 3*c.busyEvery) // some slow commands have silent steps
	}
	return never
}

// giveUpAt is when the printer counts as silent. Temperature reports go on while
// each side waits for the other, so they show life but not progress.
func (c *Conn) giveUpAt() time.Time {
	w := &c.wait
	limit := 3 * time.Minute
	switch {
	case c.awaitsPerson(), c.isKlipper && c.job == nil:
		return w.heardAt.Add(never)
	case w.class == macro && !c.saysBusy:
		limit = time.Hour
	case w.class == probing && !c.saysBusy:
		limit = 15 * time.Minute
	case c.isKlipper:
		limit = klipperLimit + w.dwell
	case w.class == quick:
		aliveAt := earlier(later(w.progressAt, w.heatingAt), w.progressAt.Add(stuckLimit))
		return later(aliveAt.Add(silenceLimit+w.dwell+w.planned), w.lastProbeAt.Add(laterProbes))
	case c.saysBusy:
		limit = keepaliveLimit
	}
	deadline := earlier(w.heardAt.Add(limit+w.planned), w.progressAt.Add(stuckLimit+w.dwell))
	return later(deadline, w.lastProbeAt.Add(laterProbes))
}

// tuneProbes adjusts the first probe's delay by whether the last one found a loss.
func (c *Conn) tuneProbes(foundLoss bool) {
	if foundLoss {
		c.probeAfter = max(c.probeAfter/4, fastestProbe)
	} else {
		c.probeAfter = min(c.probeAfter*2, slowestProbe)
	}
}

// takesM108 reports whether M108 would end a wait now. Elsewhere it only queues behind it.
func (c *Conn) takesM108() bool {
	return !c.runs(gcode.MK3, gcode.Klipper, gcode.RepRapFirmware) && (c.emergencyParser || c.hasRoom())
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
