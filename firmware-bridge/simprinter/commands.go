package simprinter

import (
	"bytes"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// lastKnownM bounds the M codes that are taken without a word.
const lastKnownM = 999

// execute runs a command to its end, and returns the text that follows its "ok".
func (m *machine) execute(command []byte) (answer string) {
	letter, number, args := gcode.Code(command)
	if m.halted && (letter != 'M' || number != 105 && number != 110 && number != 115) {
		m.say("!! Printer is shutdown")
		return ""
	}
	if m.opts.OnCommand != nil {
		m.opts.OnCommand(command)
	}
	if letter == 0 && m.is(gcode.Klipper) {
		m.extrude(command)
		m.runMacro(command)
		return ""
	}
	if letter == 0 || !bytes.ContainsAny(command[:1], "GMT") && m.profile.checksNumbers || letter == 'M' && number > lastKnownM {
		m.unknown(command)
		return ""
	}
	m.extrude(command)
	switch letter {
	case 'G':
		m.runG(number, args)
	case 'M':
		return m.runM(command, number, args)
	}
	return ""
}

func (m *machine) unknown(command []byte) {
	switch {
	case m.is(gcode.Klipper):
		name, _, _ := bytes.Cut(command, []byte{' '})
		m.say(`// Unknown command:"` + string(name) + `"`)
	case m.is(gcode.RepRapFirmware):
		m.say("Warning: " + string(command) + ": Command is not supported")
	default:
		m.say(`echo:Unknown command: "` + string(command) + `"`)
	}
}

func (m *machine) runM(command []byte, number int, args []byte) (answer string) {
	s, hasS := gcode.Word(args, 'S')
	switch number {
	case 105:
		return m.temperatures()
	case 104, 109, 140, 190:
		m.heat(number, args)
	case 115:
		if m.is(gcode.Klipper) {
			return m.profile.identity
		}
		m.say(m.profile.identity)
	case 110:
		if n, ok := gcode.Word(args, 'N'); ok {
			m.lastLine = int(n)
		} else if m.is(gcode.Marlin) {
			m.say(fmt.Sprint("Line: ", m.lastLine))
		}
	case 114:
		m.sayPosition()
	case 118:
		m.say(string(bytes.TrimSpace(args)))
	case 155:
		m.reportEvery, m.reportAt = realSeconds(s), time.Now().Add(realSeconds(s))
	case 85:
		if hasS && m.is(gcode.Marlin) {
			m.inactivityLimit = realSeconds(s)
			m.restartIdleTimer(time.Now())
		}
	case 302:
		m.coldC = s
	case 400, 18, 84:
		if !hasS {
			m.finishMoves()
		}
	default:
		m.runPause(command, number)
	}
	return ""
}

func (m *machine) runMacro(command []byte) {
	switch string(command) {
	case "TURN_OFF_HEATERS":
		for i := range m.heaters {
			m.setTarget(i, 0)
		}
	case "PAUSE":
		m.say("// action:paused")
	case "RESUME":
		m.say("// action:resumed")
	}
}
