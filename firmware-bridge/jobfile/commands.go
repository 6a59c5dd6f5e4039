package jobfile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// command is one that is not a move, taken apart.
type command struct {
	text   []byte
	letter byte
	number int
	args   []byte
	// macro is the upper-case name of a command that has no letter and number.
	macro string
}

func parseCommand(text []byte) command {
	c := command{text: text}
	c.letter, c.number, c.args = gcode.Code(text)
	if c.letter == 0 {
		name, args, _ := bytes.Cut(text, []byte{' '})
		c.macro, c.args = string(bytes.ToUpper(name)), args
	}
	return c
}

// is reports whether the command has that letter and one of those numbers, with no subcode.
func (c *command) is(letter byte, numbers ...int) bool {
	if c.letter != letter || bytes.HasPrefix(c.args, []byte{'.'}) {
		return false
	}
	for _, number := range numbers {
		if c.number == number {
			return true
		}
	}
	return false
}

// takeCommand follows anything but a well-formed move.
func (s *survey) takeCommand(text []byte) {
	c := parseCommand(text)
	if c.is('M', 108) && s.stated.slicer == flashPrint && toolIn(c.args) >= 0 {
		// FlashForge's way to select a tool.
		c = parseCommand(fmt.Appendf(nil, "T%d", toolIn(c.args)))
	}
	for i := range s.meters {
		m := &s.meters[i]
		peakMM := m.PeakMM[m.Tool]
		fedMM := m.Run(c.text)
		if fedMM > 0 && m.PeakMM[m.Tool] > peakMM+noiseMM {
			s.fedAt[i] = s.lines.number
		}
	}
	s.noteModes(c)
	s.extent.take(c)
	s.heat.take(c)
	s.dialects.take(c)
	s.stated.target.readCheck(c)
	if s.changes.isChange(c) {
		s.markChange(c)
	}
	if isEndCode(c, s.meters[0].Tool) {
		s.endAt = s.lines.number
	}
}

// noteModes keeps what the meters forget when a mode ends.
func (s *survey) noteModes(c command) {
	switch {
	case c.letter == 'T':
		s.selects = s.selects || c.number < gcode.MaxTools
	case c.is('G', 20) && s.unfit[gcode.Klipper] == nil:
		s.unfit[gcode.Klipper] = s.lines.fault(c.text, errors.New("asks for inches, which Klipper refuses: slice in millimetres"))
	case c.is('M', 82, 83):
		s.mode.isSet = true
	case c.is('M', 200):
		diameterMM, _ := gcode.Word(c.args, 'D')
		if diameterMM > 0 {
			s.m200MM = diameterMM
		}
	case c.macro == "ACTIVATE_EXTRUDER":
		s.selects, s.switchesExtruder = true, true
	}
	if c.is('M', 605) || c.letter == 'T' || c.macro != "" {
		s.noteDuplication()
	}
}

func (s *survey) noteDuplication() {
	// Only Klipper's meter knows every way to enter the mode.
	m := &s.meters[gcode.Klipper]
	for tool := range gcode.MaxTools {
		if tool == m.Tool || !m.Feeds(tool) {
			continue
		}
		if !s.together[tool] {
			s.copies = put(s.copies, tool, m.Tool)
		}
		s.together[tool], s.together[m.Tool] = true, true
	}
}
