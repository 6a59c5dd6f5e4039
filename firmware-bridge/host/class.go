package host

import (
	"bytes"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// commandClass groups commands by how long they may take. The order is from short to long.
type commandClass int

const (
	quick          commandClass = iota
	heating                     // M108 may end it
	homing                      // or another short task
	probing                     // or another long one
	macro                       // it may do anything
	userWait                    // M108 may end it
	filamentChange              // also up to a person
)

func classOf(command []byte) commandClass {
	letter, number, _ := gcode.Code(command)
	switch letter {
	case 'G':
		switch number {
		case 12, 27, 28, 30:
			return homing
		case 26, 29, 32, 33, 34, 35, 75, 76, 80, 425:
			return probing
		}
	case 'M':
		switch number {
		case 109, 116, 190, 191, 192:
			return heating
		case 48, 303, 306, 310, 702, 704, 705, 706, 709, 860:
			return probing
		case 98:
			return macro
		case 0, 1, 226, 291:
			return userWait
		case 25, 125, 600, 601, 602, 701:
			return filamentChange
		}
	case 'T':
		return probing
	case 0:
		if !isKlipperSetting(command) {
			return macro
		}
	}
	return quick
}

// isKlipperSetting reports whether a named command only sets a value. Slicers write these throughout a file.
func isKlipperSetting(command []byte) bool {
	switch nameOf(command) {
	case "EXCLUDE_OBJECT_DEFINE", "EXCLUDE_OBJECT_START", "EXCLUDE_OBJECT_END",
		"SET_VELOCITY_LIMIT", "SET_PRESSURE_ADVANCE", "SET_RETRACTION", "SET_FAN_SPEED":
		return true
	}
	return false
}

// nameOf is a command's first word, in upper case.
func nameOf(command []byte) string {
	name, _, _ := bytes.Cut(command, []byte{' '})
	return string(bytes.ToUpper(name))
}

// hasCode reports whether a command has that letter and one of those numbers.
func hasCode(command []byte, letter byte, numbers ...int) bool {
	hasLetter, number, _ := gcode.Code(command)
	return hasLetter == letter && slices.Contains(numbers, number)
}

func isMove(command []byte) bool { return hasCode(command, 'G', 0, 1, 2, 3, 5) }

// isRepeatable reports whether running a command twice in a row is the same as once, on any firmware.
func isRepeatable(command []byte) bool {
	return hasCode(command, 'G', 21, 90, 91, 92) || hasCode(command, 'M', 82, 83, 104, 106, 107, 109, 140, 190, 400)
}

func dwellOf(command []byte) time.Duration {
	letter, number, args := gcode.Code(command)
	if letter != 'G' || number != 4 {
		return 0
	}
	ms, _ := gcode.Word(args, 'P')
	s, _ := gcode.Word(args, 'S')
	return seconds(s + ms/1000)
}
