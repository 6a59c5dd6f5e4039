package jobfile

import (
	"slices"
	"strings"
)

// isStockColour reports whether a colour is one that slicers' own profiles set.
func (s *stated) isStockColour(colour string) bool {
	switch strings.ToUpper(colour[:min(len(colour), len("#RRGGBB"))]) {
	case "#FF8000", "#29B2B2", "#FFF2EC", "#FCE94F": // PrusaSlicer
		return true
	case "#DB5182", "#3EC0FF", "#FF4F4F", "#FBEB7D": // PrusaSlicer's second to fifth extruders
		return true
	case "#F2754E", "#26A69A", "#00AE42", "#018001": // OrcaSlicer and Bambu Studio
		return true
	case "#FFC924": // Cura's generic PLA
		return true
	case "#FFFFFF":
		return s.slicer == "Slic3r"
	}
	return false
}

// colourOf chooses between a tool's filament colour and its extruder's. People who
// print in several colours from one filament profile set the second. Stock profiles
// set both, so the extruder's counts only where the filament's tells no tools apart.
func (s *stated) colourOf(tool int, usedTools []int) string {
	own, extruder := s.filamentOf(tool).colour, s.extruderColours[tool]
	differsOnlyByExtruder := func(other int) bool {
		return strings.EqualFold(s.filamentOf(other).colour, own) && !strings.EqualFold(s.extruderColours[other], extruder)
	}
	if extruder == "" {
		return own
	}
	if slices.ContainsFunc(usedTools, differsOnlyByExtruder) {
		return extruder
	}
	// One tool of several may be in use, with a colour that someone gave its extruder.
	onlyExtruderIsChosen := (own == "" || s.isStockColour(own)) && !s.isStockColour(extruder)
	for other, colour := range s.extruderColours {
		if onlyExtruderIsChosen && colour != "" && differsOnlyByExtruder(other) {
			return extruder
		}
	}
	return own
}
