package jobfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// isEndCode reports whether a command is one that shuts a printer down.
func isEndCode(c command, tool int) bool {
	switch {
	case c.letter == 0:
		parts := strings.Split(c.macro, "_")
		saysEnd := slices.Contains(parts, "END") || slices.Contains(parts, "FINISH")
		endsOnlyAPart := c.macro == "EXCLUDE_OBJECT_END" || strings.Contains(c.macro, "LAYER")
		return c.macro == "TURN_OFF_HEATERS" || saysEnd && !endsOnlyAPart
	case c.is('M', 104):
		// An idle tool may be turned off at any time.
		targetC, given := gcode.Word(c.args, 'S')
		named, isNamed := gcode.Word(c.args, 'T')
		return given && targetC == 0 && (!isNamed || named == float64(tool))
	}
	return c.is('M', 81) || c.is('M', 18, 84) && len(c.args) == 0
}

// checkWhole refuses a file that has been cut short. Text has no checksum, so it
// goes by what a slicer always writes after the last extrusion. A file from an
// unknown program can only be warned about.
func (s *survey) checkWhole(f gcode.Firmware, statedMM, movesMM float64) (warning string, err error) {
	cut := func(lacks string) error {
		return fmt.Errorf("the file is cut short at line %d, before %s: export or copy it again", s.lines.number, lacks)
	}
	missing := cmp.Or(s.stated.unclosed[:]...)
	if missing != "" {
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
	case s.heat.plainly:
		return "The file ends without turning off its heaters or motors: check that it is whole.", nil
	}
	return "", nil
}
