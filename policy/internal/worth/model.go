// Package worth estimates the waste and reel changes still to come from the
// reels of one pool. An estimate is a table for each reel alone, plus a
// quantized network over all of them once it has been trained.
//
// Estimates are the same on every processor. Training need not be.
package worth

import "github.com/lastgram/lastgram/policy/internal/vec"

// Phase says how well a reel's weight is known. An estimate jumps where a job
// begins to fit, so it matters whether the weight was read or is only expected.
type Phase uint8

// The phases.
const (
	Read   Phase = iota // it has been read since its last job
	Used                // it has a job to finish, and will be read again
	Opened              // likewise, and it is new, so its fill is not known
	phases
)

// Place is where a reel is. The places after Loaded stand for a reel that
// prints, by how long it has to go.
type Place uint8

// The places of a reel that does not print.
const (
	Shelved Place = iota
	Loaded
	places = 9
)

// Model is one pool's estimate. Only training changes it.
type Model struct {
	table
	prices  Prices
	network *network // nil until trained
	traffic *Traffic // nil until trained
}

// Prices returns the model's prices for time.
func (m *Model) Prices() Prices { return m.prices }

// WithPrices returns a copy that has other prices.
func (m *Model) WithPrices(prices Prices) *Model {
	priced := *m
	priced.prices = prices
	return &priced
}

// Reels is the number of reels that the network takes, or zero if there is none.
func (m *Model) Reels() int {
	if m.network == nil {
		return 0
	}
	return m.network.reels
}

// PlaceOf returns the place of a loaded reel that is free in that many hours.
func (m *Model) PlaceOf(freeInH float64) Place {
	if m.network == nil || freeInH <= 0 {
		return Loaded
	}
	step := min(freeInH*m.network.stepsPerH, float64(len(placeOfStep)-1))
	return placeOfStep[int(step)]
}

// Reel estimates one reel that holds usableG more than the guard keeps back. It
// also returns the reel's row, for Together.
func (m *Model) Reel(usableG float64, phase Phase, place Place) (costG float64, row int32) {
	cell := 0
	if usableG < m.deadG {
		costG = usableG
	} else {
		cell = m.cellOf(usableG)
		costG = float64(m.wasteG[phase][cell])
	}
	n := m.network
	if n == nil {
		return costG, 0
	}
	row = int32(n.bandOf[cell])*places + int32(place)
	return costG + float64(n.linearG[row]), row
}

// Together is what the network adds to the estimates of all the pool's reels.
// It takes one row for each of Reels, and a result of Rank.
func (m *Model) Together(rows []int32, rank int) float64 {
	n := m.network
	var out [1]int64
	change := [1]vec.Change{{Add: n.rankRow(rank)}}
	vec.Evaluate(out[:], &n.head, n.rows, rows, change[:])
	return float64(float64(out[0]) * outputUnitG)
}

// Rank returns which of the trained shop's pools is nearest to one with that
// share of all jobs. The busiest is 0.
func (m *Model) Rank(share float64) int {
	if m.network == nil {
		return 0
	}
	shares := m.network.shares
	rank := 0
	for rank+1 < len(shares) && 2*share < shares[rank]+shares[rank+1] {
		rank++
	}
	return rank
}
