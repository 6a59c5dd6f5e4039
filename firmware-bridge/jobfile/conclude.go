package jobfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

const (
	thinMM, thickMM = 1.75, 2.85
	usualDensity    = 1.24
	// noiseMM is above the rounding of a long sum, and below any real extrusion.
	noiseMM = 1e-4
	// leastMM is the least that makes a tool a used one.
	leastMM = 0.005
	// maxMM is 30 kg of thin PLA.
	maxMM = 10_000_000
)

var (
	errNoExtrusion = errors.New("the file extrudes nothing, so it is not a sliced job: slice the model and send its G-code")
	errNoMoves     = errors.New("the file states amounts of filament but has no moves that use any: export the sliced G-code again")
)

func areaMM2(diameterMM float64) float64 { return math.Pi * diameterMM * diameterMM / 4 }

// conclude turns a finished survey into the job's needs, or into its refusal.
func (s *survey) conclude(opts Options) (Info, error) {
	s.stated.dropPlaceholders()
	intended := s.intended()
	f := intended
	if opts.Firmware != nil {
		f = *opts.Firmware
	}
	s.adoptManualChanges()
	s.adoptStatedTool()
	movesMM := sum(s.movesMM(intended))
	cutWarning, err := s.checkWhole(intended, sum(s.statedMM(intended)), movesMM)
	if err = cmp.Or(err, s.unfit[f]); err != nil {
		return Info{}, err
	}
	tools, err := s.tools(f, intended)
	switch {
	case err != nil:
		return Info{}, err
	case len(tools) == 0:
		return Info{}, errNoExtrusion
	case movesMM < leastMM && !opts.TotalsSuffice:
		return Info{}, errNoMoves
	}
	info := s.summary(tools, f)
	info.Warnings = s.warnings(info, f, cutWarning)
	why := info.Unfit[f.Key()]
	if opts.Firmware != nil && why != "" {
		info.Warnings = append(info.Warnings, fmt.Sprintf("%v cannot run this file, because %s.", f, why))
	}
	return info, nil
}

// tools describes each tool that the file uses, by the rules of firmware f.
func (s *survey) tools(f, intended gcode.Firmware) ([]Tool, error) {
	statedMM, intendedMM := s.statedMM(intended), s.movesMM(intended)
	var used []int
	for n, mm := range s.movesMM(f) {
		if max(mm, intendedMM[n], statedMM[n]) >= leastMM {
			used = append(used, n)
		}
	}
	var tools []Tool
	for _, n := range used {
		t := s.tool(n, f, statedMM[n], used)
		if t.MM > maxMM {
			return nil, fmt.Errorf("tool %d would use %.0f m of filament, over the limit of %d m: check the file's M82, M83 and G91", n, t.MM/1000, maxMM/1000)
		}
		tools = append(tools, t)
	}
	return tools, nil
}

func (s *survey) summary(tools []Tool, f gcode.Firmware) Info {
	info := Info{
		Seconds: s.stated.seconds, Commands: s.commands, Slicer: s.stated.slicer, Firmware: f.Key(),
		Unfit: s.unfitReasons(), Tools: tools, Target: s.target(tools),
	}
	for _, t := range tools {
		info.Grams = round(info.Grams + t.Grams)
		info.MM = round(info.MM + t.MM)
	}
	return info
}

func put[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	if m == nil {
		m = map[K]V{}
	}
	m[key] = value
	return m
}

func round(amount float64) float64 { return math.Round(amount*1e4) / 1e4 }

// intended is the firmware that the file was sliced for. Most files say "Marlin"
// or nothing whatever they are for, so the moves decide what G90 does to M83.
func (s *survey) intended() gcode.Firmware {
	dialect, _ := s.dialect()
	switch {
	case s.stated.flavour == "klipper" || s.switchesExtruder || dialect == suit.Klipper:
		return gcode.Klipper
	case dialect == suit.RepRapFirmware:
		return gcode.RepRapFirmware
	case s.stated.flavour == "reprapfirmware" && !disagree(sum(s.movesMM(gcode.Marlin)), sum(s.movesMM(gcode.RepRapFirmware))):
		return gcode.RepRapFirmware
	}
	marlinMM, otherMM := sum(s.movesMM(gcode.Marlin)), sum(s.movesMM(gcode.RepRapFirmware))
	statedMM := sum(s.statedMM(gcode.RepRapFirmware))
	// M221 and the like make small differences that say nothing about the mode.
	if otherMM > 1.1*marlinMM && (statedMM == 0 || math.Abs(otherMM-statedMM) < math.Abs(marlinMM-statedMM)) {
		return gcode.RepRapFirmware
	}
	return gcode.Marlin
}

// adoptStatedTool gives the moves of a file that selects no tool to the one tool
// that it states an amount for. A start macro selects that one.
func (s *survey) adoptStatedTool() {
	statedMM := s.statedMM(gcode.Marlin)
	tool := slices.IndexFunc(statedMM[:], func(mm float64) bool { return mm > 0 })
	if s.selects || s.together[0] || tool <= 0 || statedMM[tool] != sum(statedMM) {
		return
	}
	for i := range s.meters {
		peaks := &s.meters[i].PeakMM
		peaks[0], peaks[tool] = 0, peaks[0]
	}
	for i := range s.changes.list {
		s.changes.list[i].tool = tool
	}
}

// adoptManualChanges gives tool 0 all the amounts of a file whose filaments take turns in it.
func (s *survey) adoptManualChanges() {
	if !s.changes.manual || s.selects {
		return
	}
	st := &s.stated
	st.mm = perTool{sum(st.mm)}
	st.mm3 = perTool{sum(st.mm3)}
	st.grams = perTool{sum(st.grams)}
	st.usedTools = nil
}

// leaderOf is the slot whose settings a tool prints with. That is its own, unless it
// only copies another tool, or takes the slicer's filaments in turn.
func (s *survey) leaderOf(tool int) int {
	leader, isCopy := s.copies[tool]
	switch {
	case isCopy && s.stated.mm[tool] == 0:
		return leader
	case s.changes.manual && !s.selects:
		return s.changes.firstSlot
	}
	return tool
}
