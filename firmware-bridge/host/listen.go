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
	// longestHeating is how long "wait" is put down to a heater.
	longestHeating = 30 * time.Minute
	// warmEnoughC is how far below its target a heater counts as there.
	warmEnoughC = 5
)

// read takes one line, if one comes by the deadline.
func (c *Conn) read(deadline time.Time) (r reply.Reply, heard bool, err error) {
	r, heard, err = c.port.read(deadline)
	if heard && c.isKlipper {
		r.Kind = klipperKind(r)
	}
	return r, heard, c.fail(err)
}

// listen reads one line and acts on it.
func (c *Conn) listen(deadline time.Time) (r reply.Reply, heard bool, err error) {
	r, heard, err = c.read(deadline)
	if !heard {
		return r, false, err
	}
	c.linesHeard++
	c.heardAt = time.Now()
	c.wait.heardAt = c.heardAt
	if c.job != nil && c.job.isEcho(r) {
		return reply.Reply{}, true, nil
	}
	c.collect(r)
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
		c.lastMessage = ""
		c.pollsLackOK = c.pollsLackOK && r.Heaters == nil
		c.acknowledge(r.Heaters != nil)
	case reply.Refusal:
		w.lastGood = r.Number + 1
	case reply.Resend:
		w.progressAt, w.probes = w.heardAt, 0
		return c.fail(c.window.resend(r.Number, lastGood))
	case reply.Busy, reply.BusyOnUser:
		w.progressAt, w.busy = w.heardAt, true
		c.saysBusy = true
		c.setBusyOnUser(r.Kind == reply.BusyOnUser)
	case reply.Report:
		c.hearReport(r)
	case reply.Idle:
		return c.hearIdle()
	case reply.Booted:
		c.prompts = prompts{}
		return c.fail(errRebooted)
	case reply.Halted:
		return c.fail(c.explainHalt(r.Text))
	case reply.Failed:
		if c.isKlipper {
			w.klipperError, w.klipperErrorAt = r.Text, w.heardAt
			return nil
		}
		c.lastMessage = r.Text
		return printerError(r.Text)
	case reply.Error, reply.Other:
		c.lastMessage = r.Text
		c.use.fileOpened = c.use.fileOpened || announcesFile(r)
	case reply.Action:
		c.takeAction(r.Text)
	case reply.EarlyParser:
		c.emergencyParser = true
	}
	if r.Firmware != "" && !c.firmware.Known {
		c.firmware = recognise(r.Firmware)
		c.isKlipper = c.runs(gcode.Klipper)
		c.window.lossless = c.isKlipper
		c.profile.Model = modelIn(r.Text)
		c.extruders = extrudersIn(r.Text)
	}
	return nil
}

func (c *Conn) acknowledge(withTemperatures bool) {
	if !c.window.ok(withTemperatures) {
		return
	}
	w := &c.wait
	w.progressAt, w.probes = w.heardAt, 0
	w.busy, w.heatWait = false, false
	w.lastProbeAt = time.Time{}
	c.heatWaitOpen = c.heatWaitOpen && !withTemperatures
}

// hearReport takes temperatures that came without an "ok".
func (c *Conn) hearReport(r reply.Reply) {
	w := &c.wait
	// Firmware that gives M105 no "ok" shows that by answering the first poll and its probe alike.
	if c.identifying && w.reported && w.probed && !r.Heating && !c.isKlipper && !c.window.temperaturesInOK {
		c.pollsLackOK = true
	}
	w.reported = true
	switch {
	case r.Heating, c.isKlipper: // Klipper reports only while it waits for heat
		w.progressAt = w.heardAt
		w.busy, w.heatWait = true, true
	case c.pollsLackOK && w.class == quick:
		c.acknowledge(true)
	case c.isWarming() || w.class == heating:
		w.heatingAt = w.heardAt
	case !slices.ContainsFunc(r.Heaters, lacksTarget):
		c.heatWaitOpen = false
	}
}

// hearIdle takes "wait", which means that no line is queued. Some firmware also
// says it all through a wait for heat, which it may even have acknowledged.
func (c *Conn) hearIdle() error {
	w := &c.wait
	sinceSent := w.heardAt.Sub(w.sentAt)
	switch {
	case c.window.acked == c.window.next || sinceSent <= idleLag:
		return nil
	case c.heatWaitOpen && sinceSent < longestHeating:
		w.heatingAt = w.heardAt
		return nil
	}
	w.class, w.dwell = quick, 0
	w.busy = false
	return c.probe()
}

func (c *Conn) isWarming() bool {
	return slices.ContainsFunc(c.heaters, func(h reply.Heater) bool { return h.ActualC < h.TargetC-warmEnoughC })
}

// explainHalt gathers the lines around a halt: Marlin names the cause before it, and the MK3 after it.
func (c *Conn) explainHalt(halt string) error {
	defer c.clearTargets()
	if strings.HasPrefix(halt, klipperState) {
		return c.explainKlipperHalt(halt)
	}
	words := []string{c.lastMessage, halt}
	deadline := time.Now().Add(haltCauseWait)
	for time.Now().Before(deadline) && len(words) < 4 {
		r, _, err := c.port.read(deadline)
		if err != nil {
			break
		}
		if r.Kind == reply.Error || r.Kind == reply.Failed || r.Kind == reply.Halted {
			words = append(words, r.Text)
		}
	}
	return haltedBy(strings.Join(slices.DeleteFunc(words, func(s string) bool { return s == "" }), "; "))
}

func (c *Conn) clearTargets() {
	for i := range c.heaters {
		c.heaters[i].TargetC = 0
	}
}

func lacksTarget(h reply.Heater) bool { return !h.HasTarget }

func indexOfHeater(heaters []reply.Heater, h reply.Heater) int {
	return slices.IndexFunc(heaters, func(k reply.Heater) bool { return k.Letter == h.Letter && k.Index == h.Index })
}

// takeHeaters keeps the known targets through reports that have none.
func (c *Conn) takeHeaters(report []reply.Heater) {
	defer c.publish()
	if !slices.ContainsFunc(report, lacksTarget) {
		c.heaters = report
		c.reports++
		c.ignoreFans()
		return
	}
	for _, h := range report {
		i := indexOfHeater(c.heaters, h)
		if i >= 0 {
			c.heaters[i].ActualC = h.ActualC
		}
	}
}
