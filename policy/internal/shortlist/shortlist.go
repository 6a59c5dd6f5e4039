// Package shortlist keeps the cheapest few candidates of one level of a beam search.
package shortlist

import (
	"math"
	"math/bits"
)

// Entry is a candidate with an estimate of its cost. Those with one key lead to the same state.
type Entry[T any] struct {
	Key    uint64
	GuessG float64
	Item   T
}

// Hash spreads a number over all bits, so that a sum of hashes can be a key.
func Hash(x uint64) uint64 {
	high, low := bits.Mul64(x^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0x8bb84b93962eacc9)
	return high ^ low
}

// List is in order of cost, and has each key once.
type List[T any] struct {
	Entries []Entry[T]
	width   int
}

// Reset empties the list, and gives it room for so many entries.
func (l *List[T]) Reset(width int) {
	l.Entries = l.Entries[:0]
	l.width = width
}

// Narrow lowers the room, and drops the entries beyond it.
func (l *List[T]) Narrow(width int) {
	l.Entries = l.Entries[:min(len(l.Entries), width)]
	l.width = width
}

// LimitG is the guess that a candidate must beat.
func (l *List[T]) LimitG() float64 {
	if len(l.Entries) < l.width {
		return math.Inf(1)
	}
	return l.Entries[l.width-1].GuessG
}

// Add takes a candidate that beats LimitG, unless one with its key costs no more.
func (l *List[T]) Add(e *Entry[T]) {
	place := len(l.Entries)
	for i := range l.Entries {
		if l.Entries[i].Key == e.Key {
			if l.Entries[i].GuessG <= e.GuessG {
				return
			}
			place = i
			break
		}
	}
	if place == l.width {
		place--
	} else if place == len(l.Entries) {
		l.Entries = append(l.Entries, Entry[T]{})
	}
	for ; place > 0 && l.Entries[place-1].GuessG > e.GuessG; place-- {
		l.Entries[place] = l.Entries[place-1]
	}
	l.Entries[place] = *e
}
