package jobfile

import (
	"bytes"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// heat holds the highest temperatures that a file asks for.
type heat struct {
	nozzleC, bedC float64
	// plainly is true once M104 or M109 has heated a nozzle, as all firmware can.
	plainly bool
}

func (h *heat) take(c command) {
	switch {
	case c.is('M', 104, 109):
		h.nozzleC = max(h.nozzleC, targetC(c))
		h.plainly = h.plainly || targetC(c) > 0
	case c.is('M', 140, 190):
		h.bedC = max(h.bedC, targetC(c))
	case heatsDuetTool(c):
		h.nozzleC = max(h.nozzleC, targetC(c))
	case c.macro != "":
		h.takeMacro(c)
	}
}

// targetC reads S, or R, with which a printer waits for cooling as well.
func targetC(c command) float64 {
	s, _ := gcode.Word(c.args, 'S')
	r, _ := gcode.Word(c.args, 'R')
	return max(s, r)
}

// heatsDuetTool reports whether a command sets a tool's temperature as RepRapFirmware does.
func heatsDuetTool(c command) bool {
	setsTool := c.is('M', 568) || c.is('G', 10) && bytes.IndexByte(c.args, 'P') >= 0
	return setsTool && targetC(c) > 0
}

// takeMacro reads Klipper's own command, and the parameters that start macros usually have.
func (h *heat) takeMacro(c command) {
	args := strings.ToUpper(string(c.args))
	for field := range strings.FieldsSeq(args) {
		key, value, _ := strings.Cut(field, "=")
		if key == "TARGET" && c.macro == "SET_HEATER_TEMPERATURE" {
			_, key, _ = strings.Cut(args, "HEATER=")
			key, _, _ = strings.Cut(key, " ")
		}
		key = strings.TrimSuffix(strings.TrimSuffix(key, "TEMPERATURE"), "TEMP")
		switch strings.TrimRight(strings.TrimPrefix(key, "T_"), "_0123456789") {
		case "BED", "HEATER_BED":
			h.bedC = max(h.bedC, number(value))
		case "EXTRUDER", "HOTEND", "NOZZLE":
			h.nozzleC = max(h.nozzleC, number(value))
		}
	}
}
