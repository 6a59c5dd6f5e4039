package host

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// callsCommandUnknown reports whether an "Unknown command" line is about that
// command. It may be about another client's, or about a line that has lost its N.
func callsCommandUnknown(text string, command []byte) bool {
	name := nameOf(command)
	text = strings.ToUpper(text) + " "
	quotings := []string{`"` + name + `"`, `"` + name + " ", " " + name + ":", "CODE: " + name + " ", "COMMAND: " + name + " "}
	return slices.ContainsFunc(quotings, func(quoted string) bool { return strings.Contains(text, quoted) })
}

// judgeUnknown decides what follows from a command of the job's that the firmware lacks.
func (r *run) judgeUnknown(command []byte) error {
	name := nameOf(command)
	switch {
	case classOf(command) >= userWait || name == "PAUSE":
		if r.Unattended {
			r.warnOfLackingPause(name)
		} else {
			r.askForPause(name)
		}
	case r.isEssential(command):
		return errLacks(name)
	case isCosmetic(command):
	default:
		if classOf(command) == macro && r.unknownMacro == "" {
			r.unknownMacro = name
		}
		r.warn(fmt.Sprintf("The firmware does not know %.40s, so the print goes on without it.", name))
	}
	return nil
}

func errLacks(name string) error {
	return fmt.Errorf("the firmware does not know %.40s, which the print needs: slice the file for this printer, or add that command to it", name)
}

// isEssential reports whether a print would go wrong without a command.
func (r *run) isEssential(command []byte) bool {
	letter, number, args := gcode.Code(command)
	s, _ := gcode.Word(args, 'S')
	diameter, _ := gcode.Word(args, 'D')
	switch letter {
	case 'T':
		return number > 0 && number < gcode.MaxTools
	case 'G':
		return isMove(command) || hasCode(command, 'G', 20, 28, 90, 91, 92)
	case 'M':
		return hasCode(command, 'M', 82, 83, 104, 109) || number == 200 && diameter > 0 || number == 605 && s >= 2
	}
	name := nameOf(command)
	words := strings.Split(name, "_")
	startsPrint := classOf(command) == macro && (slices.Contains(words, "START") || slices.Contains(words, "BEGIN"))
	return name == "ACTIVATE_EXTRUDER" || startsPrint && !r.loaded && !r.homed
}

// isCosmetic reports whether a command only shows something, or selects the one tool that there is.
func isCosmetic(command []byte) bool {
	return hasCode(command, 'M', 73, 117, 300) || hasCode(command, 'T', 0)
}

func (r *run) askForPause(name string) {
	r.c.prompts.askedPause = "The file asks for a pause or a filament change (" + name + "): do it by hand, then resume."
}

func (r *run) warnOfLackingPause(name string) {
	if name == "" {
		name = "a reel change"
	}
	r.warn("The print should pause for " + name + ", which this firmware cannot do alone, so it goes on.")
}

// checkToolExists is for a Marlin with one extruder, which takes any tool without
// a word. That is no reason to fail: a mixing nozzle has tools of that kind.
func (r *run) checkToolExists(tool int) {
	if r.c.runs(gcode.Marlin) && r.c.extruders == 1 && tool > 0 && tool < gcode.MaxTools {
		r.warn(fmt.Sprintf("The print selects tool %d, but the printer says that it has one extruder: check which reel it is using.", tool))
	}
}
