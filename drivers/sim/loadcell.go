package sim

import (
	"math/rand/v2"
	"sync"
)

// The response of a 10 kg, 1 mV/V cell at gain 128.
const (
	ZeroCounts    = 80_000
	CountsPerGram = 215
)

// LoadCell is a simulated cell under a weight. It is safe for concurrent use.
type LoadCell struct {
	mu             sync.Mutex
	random         *rand.Rand
	grossG, errorG float64
	readSDG        float64
}

// NewLoadCell returns an unloaded cell. Each time it is reseated it takes on a
// new error with deviation readSDG, which averaging does not remove.
func NewLoadCell(seed uint64, readSDG float64) *LoadCell {
	return &LoadCell{random: rand.New(rand.NewPCG(seed, 0)), readSDG: readSDG}
}

// SetGrams changes the weight on the cell.
func (l *LoadCell) SetGrams(grossG float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.grossG = grossG
}

// Reseat stands for the reel coming to rest in a new position.
func (l *LoadCell) Reseat() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.errorG = l.readSDG * l.random.NormFloat64()
}

// Counts is one conversion, clamped to 24 bits.
func (l *LoadCell) Counts() int32 {
	const noiseSDG = 0.17
	l.mu.Lock()
	defer l.mu.Unlock()
	counts := ZeroCounts + CountsPerGram*(l.grossG+l.errorG+noiseSDG*l.random.NormFloat64())
	return int32(min(max(counts, -1<<23), 1<<23-1))
}
