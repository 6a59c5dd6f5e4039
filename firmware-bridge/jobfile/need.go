package jobfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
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
	s.adoptStatedTool()
	statedMM, movesMM := s.statedMM(intended), s.movesMM(intended)
	cutWarning, err := s.checkWhole(intended, sum(statedMM), sum(movesMM))
	if err = cmp.Or(err, s.unfit[f]); err != nil {
		return Info{}, err
	}
	info := Info{Seconds: s.stated.seconds, Commands: s.commands, Slicer: s.stated.slicer, Firmware: f.Key()}
	for n, mm := range s.movesMM(f) {
		if max(mm, movesMM[n], statedMM[n]) < leastMM {
			continue
		}
		t := s.tool(n, f, statedMM[n])
		if t.MM > maxMM {
			return Info{}, fmt.Errorf("tool %d would use %.0f m of filament, over the limit of %d m: check the file's M82, M83 and G91", n, t.MM/1000, maxMM/1000)
		}
		info.Tools, info.Grams, info.MM = append(info.Tools, t), round(info.Grams+t.Grams), round(info.MM+t.MM)
	}
	switch {
	case len(info.Tools) == 0:
		return Info{}, errNoExtrusion
	case sum(movesMM) < leastMM && !opts.TotalsSuffice:
		return Info{}, errNoMoves
	}
	for i, err := range s.unfit {
		if err != nil {
			info.Unfit = put(info.Unfit, gcode.Firmware(i).Key(), err.Error())
		}
	}
	info.Warnings = s.warnings(info, f, cutWarning)
	return info, nil
}

func put[V any](m map[string]V, key string, value V) map[string]V {
	if m == nil {
		m = map[string]V{}
	}
	m[key] = value
	return m
}

func round(amount float64) float64 { return math.Round(amount*1e4) / 1e4 }

// intended is the firmware that the file was sliced for. Most files say "Marlin"
// or nothing whatever they are for, so the moves decide what G90 does to M83.
func (s *survey) intended() gcode.Firmware {
	switch {
	case s.stated.flavour == "klipper" || s.switchesExtruder:
		return gcode.Klipper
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
	if s.selects || tool <= 0 || statedMM[tool] != sum(statedMM) {
		return
	}
	for i := range s.meters {
		peaks := &s.meters[i].PeakMM
		peaks[0], peaks[tool] = 0, peaks[0]
	}
}

// byVolume reports whether E is in mm³ with no M200 to tell the meters so.
func (s *survey) byVolume() bool { return s.stated.volumetric && s.m200MM == 0 }

// diameterOf gives what the file shows, and what to reckon with if that is nothing.
func (s *survey) diameterOf(tool int) (knownMM, usedMM float64) {
	knownMM = cmp.Or(s.stated.filamentOf(tool).diameterMM, within(s.m200MM, 0.5, 10))
	mm3, mm := s.stated.mm3[tool], cmp.Or(s.stated.mm[tool], s.meters[gcode.Marlin].PeakMM[tool])
	switch {
	case knownMM > 0:
		return knownMM, knownMM
	case s.byVolume():
		return 0, thickMM // Ultimaker's
	case mm3 > 0 && mm > 0:
		// A volume and its length give the diameter, unless purges swamp them.
		for _, d := range []float64{thinMM, thickMM} {
			if math.Abs(mm3/areaMM2(d)/mm-1) < 0.25 {
				return d, d
			}
		}
	}
	if s.stated.flavour == "griffin" || s.stated.flavour == "cheetah" {
		return 0, thickMM
	}
	return 0, thinMM
}

func (s *survey) gramsPerMM(tool int) float64 {
	f := s.stated.filamentOf(tool)
	_, diameterMM := s.diameterOf(tool)
	return gcode.GramsPerMM(diameterMM, cmp.Or(f.density, gcode.TypicalDensity(f.material), usualDensity))
}

func (s *survey) movesMM(f gcode.Firmware) perTool {
	mm := s.meters[f].PeakMM
	for tool := range mm {
		if s.byVolume() {
			_, diameterMM := s.diameterOf(tool)
			mm[tool] /= areaMM2(diameterMM)
		}
	}
	return mm
}

// statedMM gives the slicer's figures as a length for each tool. Where it does
// not say whose they are, the moves by that firmware's rules do.
func (s *survey) statedMM(f gcode.Firmware) perTool {
	st, movesMM := &s.stated, s.movesMM(f)
	mm, tools, totalMM := st.mm, st.usedTools, st.totalMM
	if len(tools) != len(st.usedMM) {
		tools = nil
		for tool := range movesMM {
			if movesMM[tool] >= leastMM || sum(movesMM) < leastMM && tool < len(st.usedMM) {
				tools = append(tools, tool)
			}
		}
	}
	for i, usedMM := range st.usedMM {
		if len(tools) == len(st.usedMM) {
			mm[tools[i]] = usedMM
		} else {
			totalMM += usedMM
		}
	}
	if sum(mm) > 0 {
		return mm
	}
	if sum(movesMM) < leastMM {
		movesMM = perTool{1}
	}
	for tool := range mm {
		_, diameterMM := s.diameterOf(tool)
		mm[tool] = cmp.Or(totalMM*movesMM[tool]/sum(movesMM), st.mm3[tool]/areaMM2(diameterMM), st.grams[tool]/s.gramsPerMM(tool))
	}
	return mm
}

func (s *survey) tool(n int, f gcode.Firmware, statedMM float64) Tool {
	filament := s.stated.filamentOf(n)
	knownMM, diameterMM := s.diameterOf(n)
	t := Tool{
		Tool: n, StatedMM: round(statedMM), MovesMM: round(s.movesMM(f)[n]),
		Material: filament.material, Colour: filament.colour, DiameterMM: knownMM, Density: filament.density,
	}
	t.MM = max(t.StatedMM, t.MovesMM)
	t.Grams = round(t.MM * s.gramsPerMM(n))
	if s.byVolume() {
		t.VolumeMM3 = round(t.MM * areaMM2(diameterMM))
	}
	for _, other := range gcode.Firmwares() {
		if mm := round(max(statedMM, s.movesMM(other)[n])); math.Abs(mm-t.MM) >= leastMM {
			t.FirmwareMM = put(t.FirmwareMM, other.Key(), mm)
		}
	}
	return t
}
