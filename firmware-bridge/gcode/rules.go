package gcode

import (
	"bytes"
	"math"
)

func (m *Meter) runG(number int, args []byte) (fedMM float64) {
	switch number {
	case 0, 1, 2, 3, 5:
		e, ok := Word(args, 'E')
		if ok {
			return m.Move(e)
		}
	case 10:
		// With P or L it sets a tool's offsets or temperatures instead.
		x := &m.extruders[m.Tool]
		if !x.retracted && !has(args, 'P') && !has(args, 'L') {
			x.retracted, x.retractedMM = true, m.retractMM
			return m.feed(-m.retractMM)
		}
	case 11:
		x := &m.extruders[m.Tool]
		if x.retracted {
			x.retracted = false
			return m.feed(x.retractedMM + m.recoverExtraMM)
		}
	case 20, 21:
		m.inches = number == 20 && (m.Firmware == Marlin || m.Firmware == RepRapFirmware)
	case 90, 91:
		m.relativeAxes = number == 91
		if m.Firmware == Marlin || m.Firmware == Buddy {
			m.relativeE = m.relativeAxes
		}
	case 92:
		e, ok := Word(args, 'E')
		if ok {
			m.position = m.inMM(e)
		} else if m.Firmware == Klipper && !has(args, 'X') && !has(args, 'Y') && !has(args, 'Z') {
			m.position = 0
		}
	}
	return 0
}

func (m *Meter) runM(number int, args []byte) {
	switch {
	case number == 82 || number == 83:
		m.relativeE = number == 83
	case number == 221:
		m.runFlow(args)
	case number == 605:
		m.runDuplicationMode(args)
	case m.Firmware == Klipper: // it has none of the rest
	case number == 200:
		m.runVolumetric(args)
	case number == 207:
		setFrom(&m.retractMM, args, 'S')
		if m.Firmware == RepRapFirmware {
			setFrom(&m.recoverExtraMM, args, 'R')
		}
	case number == 208 && m.Firmware != RepRapFirmware: // there it sets axis limits
		setFrom(&m.recoverExtraMM, args, 'S')
	}
}

func setFrom(value *float64, args []byte, letter byte) {
	v, ok := Word(args, letter)
	if ok {
		*value = v
	}
}

// runFlow is M221. Bambu's "M221 S", with no number, is about endstops.
func (m *Meter) runFlow(args []byte) {
	percent, ok := Word(args, 'S')
	if !ok || percent < 0 {
		return
	}
	letter := byte('T')
	if m.Firmware == RepRapFirmware {
		letter = 'D'
	}
	if m.Firmware == Klipper || m.Firmware == MK3 && !has(args, 'T') {
		m.setFlow(percent)
		return
	}
	x := m.target(args, letter)
	if x != nil {
		x.extraFlow = percent/100 - 1
	}
}

func (m *Meter) setFlow(percent float64) {
	for i := range m.extruders {
		m.extruders[i].extraFlow = percent/100 - 1
	}
}

// runVolumetric is M200, which makes E a volume.
func (m *Meter) runVolumetric(args []byte) {
	x := m.target(args, 'T')
	if x == nil {
		return
	}
	d, given := Word(args, 'D')
	if given {
		m.volumetric = d > 0
	}
	if m.inches {
		d *= mmPerInch
	}
	if d > 0 {
		x.areaMM2 = math.Pi * d * d / 4
		// One diameter serves all tools on an MMU and on RepRapFirmware. Marlin
		// falls back on its built-in one, which is most likely the same.
		for i := range m.extruders {
			other := &m.extruders[i]
			if other.areaMM2 == 0 {
				other.areaMM2 = x.areaMM2
			}
		}
	}
	on, ok := Word(args, 'S')
	if ok && m.Firmware != MK3 && (d > 0 || !given) {
		m.volumetric = on != 0
	}
}

// target is the extruder that a word names, the selected one without that word,
// and nil if it is out of range.
func (m *Meter) target(args []byte, letter byte) *extruder {
	tool, ok := Word(args, letter)
	switch {
	case !ok:
		return &m.extruders[m.Tool]
	case tool < 0 || tool >= MaxTools:
		return nil
	}
	return &m.extruders[int(tool)]
}

// runExtended follows Klipper's own commands. Of saved states it keeps the last.
func (m *Meter) runExtended(command []byte) {
	name, args, _ := bytes.Cut(command, []byte{' '})
	switch {
	case bytes.EqualFold(name, []byte("SAVE_GCODE_STATE")):
		m.saved = m.modes
	case bytes.EqualFold(name, []byte("RESTORE_GCODE_STATE")):
		m.modes = m.saved
	case bytes.EqualFold(name, []byte("SET_RETRACTION")):
		mm, ok := decimal(parameter(args, "RETRACT_LENGTH"))
		if ok {
			m.retractMM = mm
		}
		mm, ok = decimal(parameter(args, "UNRETRACT_EXTRA_LENGTH"))
		if ok {
			m.recoverExtraMM = mm
		}
	case bytes.EqualFold(name, []byte("ACTIVATE_EXTRUDER")):
		tool, ok := klipperTool(parameter(args, "EXTRUDER"))
		if ok {
			m.selectTool(tool)
		}
	default:
		m.runKlipperDuplication(name, args)
	}
}

// parameter finds the value of KEY=value.
func parameter(args []byte, key string) []byte {
	for len(args) > 0 {
		var field []byte
		field, args, _ = bytes.Cut(args, []byte{' '})
		name, value, _ := bytes.Cut(field, []byte{'='})
		if bytes.EqualFold(name, []byte(key)) {
			return value
		}
	}
	return nil
}
