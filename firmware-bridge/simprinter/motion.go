package simprinter

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	plannerMoves     = 16
	homingSeconds    = 8
	probingSeconds   = 60
	longestExtrusion = 200 // mm
	defaultFeed      = 1500
)

type motion struct {
	position    [3]float64
	mmPerMinute float64
	fedMM       float64     // by the running command
	planned     []time.Time // when each planned move ends
	movedAt     time.Time
}

// restartIdleTimer restarts the inactivity timer.
func (m *machine) restartIdleTimer(t time.Time) {
	if t.After(m.movedAt) {
		m.movedAt = t
	}
}

func (m *machine) extrude(command []byte) {
	if m.is(gcode.MK3) && m.queue[0].numbered {
		m.undoable = append(m.undoable[max(0, len(m.undoable)-plannerMoves+1):], snapshot{m.queue[0].number, m.meter})
	}
	switch m.fedMM = m.meter.Run(command); {
	case m.fedMM == 0:
	case m.actualC(m.nozzle(m.meter.Tool)) < m.coldC:
		m.say("echo: cold extrusion prevented")
	case m.opts.GuardsExtruder && math.Abs(m.fedMM) > longestExtrusion:
		m.say("echo: too long extrusion prevented")
	case m.opts.OnExtrude != nil:
		m.opts.OnExtrude(m.meter.Tool, m.fedMM)
	}
}

func (m *machine) runG(number int, args []byte) {
	switch number {
	case 0, 1, 2, 3:
		m.move(args)
	case 4:
		ms, _ := gcode.Word(args, 'P')
		s, _ := gcode.Word(args, 'S')
		_ = m.finishMoves() && m.work(s+ms/1000)
	case 28, 29, 80:
		seconds := float64(probingSeconds)
		if number == 28 {
			seconds, m.position = homingSeconds, [3]float64{}
		}
		m.restartIdleTimer(time.Now().Add(m.lasting(seconds)))
		_ = m.finishMoves() && m.work(seconds)
	case 92:
		m.aim(args, false)
		if m.is(gcode.Marlin) {
			m.sayPosition()
		}
	}
}

// aim sets the position, and returns how far away it was.
func (m *machine) aim(args []byte, relative bool) (mm float64) {
	for i, axis := range []byte("XYZ") {
		if to, ok := gcode.Word(args, axis); ok {
			if relative {
				to += m.position[i]
			}
			mm, m.position[i] = math.Hypot(mm, to-m.position[i]), to
		}
	}
	return mm
}

// move is acknowledged once it is planned, which may have to wait for room.
func (m *machine) move(args []byte) {
	if f, ok := gcode.Word(args, 'F'); ok && f > 0 {
		m.mmPerMinute = f
	}
	mm := cmp.Or(m.aim(args, m.meter.RelativeAxes()), math.Abs(m.fedMM))
	if len(m.planned) == plannerMoves {
		if !m.workUntil(m.planned[0]) {
			return
		}
		m.planned = m.planned[1:]
	}
	starts := time.Now()
	if n := len(m.planned); n > 0 && m.planned[n-1].After(starts) {
		starts = m.planned[n-1]
	}
	ends := starts.Add(m.lasting(60 * mm / cmp.Or(m.mmPerMinute, defaultFeed)))
	m.planned = append(m.planned, ends)
	m.restartIdleTimer(ends)
}

func (m *machine) finishMoves() bool {
	planned := m.planned
	m.planned = nil
	return len(planned) == 0 || m.workUntil(planned[len(planned)-1])
}

func (m *machine) sayPosition() {
	m.say(fmt.Sprintf("X:%.2f Y:%.2f Z:%.2f E:%.2f", m.position[0], m.position[1], m.position[2], m.meter.NetMM[m.meter.Tool]))
}
