package gcode

import "strconv"

// MaxTools bounds tool numbers. Higher ones, such as T255, are not tools.
const MaxTools = 16

const mmPerInch = 25.4

// Meter follows a stream of commands and counts each tool's filament. The zero
// value is a Marlin printer just switched on. A copy is a full snapshot.
type Meter struct {
	// Firmware is set before the first command.
	Firmware Firmware
	// NetMM is the filament fed less the filament retracted; PeakMM is its
	// highest value, which is what has to be on the reel.
	NetMM, PeakMM [MaxTools]float64
	// Tool is the selected tool.
	Tool int

	modes
	saved      modes // by Klipper's SAVE_GCODE_STATE
	inches     bool
	volumetric bool
	extruders  [MaxTools]extruder
	together   toolSet // the tools that a duplicate or mirror mode feeds as one

	retractMM, recoverExtraMM float64
}

type modes struct {
	relativeAxes, relativeE bool
	position                float64
}

type extruder struct {
	extraFlow   float64 // -0.05 after M221 S95
	areaMM2     float64 // from M200; 0 if it was never given
	retracted   bool
	retractedMM float64
}

// Run counts one command, given without comment, line number or checksum. It
// returns the filament fed to the selected tool, negative for a retraction. Each
// other tool that Feeds reports is fed as much.
func (m *Meter) Run(command []byte) (fedMM float64) {
	letter, number, args := Code(command)
	if len(args) > 0 && args[0] == '.' {
		return 0 // G92.1 and the like are other commands
	}
	switch letter {
	case 'G':
		return m.runG(number, args)
	case 'M':
		m.runM(number, args)
	case 'T':
		m.selectTool(number)
	case 0:
		if m.Firmware == Klipper {
			m.runExtended(command)
		}
	}
	return 0
}

// Move is Run for a move whose E word has been read already.
func (m *Meter) Move(e float64) (fedMM float64) {
	e = m.inMM(e)
	if m.isRelative() {
		m.position += e
	} else {
		e, m.position = e-m.position, e
	}
	x := &m.extruders[m.Tool]
	if m.volumetric && x.areaMM2 > 0 {
		e /= x.areaMM2
	}
	return m.feed(e + e*x.extraFlow)
}

func (m *Meter) isRelative() bool { return m.relativeE || m.relativeAxes && m.Firmware == Klipper }

// Moves is Move for each E in turn, and quicker. It returns the index of the last one
// that raised the selected tool's PeakMM by more than leastMM, or -1.
func (m *Meter) Moves(es []float64, leastMM float64) (lastFresh int) {
	lastFresh = -1
	if m.inches || m.volumetric || m.together != 0 {
		for i, e := range es {
			peakMM := m.PeakMM[m.Tool]
			m.Move(e)
			if m.PeakMM[m.Tool] > peakMM+leastMM {
				lastFresh = i
			}
		}
		return lastFresh
	}
	// The usual case keeps its sums in registers.
	relative, position := m.isRelative(), m.position
	netMM, peakMM := m.NetMM[m.Tool], m.PeakMM[m.Tool]
	extraFlow := m.extruders[m.Tool].extraFlow
	for i, e := range es {
		if relative {
			position += e
		} else {
			e, position = e-position, e
		}
		netMM += e + e*extraFlow
		if netMM > peakMM+leastMM {
			lastFresh = i
		}
		if netMM > peakMM {
			peakMM = netMM
		}
	}
	m.position = position
	m.NetMM[m.Tool], m.PeakMM[m.Tool] = netMM, peakMM
	return lastFresh
}

// Restore returns the commands that put the E position and the G90/G91 and
// M82/M83 modes back as they are now, for use after a pause has changed them.
func (m *Meter) Restore() []string {
	commands := []string{"G92 E" + strconv.FormatFloat(m.position/m.inMM(1), 'f', 5, 64), "G90", "M82"}
	if m.relativeAxes {
		commands[1] = "G91"
	}
	if m.relativeE {
		commands[2] = "M83"
	}
	return commands
}

// RelativeAxes reports whether G91 holds for X, Y and Z.
func (m *Meter) RelativeAxes() bool { return m.relativeAxes }

func (m *Meter) feed(mm float64) float64 {
	if m.together == 0 {
		m.feedTool(m.Tool, mm)
		return mm
	}
	for tool := range MaxTools {
		if m.Feeds(tool) {
			m.feedTool(tool, mm)
		}
	}
	return mm
}

func (m *Meter) feedTool(tool int, mm float64) {
	net := m.NetMM[tool] + mm
	m.NetMM[tool] = net
	if net > m.PeakMM[tool] {
		m.PeakMM[tool] = net
	}
}

func (m *Meter) inMM(e float64) float64 {
	switch {
	case !m.inches:
		return e
	case m.volumetric:
		return e * mmPerInch * mmPerInch * mmPerInch
	}
	return e * mmPerInch
}

func (m *Meter) selectTool(tool int) {
	if tool >= MaxTools || tool == m.Tool {
		return
	}
	m.Tool = tool
	if m.Firmware == Klipper {
		// Activating an extruder resets the flow and the E position.
		m.position = 0
		m.setFlow(100)
	}
}
