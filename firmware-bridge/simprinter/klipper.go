package simprinter

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	klipperIdleLimit = 10 * time.Minute
	klipperMaxC      = 300
	klipperMaxMM     = 1000
	sensorName       = "runout"
)

// klipperState is what Klipper keeps from one job to the next.
type klipperState struct {
	idleLimit           time.Duration
	timedOut, motorsOff bool
	pausedAt            *[3]float64 // where a resume goes back to
	hasMoved            bool
	sensorEmpty         bool
	object              string // the one being printed
	excluded            []string
}

func (k *klipperState) skipsObject() bool { return slices.Contains(k.excluded, k.object) }

// runMacro runs one of Klipper's named commands. Those that it does not list here do nothing.
func (m *machine) runMacro(command []byte) {
	words := strings.Fields(strings.ToUpper(string(command)))
	if len(words) == 0 {
		return
	}
	k := &m.klipper
	switch words[0] {
	case "STATUS":
		m.say("// Klipper state: Ready")
	case "TURN_OFF_HEATERS":
		m.turnOffHeaters()
	case "PAUSE":
		m.pause()
	case "RESUME":
		m.resumeKlipper()
	case "CLEAR_PAUSE":
		m.paused = false
	case "SET_IDLE_TIMEOUT":
		seconds, err := strconv.ParseFloat(parameter(words, "TIMEOUT"), 64)
		if err == nil {
			k.idleLimit = realSeconds(seconds)
		}
		m.say(fmt.Sprintf("// idle_timeout: Timeout set to %.2f s", k.idleLimit.Seconds()))
	case "QUERY_FILAMENT_SENSOR":
		m.querySensor(command, parameter(words, "SENSOR"))
	case "EXCLUDE_OBJECT":
		k.excluded = append(k.excluded, parameter(words, "NAME"))
		m.say("// Excluding object " + parameter(words, "NAME"))
	case "EXCLUDE_OBJECT_START":
		k.object = parameter(words, "NAME")
	case "EXCLUDE_OBJECT_END":
		k.object = ""
	case "EXCLUDE_OBJECT_DEFINE":
		if parameter(words, "RESET") != "" {
			k.object, k.excluded = "", nil
		}
	case "RESPOND":
		_, text, _ := strings.Cut(string(command), "MSG=")
		prefix := "echo: "
		if parameter(words, "TYPE") == "ERROR" {
			prefix = "!! "
		}
		m.say(prefix + strings.Trim(text, `"`))
	}
}

func parameter(words []string, key string) string {
	for _, word := range words {
		value, found := strings.CutPrefix(word, key+"=")
		if found {
			return value
		}
	}
	return ""
}

// resumeKlipper refuses as the common RESUME macros do.
func (m *machine) resumeKlipper() {
	switch {
	case !m.paused:
		m.say("// Print is not paused, resume aborted")
	case m.klipper.sensorEmpty:
		m.say(`!! Resume aborted: the sensor detects no filament`)
	case m.actualC(m.nozzle(m.meter.Tool)) < m.coldC:
		m.say(`!! Resume aborted: the extruder is not hot enough`)
	case m.klipper.motorsOff:
		m.say("!! Must home axis first: 0.000 0.000 0.000 [0.000]")
	default:
		m.resume()
	}
}

func (m *machine) querySensor(command []byte, name string) {
	switch {
	case !m.opts.Sensor:
		m.unknown(command)
	case !strings.EqualFold(name, sensorName):
		m.say(fmt.Sprintf("!! The value '%s' is not valid for SENSOR. Options: '%s'", name, sensorName))
	case m.klipper.sensorEmpty:
		m.say("// Filament Sensor " + sensorName + ": filament not detected")
	default:
		m.say("// Filament Sensor " + sensorName + ": filament detected")
	}
}

// timeOut is Klipper's idle_timeout. Until the next homing, the axes refuse to move.
func (m *machine) timeOut() {
	m.turnOffHeaters()
	m.klipper.timedOut, m.klipper.motorsOff = true, m.klipper.hasMoved
}

// refusesMove answers a move that Klipper would not make.
func (m *machine) refusesMove(args []byte) bool {
	for _, axis := range []byte("XYZ") {
		to, moves := gcode.Word(args, axis)
		switch {
		case !moves:
		case m.klipper.motorsOff:
			m.say("!! Must home axis first: 0.000 0.000 0.000 [0.000]")
			return true
		case to > klipperMaxMM:
			m.say(fmt.Sprintf("!! Move out of range: %.3f 0.000 0.000 [0.000]", to))
			return true
		}
	}
	m.klipper.hasMoved = true
	return false
}

// sayShutdown is Klipper's answer to nearly every command after a shutdown.
func (m *machine) sayShutdown() {
	m.say("// " + m.haltCause)
	m.say("// Once the cause is corrected, use FIRMWARE_RESTART.\n// Printer is shutdown\n// Klipper state: Not ready")
	m.say("!! " + m.haltCause)
}
