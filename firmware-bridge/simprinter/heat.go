package simprinter

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	roomC                     = 25
	nozzleCPerS, bedCPerS     = 3, 0.8
	closeEnoughC, heatReports = 1, time.Second
)

// heater moves towards its target at a steady rate.
type heater struct {
	cPerS, targetC, fromC float64
	since                 time.Time
}

func (m *machine) newHeaters() []heater {
	nozzles := slices.Repeat([]heater{{cPerS: nozzleCPerS, fromC: roomC}}, max(1, m.opts.Hotends))
	return append(nozzles, heater{cPerS: bedCPerS, fromC: roomC})
}

func (m *machine) bed() int { return len(m.heaters) - 1 }

// nozzle is a tool's heater. Tools beyond the last heater share it, as on an MMU.
func (m *machine) nozzle(tool int) int { return min(max(tool, 0), m.bed()-1) }

func (m *machine) actualC(i int) float64 {
	h := m.heaters[i]
	goalC := max(h.targetC, roomC)
	switch {
	case m.opts.stuckC != 0 && i != m.bed():
		return m.opts.stuckC
	case m.opts.Speed <= 0:
		return goalC
	}
	reachC := h.cPerS * m.opts.Speed * time.Since(h.since).Seconds()
	return min(max(goalC, h.fromC-reachC), h.fromC+reachC)
}

func (m *machine) setTarget(i int, targetC float64) {
	m.heaters[i] = heater{cPerS: m.heaters[i].cPerS, targetC: targetC, fromC: m.actualC(i), since: time.Now()}
	m.printer.heating.Store(slices.ContainsFunc(m.heaters, func(h heater) bool { return h.targetC > 0 }))
}

func (m *machine) turnOffHeaters() {
	for i := range m.heaters {
		m.setTarget(i, 0)
	}
}

// heat is M104, M109, M140 and M190. With R they also wait for cooling.
func (m *machine) heat(number int, args []byte) {
	i := m.nozzle(m.meter.Tool)
	tool, namesTool := gcode.Word(args, 'T')
	if number == 140 || number == 190 {
		i = m.bed()
	} else if namesTool {
		i = m.nozzle(int(tool))
	}
	targetC, cools := gcode.Word(args, 'R')
	s, heats := gcode.Word(args, 'S')
	if heats {
		targetC, cools = s, false
	} else if !cools {
		return
	}
	if m.is(gcode.Klipper) && targetC > klipperMaxC {
		m.say(fmt.Sprintf("!! Requested temperature (%.1f) out of range (0.0:%d.0)", targetC, klipperMaxC))
		return
	}
	m.setTarget(i, targetC)
	if !m.is(gcode.Marlin) {
		m.restartIdleTimer(time.Now())
	}
	m.awaitsHeat = number == 109 || number == 190
	for m.awaitsHeat {
		gapC := max(targetC, roomC) - m.actualC(i)
		if cools {
			gapC = math.Abs(gapC)
		}
		if gapC <= closeEnoughC {
			return
		}
		m.sayHeating()
		m.restartIdleTimer(time.Now())
		if !m.block(busyWorking, time.Now().Add(heatReports), func() bool { return m.awaitsHeat }) {
			return
		}
	}
}

func (m *machine) sayHeating() {
	switch {
	case m.is(gcode.MK3):
		m.say(fmt.Sprintf("T:%.1f E:0 B:%.1f", m.actualC(0), m.actualC(m.bed())))
	case m.profile.keepalive:
		m.say(" " + m.temperatures() + " W:?")
	default:
		m.say(m.temperatures())
	}
}

func (m *machine) temperatures() string {
	var parts []string
	add := func(name string, i int) {
		parts = append(parts, fmt.Sprintf("%s:%.2f /%.2f", name, m.actualC(i), m.heaters[i].targetC))
	}
	if !m.is(gcode.Klipper) {
		add("T", m.nozzle(m.meter.Tool))
	}
	add("B", m.bed())
	if m.opts.FanTargetC > 0 {
		parts = append(parts, fmt.Sprintf("C:29.9 /%.1f", m.opts.FanTargetC))
	}
	if m.bed() > 1 || !m.is(gcode.Marlin) && !m.is(gcode.Buddy) {
		for i := range m.bed() {
			add(fmt.Sprint("T", i), i)
		}
	}
	if m.profile.checksNumbers {
		parts = append(parts, "@:0 B@:0")
	}
	if m.is(gcode.MK3) {
		parts = append(parts, "P:25.0 A:30.0")
	}
	return strings.Join(parts, " ")
}
