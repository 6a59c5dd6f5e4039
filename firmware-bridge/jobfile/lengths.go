package jobfile

import (
	"cmp"
	"math"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// byVolume reports whether E is in mm³ with no M200 to tell the meters so.
func (s *survey) byVolume() bool { return s.stated.volumetric && s.m200MM == 0 }

// diameterOf gives what the file shows, and what to reckon with if that is nothing.
func (s *survey) diameterOf(tool int) (knownMM, usedMM float64) {
	knownMM = cmp.Or(s.stated.filamentOf(s.leaderOf(tool)).diameterMM, within(s.m200MM, 0.5, 10))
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
	f := s.stated.filamentOf(s.leaderOf(tool))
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
	mm, totalMM := st.mm, st.totalMM
	tools := st.usedTools
	for tool := range s.copies {
		movesMM[tool] = 0 // the slicer knows nothing of a copy
	}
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

func (s *survey) tool(n int, f gcode.Firmware, statedMM float64, usedTools []int) Tool {
	filament := s.stated.filamentOf(s.leaderOf(n))
	knownMM, diameterMM := s.diameterOf(n)
	t := Tool{
		Tool: n, StatedMM: round(statedMM), MovesMM: round(s.movesMM(f)[n]),
		Material: filament.material, DiameterMM: knownMM, Density: filament.density, Together: s.together[n],
	}
	t.MM = max(t.StatedMM, t.MovesMM)
	t.Grams = round(t.MM * s.gramsPerMM(n))
	if s.byVolume() {
		t.VolumeMM3 = round(t.MM * areaMM2(diameterMM))
	}
	for _, other := range gcode.Firmwares() {
		mm := round(max(statedMM, s.movesMM(other)[n]))
		if math.Abs(mm-t.MM) >= leastMM {
			t.FirmwareMM = put(t.FirmwareMM, other.Key(), mm)
		}
	}
	slots := make([]int, len(usedTools))
	for i, tool := range usedTools {
		slots[i] = s.leaderOf(tool)
	}
	t.Colour = s.stated.colourOf(s.leaderOf(n), slots)
	t.Segments = s.segments(t, f)
	t.Colour, t.StockColour = t.Segments[0].Colour, t.Segments[0].StockColour
	return t
}
