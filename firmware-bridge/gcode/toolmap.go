package gcode

import (
	"bytes"
	"fmt"
	"slices"
)

// ToolMap turns a file's tool numbers into a printer's. An empty one changes nothing.
type ToolMap map[int]int

// Apply returns an upper-case command as the printer should get it, or nil to leave it out.
func (m ToolMap) Apply(command []byte, firmware Firmware) []byte {
	if len(m) == 0 {
		return command
	}
	// In single-filament mode an MMU asks a person for the slot, with Tx or T?, and
	// feeds it to the nozzle with Tc. Here the slot has been chosen already.
	firstTool, mapsFirst := m[0]
	if mapsFirst && len(command) == 2 && command[0] == 'T' {
		switch command[1] | 0x20 {
		case 'x':
			return nil
		case 'c', '?':
			return fmt.Appendf(nil, "T%d", firstTool)
		}
	}
	const activate = "ACTIVATE_EXTRUDER "
	if len(command) > len(activate) && bytes.EqualFold(command[:len(activate)], []byte(activate)) {
		return m.applyToActivation(command)
	}
	at := toolWordAt(command, firmware)
	if at < 0 {
		return command
	}
	digits := command[at+1:]
	rest := bytes.TrimLeft(digits, "0123456789")
	from, ok := Word(command[at:], command[at])
	if !ok || len(rest) == len(digits) {
		return command
	}
	tool := int(min(from, MaxTools))
	to, mapped := m[tool]
	switch {
	case mapped && to != tool:
		return slices.Concat(command[:at+1], fmt.Append(nil, to), rest)
	case !mapped && m.isTarget(tool):
		// The file only mentions this tool, and its number now belongs to one in
		// use: "M104 T1 S0" would cool the nozzle that prints.
		return nil
	}
	return command
}

// applyToActivation maps Klipper's ACTIVATE_EXTRUDER, which names its tool.
func (m ToolMap) applyToActivation(command []byte) []byte {
	from, named := klipperTool(parameter(command, "EXTRUDER"))
	to, mapped := m[from]
	switch {
	case !named || !mapped || to == from:
		return command
	case to == 0:
		return []byte("ACTIVATE_EXTRUDER EXTRUDER=extruder")
	}
	return fmt.Appendf(nil, "ACTIVATE_EXTRUDER EXTRUDER=extruder%d", to)
}

func (m ToolMap) isTarget(tool int) bool {
	for _, to := range m {
		if to == tool {
			return true
		}
	}
	return false
}

// toolWordAt is the place of the letter before a command's tool number, or -1.
func toolWordAt(command []byte, firmware Firmware) int {
	letter, number, args := Code(command)
	isDuet := firmware == RepRapFirmware
	setsTool := letter == 'G' && number == 10 && !bytes.Contains(args, []byte("L2"))
	heatsTool := letter == 'M' && (number == 116 || number == 568)
	var word byte
	switch {
	case letter == 'T':
		return 0
	case isDuet && (setsTool || heatsTool):
		word = 'P'
	case letter != 'M':
		return -1
	case isDuet && (number == 221 || number == 572):
		word = 'D'
	case slices.Contains([]int{104, 109, 200, 218, 221, 600, 701, 702, 900}, number):
		word = 'T'
	default:
		return -1
	}
	i := bytes.IndexByte(args, word)
	if i < 0 {
		return -1
	}
	return len(command) - len(args) + i
}
