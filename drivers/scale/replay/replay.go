// Package replay runs a recording of a scale through the weighing logic, and
// says what happened on it.
package replay

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/lastgram/lastgram/drivers/scale"
)

// Kind is a kind of event.
type Kind string

// The kinds. A reel that is there from the start is Settled without being Loaded.
const (
	Settled Kind = "settled" // the scale has come to rest, or its weight or bound has moved
	Loaded  Kind = "loaded"  // a reel has been put on; Settled follows once it is at rest
	Removed Kind = "removed" // the reel has been taken off
	Fault   Kind = "fault"
)

// Event is what the scale showed at one moment. Grams is what is on it, gross,
// and the truth lies within ErrorG of that. A Fault has neither.
type Event struct {
	Seconds float64 `json:"seconds"`
	Event   Kind    `json:"event"`
	Grams   float64 `json:"grams"`
	ErrorG  float64 `json:"error_g"`
	Fault   string  `json:"fault,omitzero"`
}

const (
	// A step with no lift before it may be something leaning, until it has lasted leanFor.
	leanFor = time.Minute
	// swapG is more than a reel changes by without being swapped or printed from.
	swapG = 300
	// blindAfter without a sample, a reel may have been swapped unseen.
	blindAfter = 10 * time.Second
)

// Run reads a CSV of seconds, gross grams and, optionally, printing (0 or 1),
// as a logger or a spreadsheet saves it. Its zero is taken to be fresh.
func Run(recording io.Reader, limits scale.Limits) ([]Event, error) {
	s := story{weigher: scale.NewWeigher(limits, 0), dragG: limits.DragG}
	stuck := stuckWatch{next: s.add, fault: func(sample scale.Sample) {
		s.interrupt(sample.At, fmt.Sprintf("the reading is stuck at %.6g g: check the load cell's wires and the chip's supply", sample.Grams))
	}}
	gaps := gapWatch{next: stuck.add, gap: func(from, to time.Duration) {
		stuck.flush()
		s.interrupt(from+blindAfter, fmt.Sprintf("there are no samples for %.0f s: check the scale's wiring, and whatever recorded it", (to-from).Seconds()))
	}}
	thin := thinner{next: gaps.add}
	origin, err := read(recording, thin.add)
	if err != nil {
		return nil, err
	}
	thin.flush()
	gaps.release(0)
	stuck.flush()
	s.believe()
	for i := range s.events {
		s.events[i].Seconds = math.Round(1000*(origin+s.events[i].Seconds)) / 1000
	}
	return s.events, nil
}

// story turns readings into events.
type story struct {
	weigher *scale.Weigher
	dragG   float64
	events  []Event
	last    scale.Sample

	known, loaded bool
	weight        Event // the last that was believed
	doubted       *Event
	// What has happened since that weight.
	disturbed, printed, blind, faulty bool
	dips                              int
}

func (s *story) add(sample scale.Sample) {
	s.blind = s.blind || sample.At-s.last.At > blindAfter && s.dips == 0
	s.last, sample.Empty = sample, !s.loaded
	r := s.weigher.Add(sample)
	now := Event{Seconds: sample.At.Seconds(), Grams: math.Round(100*r.Grams) / 100, ErrorG: math.Ceil(100*r.ErrorG) / 100}
	if s.loaded && !sample.Printing && math.Abs(sample.Grams) < scale.BareG {
		s.dips++
	}
	switch {
	case s.doubted == nil:
	case now.Seconds-s.doubted.Seconds >= leanFor.Seconds():
		s.believe()
	case r.Bare, sample.Printing && math.Abs(s.doubted.Grams-s.weight.Grams) <= s.dragG:
		s.doubted = nil // it was a hand about to lift the reel, or the printer's first pull
	case sample.Printing:
		s.believe()
	}
	if r.Bare && s.loaded {
		s.loaded = false
		s.emit(Removed, now)
	}
	s.printed = s.printed || sample.Printing
	switch r.State {
	case scale.Faulty:
		s.fault(sample.At, r.Fault)
	case scale.Settled:
		s.faulty = false
		s.settle(now, r.Bare)
	case scale.Printing:
		s.disturbed, s.faulty = true, false
		// The print began before the reel had settled.
		if !s.loaded && now.Grams-now.ErrorG > scale.BareG {
			s.load(now)
			s.weight = now
		}
	case scale.Settling:
		s.known, s.disturbed = s.known || r.Bare, true
	}
}

// fault is told once, until the scale weighs again.
func (s *story) fault(at time.Duration, cause string) {
	if !s.faulty {
		s.emit(Fault, Event{Seconds: at.Seconds(), Fault: cause})
	}
	s.faulty, s.disturbed, s.blind, s.doubted = true, true, true, nil
}

// interrupt is a fault that the weigher cannot see for itself.
func (s *story) interrupt(at time.Duration, cause string) {
	s.weigher.Restart()
	s.fault(at, cause)
}

func (s *story) settle(now Event, bare bool) {
	stepG, boundG := now.Grams-s.weight.Grams, now.ErrorG+s.weight.ErrorG
	switch {
	case bare:
	case !s.loaded:
		s.load(now)
	case math.Abs(stepG) <= boundG || s.printed && stepG < 0:
	case s.dips >= 2 && math.Abs(stepG) > scale.BareG:
		s.swap(now)
	default:
		if s.doubted == nil || math.Abs(now.Grams-s.doubted.Grams) > boundG {
			s.doubted = &now
		}
		return
	}
	if s.disturbed || s.doubted != nil || math.Abs(stepG) > now.ErrorG/3 || math.Abs(now.ErrorG-s.weight.ErrorG) > max(1, now.ErrorG/8) {
		s.emit(Settled, now)
		s.weight = now
	}
	s.reset()
}

func (s *story) load(now Event) {
	if s.known {
		s.emit(Loaded, now)
	}
	s.loaded, s.known = true, true
}

// believe accepts a step that has lasted, as of when it came.
func (s *story) believe() {
	if s.doubted == nil {
		return
	}
	now := *s.doubted
	if stepG := now.Grams - s.weight.Grams; math.Abs(stepG) > swapG || s.blind && stepG > 2*scale.BareG {
		s.swap(now)
	}
	s.emit(Settled, now)
	s.weight = now
	s.reset()
}

func (s *story) reset() {
	s.known, s.doubted, s.dips = true, nil, 0
	s.disturbed, s.printed, s.blind = false, false, false
}

// swap is a change of reel in which the scale was not seen empty for long enough.
func (s *story) swap(now Event) {
	s.emit(Removed, Event{Seconds: now.Seconds, ErrorG: now.ErrorG})
	s.emit(Loaded, now)
}

func (s *story) emit(kind Kind, e Event) {
	if e.Event = kind; e.Grams == 0 {
		e.Grams = math.Abs(e.Grams) // not -0
	}
	s.events = append(s.events, e)
}
