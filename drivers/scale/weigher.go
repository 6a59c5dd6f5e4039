// Package scale turns a load cell's counts into settled grams with an error
// bound. It works at any sample rate, and has no clock and no I/O of its own.
package scale

import (
	"fmt"
	"math"
	"time"
)

// BareG is under the lightest spool sold, and over what lingers after unloading.
const BareG = 45

const (
	// sigmas makes a bound that holds 997 times in 1000, which leaves room for a zero that is a little off.
	sigmas = 3
	// overload is the share of its capacity that a load cell bears unharmed.
	overload = 1.2
	// belowEmptyG is further than a zero drifts.
	belowEmptyG = 100
	// How long a scale may be noisy, or just not at rest, before that is a fault.
	noisyFor, restlessFor = time.Minute, 3 * time.Minute
	// confirmAfter is how long a scale must be bare, or out of range, for that to be no glitch.
	confirmAfter = 2 * time.Second
)

// Limits say how far a scale can be trusted.
type Limits struct {
	// ReadSDG is the deviation of the error that averaging does not remove.
	ReadSDG float64
	// DriftG is how far the zero may move in half a day, until the scale has shown how it behaves.
	DriftG float64
	// DragG bounds what a printer's pull on the filament adds or takes.
	DragG     float64
	CapacityG float64
}

// DefaultLimits are for a well-mounted 10 kg cell.
func DefaultLimits() Limits { return Limits{ReadSDG: 2, DriftG: 8, DragG: 150, CapacityG: 10_000} }

// Sample is one gross weight, from the calibrated zero.
type Sample struct {
	At       time.Duration // since any fixed moment; it never goes back
	Grams    float64       // it may be NaN
	Printing bool
	// Empty is true if the caller knows that nothing should be on the scale. Only then is its zero followed.
	Empty bool
	// ExtrudedG is what printers have drawn from the reel since the scale was last at rest, or 0 if
	// that is not known. A weight that disagrees with it, either way, has a wider bound.
	ExtrudedG float64
}

// State is what a scale is doing.
type State int

// The states of a scale.
const (
	Settling State = iota
	Settled
	Printing
	Faulty
)

// Reading is what the samples so far amount to. When Settled or Printing, the
// truth lies within ErrorG of Grams: three standard deviations, and any drift that was seen.
type Reading struct {
	State         State
	Grams, ErrorG float64
	// Bare means that nothing is on the scale, which shows before it has settled.
	Bare bool
	// LiftedG, on a bare scale that has settled, is the weight that just came off, or 0.
	// It is the difference of two readings, so the zero's drift is not in it.
	LiftedG float64
	// Calm means that nothing has happened for a while, so a sample a second will do.
	Calm  bool
	Fault string
	// NeedsLift means that the zero may have moved so far that the scale should be left empty for half a minute.
	NeedsLift bool
}

// Weigher follows one scale. One goroutine uses it at a time.
type Weigher struct {
	limits Limits
	window window
	zero   zero
	linger linger
	lift   lift
	prints printCheck

	printing                   bool
	rest                       *plateau // the weight, while the scale is at rest
	bad, bare, noisy, restless streak
}

// streak is an unbroken run of samples for which something holds.
type streak struct {
	from, to time.Duration
	samples  int
}

func (s *streak) add(at time.Duration, holds bool) {
	if !holds {
		*s = streak{}
		return
	}
	if s.samples == 0 {
		s.from = at
	}
	s.to, s.samples = at, min(s.samples+1, math.MaxInt16)
}

func (s *streak) lasted(samples int, d time.Duration) bool {
	return s.samples >= samples && s.to-s.from >= d
}

// NewWeigher starts from a zero that was last checked so long before the first sample.
func NewWeigher(limits Limits, zeroAge time.Duration) *Weigher {
	return &Weigher{limits: limits, zero: newZero(limits.DriftG, zeroAge)}
}

// Restart forgets the samples so far, so that the next weight is a fresh one.
func (w *Weigher) Restart() {
	w.window.clear()
	w.zero.loseSight()
	w.rest = nil
	w.lift = lift{}
	w.bare = streak{}
	w.noisy = streak{}
	w.restless = streak{}
}

// Zero is how far the zero has been followed from the calibrated one, and how long ago it was last checked.
func (w *Weigher) Zero() (offsetG float64, age time.Duration) { return w.zero.offsetG, w.zero.age }

// SeenDriftG is how far the zero is known to have moved since it was last checked, without sign.
func (w *Weigher) SeenDriftG() float64 { return w.zero.seenDriftG() }

// Lingers reports whether weight keeps lingering after unloading, as it does when the mounting binds.
func (w *Weigher) Lingers() bool { return w.linger.inARow >= 3 }

// Add takes the next sample.
func (w *Weigher) Add(s Sample) Reading {
	w.zero.passTime(s.At)
	if s.Printing != w.printing {
		w.printing = s.Printing
		w.Restart()
	}
	fault := w.outOfRange(s.Grams - w.zero.offsetG)
	w.bad.add(s.At, fault != "")
	if w.bad.lasted(3, confirmAfter) || w.bad.lasted(10, 0) {
		w.Restart()
		return Reading{State: Faulty, Fault: fault}
	}
	if fault == "" {
		w.window.add(point{s.At, s.Grams}, !s.Printing)
		w.bare.add(s.At, s.Grams-w.zero.offsetG < BareG)
	}
	w.prints.printed = w.prints.printed || s.Printing
	if w.bare.lasted(2, confirmAfter) {
		w.prints = printCheck{}
	}
	switch {
	case len(w.window.points) == 0:
		return Reading{}
	case s.Printing && len(w.window.points) < 3:
		return Reading{}
	case s.Printing:
		grams := w.window.level(5) - w.zero.offsetG
		w.zero.creep.underLoad(grams)
		return Reading{State: Printing, Grams: grams, ErrorG: w.bound(0) + w.limits.DragG, Calm: true}
	}
	return w.atRest(s)
}

func (w *Weigher) outOfRange(grams float64) string {
	lowG := float64(-belowEmptyG)
	if w.printing {
		lowG -= w.limits.DragG
	}
	switch {
	case math.IsNaN(grams):
		return "it gives no numbers: check its wiring"
	case grams < lowG:
		return "it reads less than empty: check its wiring and that nothing lifts the holder, or zero it again"
	case grams > overload*w.limits.CapacityG:
		return fmt.Sprintf("it reads more than its capacity of %.0f g: unload it and check its wiring, or correct the capacity", w.limits.CapacityG)
	}
	return ""
}

func (w *Weigher) atRest(s Sample) Reading {
	p, flat := w.window.plateau()
	if flat {
		w.rest = &p
	} else if w.rest != nil && !w.window.near(w.rest.grams) {
		w.rest = nil
	}
	r := Reading{Bare: w.bare.lasted(2, confirmAfter)}
	w.zero.watch(w.window.level(3))
	w.linger.watch(s.At, w.window.level(3), r.Bare, w.rest != nil)
	// The fault ends at a lower noise than it begins at, so that it does not flap.
	w.noisy.add(s.At, w.window.noiseG > maxNoiseG || w.noisy.lasted(20, noisyFor) && w.window.noiseG > maxNoiseG*2/3)
	w.restless.add(s.At, w.rest == nil)
	switch {
	case w.noisy.lasted(20, noisyFor):
		r.State, r.Fault = Faulty, "its reading jumps about: check the load cell's wires, and that nothing shakes it"
	case w.restless.lasted(20, restlessFor):
		r.State, r.Fault = Faulty, "it does not come to rest: check that nothing touches the reel or pulls at its filament"
	}
	if w.rest == nil {
		r.Grams = w.window.level(3) - w.zero.offsetG
		r.ErrorG = math.Abs(r.Grams) + w.bound(0)
		return r
	}
	r.Bare = w.rest.grams-w.zero.offsetG < BareG
	r.LiftedG = w.lift.rest(s.At, w.rest.grams, r.Bare)
	w.zero.creep.underLoad(w.rest.grams - w.zero.offsetG)
	if !r.Bare {
		w.zero.mismatchG += w.prints.rest(w.rest.grams, s.ExtrudedG, math.Hypot(w.limits.ReadSDG, w.rest.sdG))
		w.zero.reviewLift()
		r.NeedsLift = w.zero.needsLift
	}
	if w.rest.final() {
		w.zero.rest(w.rest.grams)
		if s.Empty && r.Bare && w.rest.span >= longRest {
			w.zero.follow(w.rest.grams, w.bound(0))
		}
	}
	r.State = Settled
	r.Grams = w.rest.grams - w.zero.offsetG
	r.ErrorG = w.bound(w.rest.sdG)
	r.Calm = w.rest.span >= longRest && w.rest.final() && w.window.agrees(s.Grams, w.rest.grams)
	return r
}

// bound combines the sources of error. Drift that was seen is a known error, so it counts in full.
func (w *Weigher) bound(sdG float64) float64 {
	return math.Hypot(sigmas*math.Hypot(w.limits.ReadSDG, sdG)+w.zero.seenDriftG(), w.zero.unseenDriftG())
}
