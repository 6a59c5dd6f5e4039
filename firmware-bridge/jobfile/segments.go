package jobfile

import (
	"bytes"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// maxChanges bounds the filament changes that are told apart.
const maxChanges = 1000

// change is a point at which a person changes one tool's filament.
type change struct {
	place, command int
	tool           int
	colour         string
	// slot is the filament that OrcaSlicer's manual tool change asks for, or -1.
	slot int
	// beforeMM is what the tool had used by then, by each firmware's rules.
	beforeMM [firmwares]float64
}

// changes collects a file's filament changes.
type changes struct {
	list  []change
	count int
	// A slicer's note holds for the next pause, until filament is laid again.
	noted       bool
	notedTool   int // -1 if the note names none
	notedColour string
	// With manual tool changes, one tool prints every filament, from firstSlot on.
	manual    bool
	firstSlot int
}

// readNote takes ";COLOR_CHANGE,T0,#FFFFFF" and "; MANUAL_TOOL_CHANGE T1".
func (c *changes) readNote(comment []byte) bool {
	comment = bytes.TrimLeft(comment, " ")
	switch {
	case hasPrefixFold(comment, "COLOR_CHANGE"):
		fields := strings.Split(string(comment[:min(len(comment), 100)]), ",")
		if len(strings.TrimSpace(fields[0])) > len("COLOR_CHANGE") {
			return false // the setting color_change_gcode
		}
		c.noted, c.notedColour = true, ""
		c.notedTool = -1
		if len(fields) > 1 {
			c.notedTool = toolIn([]byte(fields[1]))
		}
		if len(fields) > 2 {
			c.notedColour = name(fields[2])
		}
	case hasPrefixFold(comment, "MANUAL_TOOL_CHANGE T"):
		slot := toolIn(comment[len("MANUAL_TOOL_CHANGE"):])
		c.manual = true
		if len(c.list) > 0 {
			c.list[len(c.list)-1].slot = slot
		} else {
			c.firstSlot = max(slot, 0)
		}
	default:
		return false
	}
	return true
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && text[0]|0x20 == prefix[0]|0x20 && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}

// toolIn reads a T word, or gives -1.
func toolIn(args []byte) int {
	tool, given := gcode.Word(args, 'T')
	if !given || tool < 0 || tool >= gcode.MaxTools {
		return -1
	}
	return int(tool)
}

// isChange knows M600 and the macros that stand for it. After a slicer's note, any pause is a change.
func (c *changes) isChange(cmd command) bool {
	switch cmd.macro {
	case "FILAMENT_CHANGE", "CHANGE_FILAMENT", "COLOR_CHANGE", "COLOUR_CHANGE":
		return true
	}
	if cmd.is('M', 600) {
		return true
	}
	if !c.noted {
		return false
	}
	_, waitsForPerson := gcode.Word(cmd.args, 'U')
	return cmd.is('M', 0, 1, 25, 125, 226, 601) || cmd.is('M', 400) && waitsForPerson || isNeededMacro(cmd)
}

func (s *survey) markChange(cmd command) {
	c := &s.changes
	named := -1
	if cmd.is('M', 600) {
		named = toolIn(cmd.args)
	}
	colour := ""
	if c.noted {
		colour = c.notedColour
		if named < 0 && s.selects {
			named = c.notedTool
		}
	}
	c.noted = false
	c.count++
	if c.count > maxChanges {
		return
	}
	// Only Klipper's meter knows every way to select a tool.
	selecting := &s.meters[gcode.Klipper]
	for tool := range gcode.MaxTools {
		isChanged := tool == named || selecting.Feeds(tool) && (named < 0 || selecting.Feeds(named))
		if !isChanged {
			continue
		}
		next := change{place: c.count, command: s.commands, tool: tool, colour: colour, slot: -1}
		for f := range s.meters {
			next.beforeMM[f] = s.meters[f].PeakMM[tool]
		}
		c.list = append(c.list, next)
	}
}

// segments divides a tool's need as its moves are divided. A change with no
// filament used since the one before leaves no segment.
func (s *survey) segments(t Tool, f gcode.Firmware) []Segment {
	var all []Segment
	movesMM := s.meters[f].PeakMM[t.Tool]
	open := Segment{Colour: t.Colour}
	var doneMM, doneG float64
	closeAt := func(share float64) {
		open.MM, open.Grams = round(t.MM*share-doneMM), round(t.Grams*share-doneG)
		// A colour that is noted for a change has been chosen.
		open.StockColour = len(all) == 0 && open.Colour == t.Colour && s.stated.isStockColour(open.Colour)
		all = append(all, open)
		doneMM, doneG = doneMM+open.MM, doneG+open.Grams
	}
	startMM := 0.0
	for _, c := range s.changes.list {
		if c.tool != t.Tool || movesMM-c.beforeMM[f] < leastMM {
			continue
		}
		if c.beforeMM[f]-startMM >= leastMM {
			closeAt(c.beforeMM[f] / movesMM)
			startMM = c.beforeMM[f]
		}
		colour := c.colour
		switch {
		case c.slot >= 0:
			colour = s.stated.filamentOf(c.slot).colour
		case colour == "" && len(all) == 0:
			colour = open.Colour // a change before any extrusion only loads the first reel
		}
		open = Segment{Colour: colour, Change: c.place, Command: c.command}
	}
	closeAt(1)
	return all
}
