package simprinter

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// lastKnownM bounds the M codes that are taken without a word.
const lastKnownM = 999

// execute runs a command to its end, and returns the text that follows its "ok".
func (m *machine) execute(command []byte) (answer string) {
	letter, number, args := gcode.Code(command)
	if m.halted && (letter != 'M' || number != 105 && number != 110 && number != 115) {
		m.sayShutdown()
		return ""
	}
	if m.opts.OnCommand != nil {
		m.opts.OnCommand(command)
	}
	name, _, _ := bytes.Cut(command, []byte{' '})
	if slices.Contains(m.opts.Lacks, string(name)) {
		m.unknown(command)
		return ""
	}
	if letter == 0 && m.is(gcode.Klipper) {
		m.extrude(command)
		m.runMacro(command)
		return ""
	}
	if m.is(gcode.Klipper) && letter == 'G' && number <= 3 && m.refusesMove(args) {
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
	name, _, _ := bytes.Cut(command, []byte{' '})
	letter, _, _ := gcode.Code(command)
	switch {
	case m.is(gcode.Klipper):
		m.say(`// Unknown command:"` + string(name) + `"`)
	case m.is(gcode.RepRapFirmware) && letter == 0:
		m.say("Error: Bad command: " + string(command))
	case m.is(gcode.RepRapFirmware):
		m.say("Warning: " + string(name) + ": Command is not supported")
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
		n, renumbers := gcode.Word(args, 'N')
		if renumbers {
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
			if m.opts.Version == "" || m.opts.Version >= "2.0.2" {
				m.restartIdleTimer(time.Now())
			}
		}
	case 112:
		m.stop() // RepRapFirmware takes it from USB only in its turn
	case 113:
		m.runKeepalive(command, args)
	case 27, 208, 211, 862:
		m.describe(number, args)
	case 410:
		if !m.extras() { // an emergency parser has acted on it already
			m.abandonMoves()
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

// runKeepalive is M113, which sets or reports how often "busy" is said.
func (m *machine) runKeepalive(command, args []byte) {
	seconds, sets := gcode.Word(args, 'S')
	switch {
	case !m.profile.keepalive:
		m.unknown(command)
	case sets:
		m.busyEvery = realSeconds(seconds)
	default:
		m.say(fmt.Sprintf("echo:M113 S%.0f", m.busyEvery.Seconds()))
	}
}

// describe answers the questions about a printer's file, size and nozzle.
func (m *machine) describe(number int, args []byte) {
	size := m.opts.VolumeMM
	asksSize := size[0] > 0 && len(args) == 0
	asksNozzle := m.opts.NozzleMM > 0 && string(args) == ".1 Q"
	switch {
	case number == 27 && m.printsFile:
		m.say("SD printing byte 100/1000")
	case number == 27:
		m.say("Not SD printing")
	case number == 211 && asksSize && m.is(gcode.Marlin):
		m.say(fmt.Sprintf("  M211 S1 ; ON\n  Min:  X0.00 Y0.00 Z0.00   Max:  X%.2f Y%.2f Z%.2f", size[0], size[1], size[2]))
	case number == 208 && asksSize && m.is(gcode.RepRapFirmware):
		m.say(fmt.Sprintf("Axis limits X0.0:%.1f, Y0.0:%.1f, Z0.0:%.1f", size[0], size[1], size[2]))
	case number == 862 && asksNozzle && m.is(gcode.MK3):
		m.say(fmt.Sprintf("%.2f", m.opts.NozzleMM))
	case number == 862 && asksNozzle && m.is(gcode.Buddy):
		m.say(fmt.Sprintf("echo:  M862.1 T0 P%.2f A0 F0", m.opts.NozzleMM))
	}
}
