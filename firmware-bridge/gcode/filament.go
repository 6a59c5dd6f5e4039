package gcode

import (
	"math"
	"strings"
)

// GramsPerMM is the weight of filament of that diameter and density (g/cm³).
func GramsPerMM(diameterMM, density float64) float64 {
	return math.Pi * diameterMM * diameterMM / 4 * density / 1000
}

// TypicalDensity is in g/cm³, or 0. Filled grades vary too much to guess.
func TypicalDensity(material string) float64 {
	return map[string]float64{
		"PLA": 1.24, "PLA+": 1.24, "PETG": 1.27, "PET": 1.27, "ABS": 1.04, "ASA": 1.07, "PC": 1.20,
		"TPU": 1.21, "PA": 1.14, "NYLON": 1.14, "HIPS": 1.04, "PVA": 1.23, "PP": 0.90,
	}[strings.ToUpper(material)]
}
