package gcode

import "math"

// MaxTools bounds tool numbers. Higher ones, such as T255, are not tools.
const MaxTools = 16

// Meter follows a stream of commands and counts each tool's filament.
type Meter struct {
	// NetMM is the filament fed less the filament retracted; PeakMM is its
	// highest value, which is what has to be on the reel.
	NetMM, PeakMM [MaxTools]float64
	Tool          int

	relative bool
	position float64
}

// Run counts one command.
func (m *Meter) Run(command []byte) {
	letter, number, args := Code(command)
	switch {
	case letter == 'T' && number < MaxTools:
		m.Tool = number
	case letter == 'G' && number <= 3:
		if e, ok := Word(args, 'E'); ok {
			if !m.relative {
				e -= m.position
			}
			m.position += e
			m.NetMM[m.Tool] += e
			m.PeakMM[m.Tool] = max(m.PeakMM[m.Tool], m.NetMM[m.Tool])
		}
	case letter == 'G' && number == 92:
		if e, ok := Word(args, 'E'); ok {
			m.position = e
		}
	case letter == 'G' && (number == 90 || number == 91):
		m.relative = number == 91
	case letter == 'M' && (number == 82 || number == 83):
		m.relative = number == 83
	}
}

// GramsPerMM is the weight of filament of that diameter and density (g/cm³).
func GramsPerMM(diameterMM, density float64) float64 {
	return math.Pi * diameterMM * diameterMM / 4 * density / 1000
}
