package host

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// toolMap turns the file's tool numbers into the printer's.
type toolMap map[int]int

// apply returns the command as the printer should get it, or nil to leave it out.
func (m toolMap) apply(command []byte, family gcode.Firmware) []byte {
	if len(m) == 0 {
		return command
	}
	// In single-filament mode an MMU asks a person for the slot, with Tx or T?, and
	// feeds it to the nozzle with Tc. Here the slot has been chosen already.
	if tool, ok := m[0]; ok && len(command) == 2 && command[0] == 'T' {
		switch command[1] | 0x20 {
		case 'x':
			return nil
		case 'c', '?':
			return fmt.Appendf(nil, "T%d", tool)
		}
	}
	at := toolWordAt(command, family)
	if at < 0 {
		return command
	}
	digits := command[at+1:]
	rest := bytes.TrimLeft(digits, "0123456789")
	from, ok := gcode.Word(command[at:], command[at])
	if !ok || len(rest) == len(digits) {
		return command
	}
	to, mapped := m[int(min(from, gcode.MaxTools))]
	switch {
	case mapped && to != int(from):
		return slices.Concat(command[:at+1], fmt.Append(nil, to), rest)
	case !mapped && m.takes(from):
		// The file only mentions this tool, and its number now belongs to one in
		// use: "M104 T1 S0" would cool the nozzle that prints.
		return nil
	}
	return command
}

func (m toolMap) takes(tool float64) bool {
	for _, to := range m {
		if float64(to) == tool {
			return true
		}
	}
	return false
}

// toolWordAt is the place of the letter before a command's tool number, or -1.
func toolWordAt(command []byte, family gcode.Firmware) int {
	letter, number, args := gcode.Code(command)
	duet := family == gcode.RepRapFirmware
	var word byte
	switch {
	case letter == 'T':
		return 0
	case duet && (letter == 'G' && number == 10 && !bytes.Contains(args, []byte("L2")) || letter == 'M' && (number == 116 || number == 568)):
		word = 'P'
	case letter != 'M':
		return -1
	case duet && (number == 221 || number == 572):
		word = 'D'
	case slices.Contains([]int{104, 109, 200, 218, 221, 600, 701, 702, 900}, number):
		word = 'T'
	default:
		return -1
	}
	if i := bytes.IndexByte(args, word); i >= 0 {
		return len(command) - len(args) + i
	}
	return -1
}
