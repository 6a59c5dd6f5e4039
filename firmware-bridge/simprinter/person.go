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
	if m.runOwnPause(number) {
		return
	}
	switch {
	case (number == 701 || number == 702) && m.is(gcode.RepRapFirmware):
		m.work(feedingSeconds)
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

// runOwnPause reports whether a command is about a pause that does not block.
func (m *machine) runOwnPause(number int) bool {
	isPause := number <= 1 || number == 226 || number == 600 || number == 601
	switch {
	case isPause && m.is(gcode.RepRapFirmware):
		m.say(fmt.Sprintf("Error: M%d: Pause command may only be used within a file being printed", number))
	case number == 76 && m.extras():
		m.say("//action:pause")
	case number == 600 && m.opts.Extras && m.is(gcode.Klipper):
		m.pause()
	case number == 601 && (m.is(gcode.MK3) || m.is(gcode.Buddy)):
		m.pause()
	case number == 602 && m.paused:
		m.resume()
	case number == 603 && m.is(gcode.MK3), number == 604 && m.is(gcode.Buddy):
		m.paused = false
	default:
		return false
	}
	return true
}

// pause is the firmware's own. It goes on taking commands, and would make any move that it is sent.
func (m *machine) pause() {
	switch {
	case m.paused:
	case m.is(gcode.Klipper):
		m.klipper.pausedAt = new(m.position)
		m.say("// action:paused")
	case m.is(gcode.Buddy):
		m.say("//action:pause")
	default:
		m.say("//action:paused")
	}
	m.paused = true
}

func (m *machine) resume() {
	switch {
	case m.is(gcode.Klipper):
		if m.klipper.pausedAt != nil {
			m.position = *m.klipper.pausedAt
		}
		m.say("// action:resumed")
	case m.is(gcode.Buddy):
		m.say("//action:resume")
	default:
		m.say("//action:resumed")
	}
	m.paused = false
}

func (m *machine) press() {
	m.awaitsPerson, m.klipper.sensorEmpty = false, false
	if m.paused {
		m.resume()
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
	case !m.opts.Sensor:
	case m.is(gcode.Marlin):
		m.say("//action:filament_runout T0\n//action:pause filament_runout 0")
	case m.is(gcode.Buddy):
		m.changeFilament("")
	case m.is(gcode.Klipper):
		m.pause()
		// Its sensor tells the host first, and parks once the line in flight has run.
		m.klipper.sensorEmpty, m.klipper.pausedAt = true, nil
	}
	m.busy = ""
}

// dropPlannedMoves is the MK3 taking back lines that it has acknowledged.
func (m *machine) dropPlannedMoves() {
	if len(m.undoable) > 0 {
		oldest := m.undoable[0]
		for tool, mm := range m.meter.NetMM {
			back := oldest.meter.NetMM[tool] - mm
			if back != 0 && m.opts.OnExtrude != nil {
				m.opts.OnExtrude(tool, back)
			}
		}
		m.meter, m.lastLine = oldest.meter, oldest.line-1
	}
	m.unread, m.queue = nil, nil
	m.planned, m.undoable = nil, nil
	m.say(fmt.Sprintf("Resend: %d\nok", m.lastLine+1))
}

// changeFilament feeds the inactivity timer while it waits, which M0 does not.
func (m *machine) changeFilament(reason string) {
	m.parked = true
	defer func() { m.parked = false }()
	m.tellHost("//action:paused" + reason)
	m.prompt("Pause", "Dismiss")
	if !m.finishMoves() || !m.work(feedingSeconds) {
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
