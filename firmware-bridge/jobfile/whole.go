package jobfile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// isEndCode reports whether a command is one that shuts a printer down.
func isEndCode(command []byte, tool int) bool {
	letter, number, args := gcode.Code(command)
	switch {
	case letter == 0:
		word, _, _ := bytes.Cut(bytes.ToUpper(command), []byte{' '})
		parts := bytes.Split(word, []byte{'_'})
		return string(word) == "TURN_OFF_HEATERS" || string(word) != "EXCLUDE_OBJECT_END" && !bytes.Contains(word, []byte("LAYER")) &&
			slices.ContainsFunc(parts, func(p []byte) bool { return string(p) == "END" || string(p) == "FINISH" })
	case letter != 'M':
		return false
	case number == 104:
		// An idle tool may be turned off at any time.
		targetC, given := gcode.Word(args, 'S')
		named, isNamed := gcode.Word(args, 'T')
		return given && targetC == 0 && (!isNamed || named == float64(tool))
	}
	return number == 81 || (number == 18 || number == 84) && len(args) == 0
}

// checkWhole refuses a file that has been cut short. Text has no checksum, so it
// goes by what a slicer always writes after the last extrusion. A file from an
// unknown program can only be warned about.
func (s *survey) checkWhole(f gcode.Firmware, statedMM, movesMM float64) (warning string, err error) {
	cut := func(lacks string) error {
		return fmt.Errorf("the file is cut short at line %d, before %s: export or copy it again", s.lines.number, lacks)
	}
	if missing := cmp.Or(s.stated.unclosed[:]...); missing != "" {
		return "", cut(fmt.Sprintf("its closing %q", missing))
	}
	// Binary G-code has its totals in front, and may end in any way. Moves that
	// add up to the total, within its rounding, are all there.
	addsUp := math.Abs(statedMM-movesMM) < min(0.02, 1e-4*statedMM)
	fedAt := s.fedAt[f]
	switch {
	case fedAt == 0 && s.stated.slicer != "" && s.endAt == 0 && (s.commands > 0 || statedMM > 0):
		return "", cut("its first layer")
	case fedAt == 0, s.statedAt > fedAt, s.endAt > fedAt, addsUp:
		return "", nil
	case s.stated.slicer != "":
		return "", cut("the ending that " + s.stated.slicer + " writes")
	case s.heats:
		return "The file ends without turning off its heaters or motors: check that it is whole.", nil
	}
	return "", nil
}
