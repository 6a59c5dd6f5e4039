package simprinter

import (
	"fmt"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const feedingSeconds = 3 // to load, unload or purge

// snapshot is the meter before a numbered line ran.
type snapshot struct {
	line  int
	meter gcode.Meter
}

// runPause is the commands that involve a person.
func (m *machine) runPause(command []byte, number int) {
	switch {
	case number == 76 && m.extras(), number == 601 && m.is(gcode.Buddy):
		m.say("//action:pause")
	case number == 601 && m.is(gcode.MK3):
		m.say("//action:paused")
	case number == 602 && m.is(gcode.MK3):
		m.say("//action:resumed")
	case number > 1 && number != 600 && number != 701 && number != 702:
	case !m.profile.changesFilament:
		m.unknown(command)
	case number == 600:
		m.changeFilament("")
	case number == 701:
		m.load()
	case number == 702:
		m.work(feedingSeconds)
	default:
		m.ask(fmt.Sprintf("M%d Stop", number), "Continue")
	}
}

func (m *machine) runOut() {
	m.ranOut = false
	switch {
	case m.extras():
		m.changeFilament(" filament_runout 0")
	case m.is(gcode.MK3):
		m.dropPlannedMoves()
		m.changeFilament("")
	}
	m.busy = ""
}

// dropPlannedMoves is the MK3 taking back lines that it has acknowledged.
func (m *machine) dropPlannedMoves() {
	if len(m.undoable) > 0 {
		oldest := m.undoable[0]
		for tool, mm := range m.meter.NetMM {
			if back := oldest.meter.NetMM[tool] - mm; back != 0 && m.opts.OnExtrude != nil {
				m.opts.OnExtrude(tool, back)
			}
		}
		m.meter, m.lastLine = oldest.meter, oldest.line-1
	}
	m.unread, m.queue, m.planned, m.undoable = nil, nil, nil, nil
	m.say(fmt.Sprintf("Resend: %d\nok", m.lastLine+1))
}

// changeFilament feeds the inactivity timer while it waits, which M0 does not.
func (m *machine) changeFilament(reason string) {
	m.parked = true
	defer func() { m.parked = false }()
	m.tellHost("//action:paused" + reason)
	m.prompt("Pause", "Dismiss")
	if !m.work(feedingSeconds) {
		return
	}
	m.tellHost("echo:Insert filament and send M108")
	if m.ask("Nozzle Parked", "Continue") && m.load() {
		m.sayHeating()
		m.tellHost("//action:resumed")
		m.prompt("Resuming", "Dismiss")
	}
}

func (m *machine) load() bool {
	for again := true; again; again = m.purgeMore {
		m.purgeMore = false
		if !m.work(feedingSeconds) || m.extras() && !m.ask("Paused", "PurgeMore", "Continue") {
			return false
		}
	}
	m.tellHost("//action:prompt_end")
	return true
}

// ask waits for a person.
func (m *machine) ask(text string, buttons ...string) bool {
	m.prompt(text, buttons...)
	for m.awaitsPerson = true; m.awaitsPerson; {
		if m.parked {
			m.restartIdleTimer(time.Now())
		}
		if !m.block(busyOnPerson, time.Now().Add(time.Second), func() bool { return m.awaitsPerson }) {
			return false
		}
	}
	return true
}

func (m *machine) prompt(text string, buttons ...string) {
	m.tellHost("//action:prompt_end\n//action:prompt_begin " + text)
	for _, button := range buttons {
		m.tellHost("//action:prompt_button " + button)
	}
	m.tellHost("//action:prompt_show")
}

func (m *machine) tellHost(text string) {
	if m.extras() {
		m.say(text)
	}
}
