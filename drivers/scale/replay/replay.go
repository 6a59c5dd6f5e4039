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
	// unobservedAfter is a time without samples in which a reel may have been swapped unseen.
	unobservedAfter = 10 * time.Second
)

// Run reads a CSV of seconds, gross grams and, optionally, printing (0 or 1),
// as a logger or a spreadsheet saves it. Its zero is taken to be fresh.
func Run(recording io.Reader, limits scale.Limits) ([]Event, error) {
	events, _, err := RunWithWarnings(recording, limits)
	return events, err
}

// RunWithWarnings is Run, and also names flaws that it worked around, such as a clock that stepped back.
func RunWithWarnings(recording io.Reader, limits scale.Limits) (events []Event, warnings []string, _ error) {
	d := eventDetector{weigher: scale.NewWeigher(limits, 0), dragG: limits.DragG}
	stuck := stuckDetector{next: d.add, fault: func(sample scale.Sample) {
		d.interrupt(sample.At, fmt.Sprintf("the reading is stuck at %.6g g: check the load cell's wires and the chip's supply", sample.Grams))
	}}
	gaps := gapDetector{next: stuck.add, gap: func(from, to time.Duration) {
		stuck.flush()
		d.interrupt(from+unobservedAfter, fmt.Sprintf("there are no samples for %.0f s: check the scale's wiring, and whatever recorded it", (to-from).Seconds()))
	}}
	sampler := downsampler{next: gaps.add}
	times, err := read(recording, sampler.add)
	if err != nil {
		return nil, nil, err
	}
	sampler.flush()
	gaps.release(0)
	stuck.flush()
	d.confirmStep()
	for i := range d.events {
		d.events[i].Seconds = math.Round(1000*(times.origin+d.events[i].Seconds)) / 1000
	}
	return d.events, times.warnings(), nil
}

// eventDetector turns readings into events.
type eventDetector struct {
	weigher *scale.Weigher
	dragG   float64
	events  []Event
	last    scale.Sample

	known, loaded bool
	weight        Event  // the last confirmed weight
	pendingStep   *Event // a step in weight that has not lasted long enough yet
	// What has happened since that weight.
	disturbed, printed, unobserved, faulty bool
	dips                                   int
}

func (d *eventDetector) add(sample scale.Sample) {
	d.unobserved = d.unobserved || sample.At-d.last.At > unobservedAfter && d.dips == 0
	d.last, sample.Empty = sample, !d.loaded
	r := d.weigher.Add(sample)
	now := Event{Seconds: sample.At.Seconds(), Grams: math.Round(100*r.Grams) / 100, ErrorG: math.Ceil(100*r.ErrorG) / 100}
	if d.loaded && !sample.Printing && math.Abs(sample.Grams) < scale.BareG {
		d.dips++
	}
	switch {
	case d.pendingStep == nil:
	case now.Seconds-d.pendingStep.Seconds >= leanFor.Seconds():
		d.confirmStep()
	case r.Bare, sample.Printing && math.Abs(d.pendingStep.Grams-d.weight.Grams) <= d.dragG:
		d.pendingStep = nil // it was a hand about to lift the reel, or the printer's first pull
	case sample.Printing:
		d.confirmStep()
	}
	if r.Bare && d.loaded {
		d.loaded = false
		d.emit(Removed, now)
	}
	d.printed = d.printed || sample.Printing
	switch r.State {
	case scale.Faulty:
		d.fault(sample.At, r.Fault)
	case scale.Settled:
		d.faulty = false
		d.settle(now, r.Bare)
	case scale.Printing:
		d.disturbed, d.faulty = true, false
		// The print began before the reel had settled.
		if !d.loaded && now.Grams-now.ErrorG > scale.BareG {
			d.load(now)
			d.weight = now
		}
	case scale.Settling:
		d.known, d.disturbed = d.known || r.Bare, true
	}
}

// fault is told once, until the scale weighs again.
func (d *eventDetector) fault(at time.Duration, cause string) {
	if !d.faulty {
		d.emit(Fault, Event{Seconds: at.Seconds(), Fault: cause})
	}
	d.faulty = true
	d.disturbed = true
	d.unobserved = true
	d.pendingStep = nil
}

// interrupt is a fault that the weigher cannot see for itself.
func (d *eventDetector) interrupt(at time.Duration, cause string) {
	d.weigher.Restart()
	d.fault(at, cause)
}

func (d *eventDetector) settle(now Event, bare bool) {
	stepG, boundG := now.Grams-d.weight.Grams, now.ErrorG+d.weight.ErrorG
	switch {
	case bare:
	case !d.loaded:
		d.load(now)
	case math.Abs(stepG) <= boundG || d.printed && stepG < 0:
	case d.dips >= 2 && math.Abs(stepG) > scale.BareG:
		d.swap(now)
	default:
		if d.pendingStep == nil || math.Abs(now.Grams-d.pendingStep.Grams) > boundG {
			d.pendingStep = &now
		}
		return
	}
	if d.disturbed || d.pendingStep != nil || math.Abs(stepG) > now.ErrorG/3 || math.Abs(now.ErrorG-d.weight.ErrorG) > max(1, now.ErrorG/8) {
		d.emit(Settled, now)
		d.weight = now
	}
	d.reset()
}

func (d *eventDetector) load(now Event) {
	if d.known {
		d.emit(Loaded, now)
	}
	d.loaded, d.known = true, true
}

// confirmStep accepts a step that has lasted, as of when it came.
func (d *eventDetector) confirmStep() {
	if d.pendingStep == nil {
		return
	}
	now := *d.pendingStep
	stepG := now.Grams - d.weight.Grams
	if math.Abs(stepG) > swapG || d.unobserved && stepG > 2*scale.BareG {
		d.swap(now)
	}
	d.emit(Settled, now)
	d.weight = now
	d.reset()
}

func (d *eventDetector) reset() {
	d.known = true
	d.pendingStep = nil
	d.dips = 0
	d.disturbed = false
	d.printed = false
	d.unobserved = false
}

// swap is a change of reel in which the scale was not seen empty for long enough.
func (d *eventDetector) swap(now Event) {
	d.emit(Removed, Event{Seconds: now.Seconds, ErrorG: now.ErrorG})
	d.emit(Loaded, now)
}

func (d *eventDetector) emit(kind Kind, e Event) {
	e.Event = kind
	if e.Grams == 0 {
		e.Grams = math.Abs(e.Grams) // not -0
	}
	d.events = append(d.events, e)
}
