package jobfile

import (
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// curaPlaceholder is what Cura's engine writes where its front end would put a figure.
const curaPlaceholder = 6666

type perTool = [gcode.MaxTools]float64

func setEach(amounts *perTool, list string, scale float64) {
	*amounts = perTool{}
	for tool, item := range items(list, ",") {
		amounts[tool] = number(item) * scale
	}
}

func (s *stated) readAmount(key, value string) bool {
	switch key {
	case "filament used [mm]":
		setEach(&s.mm, value, 1)
	case "filament used [cm3]":
		setEach(&s.mm3, value, 1000)
	case "filament used [g]":
		setEach(&s.grams, value, 1)
	case "filament used":
		s.readFilamentUsed(value)
	case "total filament length [mm]":
		s.usedMM = nil
		for _, item := range items(value, ",") {
			s.usedMM = append(s.usedMM, number(item))
		}
	case "filament":
		s.usedTools = nil
		for _, item := range items(value, ",") {
			n := within(number(item), 1, gcode.MaxTools)
			if n > 0 {
				s.usedTools = append(s.usedTools, int(n)-1)
			}
		}
		return len(s.usedTools) > 0
	case "filament_length_m":
		s.addUsed(1000 * number(value))
	case "filament length", "material length":
		mm, unit := quantity(value)
		if unit == "mm" {
			s.totalMM = mm
		}
	case "material", "material2":
		if s.flavour != "ultigcode" {
			return false
		}
		s.mm3[len(key)-len("material")] = number(value)
	default:
		return false
	}
	return true
}

// readFilamentUsed tells three slicers apart by their units. Cura lists every
// tool in m or mm3. Slic3r has a line for each used tool, in mm and then cm3,
// which its Prusa Edition follows with grams and no unit.
func (s *stated) readFilamentUsed(value string) {
	for tool, item := range items(value, ",") {
		amount, unit := quantity(item)
		switch {
		case unit == "mm" && strings.Contains(item, "("):
			s.addUsed(amount)
		case unit == "mm":
			s.mm[tool] = amount
		case unit == "m":
			s.mm[tool] = 1000 * amount
		case unit == "mm3":
			s.mm3[tool] = amount
		}
	}
}

func (s *stated) addUsed(mm float64) {
	if len(s.usedMM) < gcode.MaxTools {
		s.usedMM = append(s.usedMM, mm)
	}
}

// dropPlaceholders forgets the figures of a Cura header that was never filled in.
func (s *stated) dropPlaceholders() {
	if s.seconds != curaPlaceholder || sum(s.mm) > 0 || s.totalMM > 0 || len(s.usedMM) > 0 {
		return
	}
	for _, mm3 := range s.mm3 {
		if mm3 != 0 && mm3 != curaPlaceholder {
			return
		}
	}
	s.seconds, s.mm3 = 0, perTool{}
}

func sum(amounts perTool) (total float64) {
	for _, amount := range amounts {
		total += amount
	}
	return total
}
