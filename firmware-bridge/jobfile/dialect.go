package jobfile

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// dialects names the first command that only one firmware can run.
type dialects struct {
	bambu, flashForge, klipper, duet string
	// duetHeat matters only in a file that heats in no other way.
	duetHeat string
}

func (d *dialects) take(c command) {
	var first *string
	switch {
	case c.is('M', 1002) && hasWord(c.args):
		first = &d.bambu
	case c.is('G', 161, 162):
		first = &d.flashForge
	case c.is('M', 98) && bytes.ContainsAny(c.args, `".`):
		first = &d.duet
	case heatsDuetTool(c):
		first = &d.duetHeat
	case isNeededMacro(c):
		first = &d.klipper
	default:
		return
	}
	if *first == "" {
		*first = name(cmp.Or(c.macro, fmt.Sprintf("%c%d", c.letter, c.number)))
	}
}

// isNeededMacro reports whether a command is one of Klipper's that a print depends on.
// Other firmware passes over it, and would print unhomed, cold or without a pause.
func isNeededMacro(c command) bool {
	// Stray text has no letter and number either, and RepRapFirmware's "var x=1" has an equals sign.
	switch c.macro {
	case "", "VAR", "SET", "GLOBAL", "IF", "ELIF", "WHILE", "ECHO":
		return false
	case "PAUSE":
		return true
	}
	looksLikeMacro := strings.Contains(c.macro, "_") || bytes.Contains(c.args, []byte{'='})
	return looksLikeMacro && !isOptionalMacro(c.macro)
}

// isOptionalMacro knows the commands that label, show or tune, and that a print can do without.
func isOptionalMacro(name string) bool {
	const optional = "EXCLUDE_OBJECT DEFINE_OBJECT START_CURRENT_OBJECT END_CURRENT_OBJECT TIMELAPSE_ HYPERLAPSE " +
		"SET_PRINT_STATS_INFO SET_DISPLAY_TEXT SET_PRESSURE_ADVANCE SET_VELOCITY_LIMIT SET_INPUT_SHAPER " +
		"SET_LED SET_ACTIVE_SPOOL RESPOND STATUS_"
	for start := range strings.FieldsSeq(optional) {
		if strings.HasPrefix(name, start) {
			return true
		}
	}
	return false
}

// dialect gives the only firmware that can run the file, if there is one, and a clause that says why.
func (s *survey) dialect() (dialect, why string) {
	d, flavour := s.dialects, s.stated.flavour
	switch {
	case d.bambu != "":
		return suit.Bambu, "the file's " + d.bambu + " is a command of Bambu Lab's firmware"
	case strings.HasPrefix(strings.ToLower(s.stated.target.model), "bambu"):
		return suit.Bambu, "the file is for Bambu Lab's firmware"
	case flavour == "griffin" || flavour == "cheetah":
		return suit.Griffin, "the file leaves homing and heating to UltiMaker's Griffin firmware"
	case flavour == "ultigcode" && !s.heat.plainly:
		return suit.UltiGCode, "the file leaves homing and heating to an Ultimaker 2 that reads it from its card"
	case d.flashForge != "":
		return suit.FlashForge, "the file's " + d.flashForge + " homes only on FlashForge's or MakerBot's firmware"
	case d.klipper != "":
		return suit.Klipper, "the file's " + d.klipper + " is a command that only Klipper runs"
	case d.duet != "":
		return suit.RepRapFirmware, "the file's " + d.duet + " calls a macro that only RepRapFirmware runs"
	case d.duetHeat != "" && !s.heat.plainly:
		return suit.RepRapFirmware, "the file's " + d.duetHeat + " heats only on RepRapFirmware"
	}
	return "", ""
}

// unfitReasons says, by firmware, why it cannot take the file.
func (s *survey) unfitReasons() map[string]string {
	var reasons map[string]string
	dialect, why := s.dialect()
	for _, f := range gcode.Firmwares() {
		switch {
		case s.unfit[f] != nil:
			reasons = put(reasons, f.Key(), s.unfit[f].Error())
		case dialect != "" && dialect != f.Key():
			reasons = put(reasons, f.Key(), why+": slice it for a printer that runs "+f.String())
		}
	}
	return reasons
}
