package gcode

import (
	"bytes"
	"strings"
)

// toolSet holds a bit for each tool.
type toolSet uint16

const firstTwoTools toolSet = 0b11

func (s toolSet) has(tool int) bool { return s>>tool&1 == 1 }

// Feeds reports whether a move would now feed that tool. The selected tool is
// fed, and in a duplicate or mirror mode so are the tools that copy it.
func (m *Meter) Feeds(tool int) bool {
	return tool == m.Tool || m.together.has(m.Tool) && m.together.has(tool)
}

// runDuplicationMode is M605. S2 duplicates and S3 mirrors. A printer with more
// than two nozzles takes them as a mask in P, or up to the one in E. Firmware
// without M605 is counted alike, since its owners supply it as a macro.
func (m *Meter) runDuplicationMode(args []byte) {
	mode, hasMode := Word(args, 'S')
	if hasMode && mode != 2 && mode != 3 {
		m.together = 0
		return
	}
	if !hasMode && m.together == 0 {
		return
	}
	mask, hasMask := Word(args, 'P')
	last, hasLast := Word(args, 'E')
	switch {
	case hasMask && mask >= 0 && mask < 1<<MaxTools:
		m.together = toolSet(mask)
	case hasLast && last >= 0 && last < MaxTools:
		m.together = toolSet(uint32(2)<<int(last) - 1)
	case m.together == 0:
		m.together = firstTwoTools
	}
}

// runKlipperDuplication follows the command that makes one extruder copy another,
// and the macros that usually wrap it.
func (m *Meter) runKlipperDuplication(name, args []byte) {
	isNamed := func(names string) bool {
		for each := range strings.FieldsSeq(names) {
			if bytes.EqualFold(name, []byte(each)) {
				return true
			}
		}
		return false
	}
	switch {
	case isNamed("ACTIVATE_COPY_MODE ACTIVATE_MIRROR_MODE IDEX_COPY IDEX_MIRROR"):
		m.together = firstTwoTools
	case isNamed("IDEX_SINGLE"):
		m.together = 0
	case isNamed("SYNC_EXTRUDER_MOTION"):
		follower, ok := klipperTool(parameter(args, "EXTRUDER"))
		if !ok {
			return
		}
		leader, hasLeader := klipperTool(parameter(args, "MOTION_QUEUE"))
		if hasLeader && leader != follower {
			m.together |= 1<<leader | 1<<follower
		} else {
			m.together &^= 1 << follower
		}
	}
}

// klipperTool gives the tool of an extruder's name: extruder, extruder1, extruder2 and so on.
func klipperTool(name []byte) (tool int, ok bool) {
	suffix, ok := bytes.CutPrefix(name, []byte("extruder"))
	if !ok || len(suffix) > 0 && !isDigit(suffix[0]) {
		return 0, false
	}
	number, _ := decimal(suffix)
	if number >= MaxTools {
		return 0, false
	}
	return int(number), true
}
