package host

import (
	"cmp"
	"math"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// plannedMoves is about how many moves firmware acknowledges ahead of time.
const plannedMoves = 32

// head follows the nozzle through the commands. The printer is asked only
// where they leave it unknown, since its answer has no checksum.
type head struct {
	at          [3]float64
	known       [3]bool
	mmPerMinute float64
	inches      bool
	extraTime   float64       // 1 after M220 S50
	moved       bool          // the latest command is sure to have turned a motor
	duration    time.Duration // of the latest command's move, at its feed rate
	plannedS    float64       // a fading sum of the latest moves' times
}

func (h *head) follow(command []byte, relative bool, fedMM float64) {
	letter, number, args := gcode.Code(command)
	h.moved, h.duration = false, 0
	switch {
	case letter == 'G' && (number <= 3 || number == 5):
		h.move(args, relative, fedMM)
	case letter == 'G' && number == 92:
		h.aim(args, false)
		h.moved = false
	case letter == 'G' && (number == 20 || number == 21):
		h.inches, h.known = number == 20, [3]bool{}
	case classOf(command) > heating:
		h.known = [3]bool{} // homing, probing, tool changes and macros go where they like
	}
}

func (h *head) move(args []byte, relative bool, fedMM float64) {
	f, _ := gcode.Word(args, 'F')
	if f > 0 {
		h.mmPerMinute = f
	}
	mm := cmp.Or(h.aim(args, relative), math.Abs(fedMM))
	h.plannedS *= 1 - 1.0/plannedMoves
	if h.mmPerMinute > 0 {
		h.duration = seconds(60 * mm / h.mmPerMinute * (1 + h.extraTime))
		h.plannedS += h.duration.Seconds()
	}
}

// aim returns the distance moved.
func (h *head) aim(args []byte, relative bool) float64 {
	squared := 0.0
	for i, axis := range [...]byte{'X', 'Y', 'Z'} {
		to, named := gcode.Word(args, axis)
		if named {
			if relative {
				to += h.at[i]
			}
			h.moved = h.moved || h.known[i] && math.Abs(to-h.at[i]) > 0.1
			squared += (to - h.at[i]) * (to - h.at[i])
			h.at[i], h.known[i] = to, (h.known[i] || !relative) && !h.inches
		}
	}
	return math.Sqrt(squared)
}

func (h *head) isKnown() bool { return h.known == [3]bool{true, true, true} }

// hasReached reports whether a position is where the latest move should have ended, on the axes that it names.
func (h *head) hasReached(move []byte, at [3]float64) bool {
	for i, axis := range []byte("XYZ") {
		_, named := gcode.Word(move, axis)
		if named && h.known[i] && math.Abs(at[i]-h.at[i]) > 0.01 {
			return false
		}
	}
	return true
}

// planned is how long the printer may still be moving.
func (h *head) planned() time.Duration { return seconds(min(h.plannedS, 1800)) }
