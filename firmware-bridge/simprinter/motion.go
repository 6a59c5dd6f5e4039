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
	fedMM       float64 // by the running command
	unplannedMM float64 // the same, until its move has found room in the planner
	abandonedMM float64 // by the latest M410 or halt
	planned     []plannedMove
	movedAt     time.Time
}

// plannedMove is a move that has been acknowledged.
type plannedMove struct {
	starts, ends time.Time
	fedMM        float64
	tools        []int
}

// restartIdleTimer restarts the inactivity timer.
func (m *machine) restartIdleTimer(t time.Time) {
	if t.After(m.movedAt) {
		m.movedAt = t
	}
	m.klipper.timedOut = false
}

func (m *machine) extrude(command []byte) {
	if m.is(gcode.MK3) && m.running.numbered {
		m.undoable = append(m.undoable[max(0, len(m.undoable)-plannerMoves+1):], snapshot{m.running.number, m.meter})
	}
	m.fedMM, m.unplannedMM = m.meter.Run(command), 0
	switch {
	case m.fedMM == 0:
		return
	case m.klipper.skipsObject():
	case m.actualC(m.nozzle(m.meter.Tool)) < m.coldC:
		m.say("echo: cold extrusion prevented")
	case m.opts.GuardsExtruder && math.Abs(m.fedMM) > longestExtrusion:
		m.say("echo: too long extrusion prevented")
	default:
		m.feed(m.feedingTools(), m.fedMM)
		m.unplannedMM = m.fedMM
		return
	}
	m.fedMM = 0
}

// feedingTools is the selected tool, and those that copy it after M605.
func (m *machine) feedingTools() (tools []int) {
	for tool := range gcode.MaxTools {
		if m.meter.Feeds(tool) {
			tools = append(tools, tool)
		}
	}
	return tools
}

func (m *machine) feed(tools []int, mm float64) {
	if m.opts.OnExtrude == nil || mm == 0 {
		return
	}
	for _, tool := range tools {
		m.opts.OnExtrude(tool, mm)
	}
}

// abandonMoves stops the motors at once, and takes back the filament that they will not feed.
func (m *machine) abandonMoves() {
	now := time.Now()
	m.abandonedMM = 0
	for _, move := range m.planned {
		if move.ends.After(now) {
			unmade := min(1, move.ends.Sub(now).Seconds()/move.ends.Sub(move.starts).Seconds())
			m.feed(move.tools, -unmade*move.fedMM)
			m.abandonedMM += unmade * move.fedMM
		}
	}
	if m.opts.Speed > 0 {
		m.feed(m.feedingTools(), -m.unplannedMM)
	}
	m.planned, m.unplannedMM = nil, 0
}

func (m *machine) runG(number int, args []byte) {
	switch number {
	case 0, 1, 2, 3:
		m.move(args)
	case 4:
		ms, _ := gcode.Word(args, 'P')
		s, _ := gcode.Word(args, 'S')
		if !m.finishMoves() {
			return
		}
		if m.is(gcode.Klipper) {
			m.restartIdleTimer(time.Now().Add(m.lasting(s + ms/1000)))
		}
		m.work(s + ms/1000)
	case 28, 29, 80:
		seconds := float64(probingSeconds)
		if number == 28 {
			seconds, m.position = homingSeconds, [3]float64{}
			m.klipper.motorsOff = false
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
		to, named := gcode.Word(args, axis)
		if named {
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
	f, _ := gcode.Word(args, 'F')
	if f > 0 {
		m.mmPerMinute = f
	}
	mm := cmp.Or(m.aim(args, m.meter.RelativeAxes()), math.Abs(m.fedMM))
	if len(m.planned) == plannerMoves {
		fedMM := m.unplannedMM
		if !m.awaitMove(m.planned[0]) {
			return
		}
		if len(m.planned) == 0 && m.opts.Speed > 0 {
			// After M410 Marlin plans this move all the same, and it makes up for those dropped.
			m.unplannedMM = fedMM + m.abandonedMM
			m.feed(m.feedingTools(), m.unplannedMM)
		}
		m.planned = m.planned[min(1, len(m.planned)):]
	}
	starts := time.Now()
	n := len(m.planned)
	if n > 0 && m.planned[n-1].ends.After(starts) {
		starts = m.planned[n-1].ends
	}
	move := plannedMove{starts: starts, ends: starts.Add(m.lasting(60 * mm / cmp.Or(m.mmPerMinute, defaultFeed)))}
	if move.ends.After(starts) {
		move.fedMM, move.tools = m.unplannedMM, m.feedingTools()
	}
	m.planned, m.unplannedMM = append(m.planned, move), 0
	m.restartIdleTimer(move.ends)
}

// awaitMove returns when a move has been made or abandoned.
func (m *machine) awaitMove(move plannedMove) bool {
	return m.block(busyWorking, move.ends, func() bool { return len(m.planned) > 0 })
}

func (m *machine) finishMoves() bool {
	if len(m.planned) > 0 && !m.awaitMove(m.planned[len(m.planned)-1]) {
		return false
	}
	m.planned = nil
	return true
}

func (m *machine) sayPosition() {
	m.say(fmt.Sprintf("X:%.2f Y:%.2f Z:%.2f E:%.2f", m.position[0], m.position[1], m.position[2], m.meter.NetMM[m.meter.Tool]))
}
