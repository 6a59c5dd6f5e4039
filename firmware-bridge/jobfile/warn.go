package jobfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// disagree passes over a purge line, a last retraction and a flow of 95%.
func disagree(aMM, bMM float64) bool {
	return math.Abs(aMM-bMM) > max(10, 0.1*min(aMM, bMM))
}

func (s *survey) warnings(info Info, f gcode.Firmware, cut string) []string {
	warnings := []string{}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if cut != "" {
		warnings = append(warnings, cut)
	}
	hasMoves := slices.ContainsFunc(info.Tools, func(t Tool) bool { return t.MovesMM > 0 })
	if !hasMoves {
		warn("The file states amounts of filament but has no moves that use any, so it cannot be printed.")
	}
	for _, t := range info.Tools {
		if hasMoves && t.StatedMM > 0 && disagree(t.StatedMM, t.MovesMM) {
			warn("Tool %d: the slicer states %.0f mm but the moves feed %.0f mm, so the larger is used.", t.Tool, t.StatedMM, t.MovesMM)
		}
	}
	if s.stated.slicer != "" && !slices.ContainsFunc(info.Tools, func(t Tool) bool { return t.StatedMM > 0 }) {
		warn("The slicer's own total is missing, so only the moves were added up.")
	}
	others := s.otherReadings(f)
	if others != "" {
		warn("Firmware differs on this file's moves, which feed %.0f mm on %v but %s: check its G90, G91, M82, M83 and M200.", sum(s.movesMM(f)), f, others)
	}
	if s.changes.count > maxChanges {
		warn("The file has %d filament changes, and those after the first %d are counted with the reel before them.", s.changes.count, maxChanges)
	}
	if s.takenAsRelative {
		warn("E is relative and the file has no M83: check that a start macro or the printer sets it.")
	}
	if s.byVolume() {
		warn("E is a volume and the file has no M200, so a printer may feed several times too much: add M200 with the diameter to the start code.")
	}
	d := s.oddities[leftOut]
	if d.count > 0 {
		warn("Text that is not G-code is left out, on %s%s.", d.first, andMore(d.count))
	}
	d = s.oddities[unreadMove]
	if d.count > 0 {
		warn("A move holds a placeholder, an expression or a list, on %s%s: check that the printer reads it.", d.first, andMore(d.count))
	}
	return warnings
}

// otherReadings lists the firmware that would feed a different length.
func (s *survey) otherReadings(f gcode.Firmware) string {
	var readings []string
	for _, other := range gcode.Firmwares() {
		mm := sum(s.movesMM(other))
		if disagree(mm, sum(s.movesMM(f))) {
			readings = append(readings, fmt.Sprintf("%.0f mm on %v", mm, other))
		}
	}
	return strings.Join(readings, ", ")
}

func andMore(count int) string {
	if count == 1 {
		return ""
	}
	return fmt.Sprintf(" and %d more", count-1)
}
