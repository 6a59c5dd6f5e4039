package host

import (
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	// queueDepth is the most moves that firmware is taken to acknowledge ahead of making them.
	queueDepth = 64
	// A move is taken to be over after its time at the feed rate, with these allowances
	// for acceleration, and for the firmware to start from a standstill.
	slowdown                = 1.2
	rampTime, startingDelay = 200 * time.Millisecond, 500 * time.Millisecond
)

// moveQueue holds the acknowledged moves that the printer may not have made yet.
type moveQueue struct {
	moves       [queueDepth]queuedMove
	first, size int
	startedAt   time.Time // the latest that the first one began
}

type queuedMove struct {
	duration time.Duration
	fedMM    float64
	tools    toolSet
}

// toolSet has a bit for each tool.
type toolSet uint16

// feedingTools is the selected tool, and those that copy it in a duplicate or mirror mode.
func feedingTools(meter *gcode.Meter) (tools toolSet) {
	for tool := range gcode.MaxTools {
		if meter.Feeds(tool) {
			tools |= 1 << tool
		}
	}
	return tools
}

// add adds a length to the total of each tool in the set.
func (s toolSet) add(totalMM *[gcode.MaxTools]float64, mm float64) {
	for tool := range totalMM {
		if s>>tool&1 == 1 {
			totalMM[tool] += mm
		}
	}
}

// push takes a move that was acknowledged at that time.
func (q *moveQueue) push(now time.Time, move queuedMove) {
	q.advance(now)
	if q.size == queueDepth {
		q.pop()
		q.startedAt = now
	}
	if q.size == 0 {
		q.startedAt = now.Add(startingDelay)
	}
	move.duration = time.Duration(slowdown*float64(move.duration)) + rampTime
	q.moves[(q.first+q.size)%queueDepth] = move
	q.size++
}

// advance drops the moves that are over by that time.
func (q *moveQueue) advance(now time.Time) {
	for q.size > 0 {
		endsAt := q.startedAt.Add(q.moves[q.first].duration)
		if endsAt.After(now) {
			return
		}
		q.pop()
		q.startedAt = endsAt
	}
}

func (q *moveQueue) pop() {
	q.first = (q.first + 1) % queueDepth
	q.size--
}

// clear follows a sign that the printer stands still.
func (q *moveQueue) clear() { q.size = 0 }

// fedMM is the filament of the moves in the queue.
func (q *moveQueue) fedMM() (totalMM [gcode.MaxTools]float64) {
	for i := range q.size {
		move := q.moves[(q.first+i)%queueDepth]
		move.tools.add(&totalMM, move.fedMM)
	}
	return totalMM
}
