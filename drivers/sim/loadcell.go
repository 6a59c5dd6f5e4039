package sim

import (
	"math"
	"math/rand/v2"
	"sync"
	"time"
)

// The response of a 10 kg, 1 mV/V cell at gain 128.
const (
	ZeroCounts    = 80_000
	CountsPerGram = 215
)

const (
	chipNoiseSDG          = 0.17
	creepTime, lingerTime = 20 * time.Minute, 20 * time.Second
	dragTime, bumpTime    = 3 * time.Second, 700 * time.Millisecond
)

// Flaws are how a load cell differs from a perfect one with only its chip's noise.
type Flaws struct {
	NoiseSDG float64 // vibration, in each conversion
	SeatSDG  float64 // a new error, which averaging does not remove, each time the load is disturbed
	// Creep and Linger are the shares of a change in load that arrive only over many minutes, and over one.
	Creep, Linger float64
	DailyG        float64 // the zero's swing either way with the room's temperature
	WalkG         float64 // the deviation of the zero's random walk after a day
	DragG         float64 // the most that a printer's pull adds; negative if it lifts
}

// LoadCell is a simulated cell under a weight. It is safe for concurrent use.
type LoadCell struct {
	flaws Flaws

	mu                      sync.Mutex
	random                  *rand.Rand
	last                    time.Time
	grossG, seatG           float64
	creptG, lingeredG       float64 // the load as each slow response has taken it up so far
	walkG, dragPhase, bumpG float64
	pulled, frozen          bool
	count                   int32
}

// NewLoadCell returns an unloaded cell.
func NewLoadCell(seed uint64, flaws Flaws) *LoadCell {
	return &LoadCell{random: rand.New(rand.NewPCG(seed, 0)), flaws: flaws}
}

func (l *LoadCell) change(step func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	step()
}

// SetGrams changes the weight on the cell.
func (l *LoadCell) SetGrams(grossG float64) { l.change(func() { l.grossG = grossG }) }

// SetPulled starts or ends a printer's pull on the filament.
func (l *LoadCell) SetPulled(pulled bool) {
	l.change(func() { l.pulled, l.seatG = pulled, l.flaws.SeatSDG*l.random.NormFloat64() })
}

// Bump sets the load ringing, so that it comes to rest in a new position.
func (l *LoadCell) Bump(grams float64) {
	l.change(func() { l.bumpG, l.seatG = grams, l.flaws.SeatSDG*l.random.NormFloat64() })
}

// SetFrozen makes the cell repeat its last count, as a dead converter does.
func (l *LoadCell) SetFrozen(frozen bool) { l.change(func() { l.frozen = frozen }) }

// Counts is one conversion, clamped to 24 bits.
func (l *LoadCell) Counts(now time.Time) int32 {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.frozen {
		return l.count
	}
	f, grams := l.flaws, l.grossG+(chipNoiseSDG+l.flaws.NoiseSDG)*l.random.NormFloat64()
	if l.last.IsZero() {
		l.last = now
		l.creptG = l.grossG
		l.lingeredG = l.grossG
	}
	elapsed := now.Sub(l.last).Seconds()
	left := func(over time.Duration) float64 { return math.Exp(-elapsed / over.Seconds()) }
	l.last = now

	l.creptG = l.grossG + (l.creptG-l.grossG)*left(creepTime)
	l.lingeredG = l.grossG + (l.lingeredG-l.grossG)*left(lingerTime)
	// A cell is calibrated before it has crept, but after it has stopped lingering.
	grams += f.Creep*l.creptG + f.Linger*(l.lingeredG-l.grossG)

	const day = 24 * 60 * 60
	l.walkG += f.WalkG * math.Sqrt(max(elapsed, 0)/day) * l.random.NormFloat64()
	grams += l.walkG + f.DailyG*math.Sin(2*math.Pi*float64(now.Unix()%day)/day)

	l.bumpG *= left(bumpTime)
	grams += l.bumpG * math.Cos(2*math.Pi*3.3*float64(now.UnixMilli()%10_000)/1000)
	if l.grossG > 0 {
		grams += l.seatG
	}
	if l.pulled {
		// The reel sticks and slips, so the pull wanders between half and all of its most.
		l.dragPhase += math.Sqrt(1-left(dragTime)) * 2 * l.random.NormFloat64()
		grams += f.DragG * (0.75 + 0.25*math.Sin(l.dragPhase))
	}
	l.count = int32(min(max(ZeroCounts+CountsPerGram*grams, -1<<23), 1<<23-1))
	return l.count
}
