package exact

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
)

// update says how a sweep changes the values.
type update struct {
	// gainG is the guess at the optimum that each job is credited with.
	gainG   float64
	damping float64
	// atOnce uses new values within the sweep that makes them (Gauss-Seidel).
	atOnce bool
}

// changes sums up what a sweep would add to each value, before damping.
type changes struct{ least, most, sum float64 }

func noChanges() changes { return changes{least: math.Inf(1), most: math.Inf(-1)} }

// sweeper updates every state, wave by wave. The workers share out a wave's
// pieces and write aside, so the result does not depend on how many they are.
type sweeper struct {
	values, aside []float64
	// cuts are the states at which pieces begin, and then the number of states.
	cuts        []int
	seen        []changes
	rowUpdaters []*rowUpdater
}

const (
	piecesPerWave = 16
	// A piece is a small part of all states, so that few moves stay within their wave.
	mostPieceStates, leastPieces = 4096, 4096
	// Smaller problems are not worth sharing out.
	leastSharedWork = 1 << 20
)

func newSweeper(m *model, workers int) *sweeper {
	states := m.rank.states()
	s := &sweeper{values: make([]float64, states)}
	tuple := make([]int, len(m.rank))
	for at, piece := 0, min(states/leastPieces, mostPieceStates); at < states; nextRow(tuple) {
		if at == 0 || at-s.cuts[len(s.cuts)-1] > piece {
			s.cuts = append(s.cuts, at)
		}
		at += m.rank.rowLength(tuple)
	}
	s.cuts = append(s.cuts, states)
	s.seen = make([]changes, len(s.cuts)-1)
	if float64(states)*float64(len(m.jobs)*len(m.rank)) < leastSharedWork {
		workers = 1
	}
	for range min(workers, piecesPerWave) {
		s.rowUpdaters = append(s.rowUpdaters, newRowUpdater(m))
	}
	return s
}

func (s *sweeper) sweep(ctx context.Context, u update) (changes, error) {
	wave := len(s.seen)
	if u.atOnce {
		wave = min(piecesPerWave, 1+wave/256)
	}
	for first := 0; first < len(s.seen); first += wave {
		s.wave(ctx, first, min(first+wave, len(s.seen)), u)
		if err := ctx.Err(); err != nil {
			return changes{}, err
		}
	}
	all := noChanges()
	for _, c := range s.seen {
		all = changes{min(all.least, c.least), max(all.most, c.most), all.sum + c.sum}
	}
	return all, nil
}

func (s *sweeper) wave(ctx context.Context, first, end int, u update) {
	from, to := s.cuts[first], s.cuts[end]
	if len(s.aside) < to-from {
		s.aside = make([]float64, min(2*(to-from), len(s.values)))
	}
	var taken atomic.Int32
	work := func(r *rowUpdater) {
		for ctx.Err() == nil {
			piece := first + int(taken.Add(1)) - 1
			if piece >= end {
				return
			}
			s.seen[piece] = s.piece(r, s.cuts[piece], s.aside[s.cuts[piece]-from:s.cuts[piece+1]-from], u)
		}
	}
	var helpers sync.WaitGroup
	for _, r := range s.rowUpdaters[1:] {
		helpers.Go(func() { work(r) })
	}
	work(s.rowUpdaters[0])
	helpers.Wait()
	if ctx.Err() == nil {
		copy(s.values[from:to], s.aside)
	}
}

func (s *sweeper) piece(r *rowUpdater, at int, out []float64, u update) changes {
	seen := noChanges()
	for r.rank.tuple(at, r.tuple); len(out) > 0; nextRow(r.tuple) {
		length := r.rank.rowLength(r.tuple)
		old := s.values[at : at+length]
		own := old
		if u.atOnce {
			own = out
		}
		r.offerOthers(s.values, length)
		r.finish(old, own, out[:length], u, &seen)
		at, out = at+length, out[length:]
	}
	return seen
}
