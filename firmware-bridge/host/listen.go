package host

import (
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// haltCauseWait is how long a halting printer is given to name the cause.
	haltCauseWait = 200 * time.Millisecond
	// idleLag allows for a "wait" that crossed the command on the wire.
	idleLag = 300 * time.Millisecond
)

// listen takes one line, if one comes by the deadline, and acts on it.
func (c *Conn) listen(deadline time.Time) (r reply.Reply, heard bool, err error) {
	if r, heard, err = c.port.read(deadline); !heard {
		return r, false, c.fail(err)
	}
	c.wait.heardAt = time.Now()
	if c.job != nil && c.job.echoes(r) {
		return reply.Reply{}, true, nil
	}
	if r.Heaters != nil {
		c.takeHeaters(r.Heaters)
	}
	if err := c.hear(r); err != nil || c.job == nil {
		return r, true, err
	}
	return r, true, c.job.hear(r)
}

func (c *Conn) hear(r reply.Reply) error {
	w := &c.wait
	lastGood := w.lastGood - 1
	w.lastGood = 0
	switch r.Kind {
	case reply.OK:
		if c.lastMessage = ""; c.window.ok(r.Heaters != nil) {
			w.progressAt, w.probes, w.busy, w.heatWait = w.heardAt, 0, false, false
		}
	case reply.Refusal:
		w.lastGood = r.Number + 1
	case reply.Resend:
		w.progressAt, w.probes = w.heardAt, 0
		return c.fail(c.window.resend(r.Number, lastGood))
	case reply.Busy, reply.BusyOnUser:
		w.progressAt, w.busy, c.keepalive = w.heardAt, true, true
		c.setBusyOnUser(r.Kind == reply.BusyOnUser)
	case reply.Report:
		if r.Heating {
			w.progressAt, w.busy, w.heatWait = w.heardAt, true, true
		}
	case reply.Idle:
		if c.window.acked < c.window.next && w.heardAt.Sub(w.sentAt) > idleLag {
			w.class, w.dwell, w.busy = quick, 0, false
			return c.probe()
		}
	case reply.Booted:
		c.panel = panel{}
		return c.fail(errRebooted)
	case reply.Halted:
		return c.fail(haltedBy(c.causeOfHalt(r.Text)))
	case reply.Failed:
		c.lastMessage = r.Text
		return complaintError(r.Text)
	case reply.Error, reply.Other:
		c.lastMessage = r.Text
	case reply.Action:
		c.takeAction(r.Text)
	case reply.EarlyParser:
		c.emergencyParser = true
	}
	if r.Firmware != "" && !c.firmware.Known {
		c.firmware = recognise(r.Firmware)
	}
	return nil
}

// causeOfHalt gathers the lines around a halt: Marlin names the cause before
// it, and the MK3 and Klipper after it.
func (c *Conn) causeOfHalt(halt string) string {
	words := []string{c.lastMessage, halt}
	for deadline := time.Now().Add(haltCauseWait); time.Now().Before(deadline) && len(words) < 4; {
		r, _, err := c.port.read(deadline)
		if err != nil {
			break
		} else if r.Kind == reply.Error || r.Kind == reply.Failed || r.Kind == reply.Halted {
			words = append(words, r.Text)
		}
	}
	for i := range c.heaters {
		c.heaters[i].TargetC = 0
	}
	return strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" }), "; ")
}

// takeHeaters keeps the known targets through reports that have none.
func (c *Conn) takeHeaters(report []reply.Heater) {
	if !slices.ContainsFunc(report, func(h reply.Heater) bool { return !h.HasTarget }) {
		c.heaters = report
		c.reports++
	} else {
		for _, h := range report {
			i := slices.IndexFunc(c.heaters, func(k reply.Heater) bool { return k.Letter == h.Letter && k.Index == h.Index })
			if i >= 0 {
				c.heaters[i].ActualC = h.ActualC
			}
		}
	}
	c.publish()
}

func recognise(name string) Firmware {
	// The order matters: the MK3 says that it is "based on Marlin".
	for _, known := range []struct {
		word   string
		family gcode.Firmware
	}{
		{"klipper", gcode.Klipper}, {"kalico", gcode.Klipper}, {"reprapfirmware", gcode.RepRapFirmware},
		{"prusa-firmware-buddy", gcode.Buddy}, {"prusa-firmware", gcode.MK3}, {"marlin", gcode.Marlin},
	} {
		if strings.Contains(strings.ToLower(name), known.word) {
			return Firmware{Name: name, Family: known.family, Known: true}
		}
	}
	return Firmware{Name: name}
}

func (c *Conn) runs(families ...gcode.Firmware) bool {
	return c.firmware.Known && slices.Contains(families, c.firmware.Family)
}
