package replay

import (
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/drivers/scale"
)

// downsampler holds a recording to the ten samples a second that an agent takes,
// by passing on the median of any that come faster.
type downsampler struct {
	next  func(scale.Sample)
	first scale.Sample
	grams []float64
}

func (t *downsampler) add(s scale.Sample) {
	const every, most = 80 * time.Millisecond, 1000
	if s.At-t.first.At >= every || s.Printing != t.first.Printing || len(t.grams) == most {
		t.flush()
	}
	if len(t.grams) == 0 {
		t.first = s
	}
	t.grams = append(t.grams, s.Grams)
}

func (t *downsampler) flush() {
	n := len(t.grams)
	if n > 0 {
		slices.Sort(t.grams) // NaN sorts first
		t.first.Grams, t.grams = t.grams[n/2], t.grams[:0]
		t.next(t.first)
	}
}

// stuckDetector stands in for the drivers' check on counts. A recording may have
// been rounded, so equal samples count only in one that has shown noise. They
// are held back until that is decided, so a stuck value never becomes a weight.
type stuckDetector struct {
	next  func(scale.Sample)
	fault func(scale.Sample)

	last  scale.Sample
	stepG float64
	held  []scale.Sample
	stuck bool
	// Of the samples at rest, how many turned back on the one before, and how many
	// repeated it. Noise turns two times in three; a slope or a rounded weight hardly ever.
	samples, turns, repeats float64
	// run counts repeats that were let through. After many, the recording is known
	// to be without noise: under a load, or only when empty, as on a scale that zeroes itself.
	run                   int
	exact, exactWhenEmpty bool
}

func (w *stuckDetector) add(s scale.Sample) {
	const leastSamples, leastRepeats, lasting, mostHeld = 10, 10, 2 * time.Second, 1000
	noiseless := w.exact || w.exactWhenEmpty && !(s.Grams >= scale.BareG)
	noisy := w.samples >= leastSamples && w.turns > w.samples/3 && !noiseless
	if s.Grams != w.last.Grams || !noisy {
		w.flush()
		w.pass(s)
		return
	}
	if w.stuck {
		w.fault(s)
		return
	}
	w.held = append(w.held, s)
	// Where the rounding is coarse, a run must be longer before chance cannot explain it.
	enough := max(leastRepeats, -40/math.Log((w.repeats+1)/w.samples))
	n := len(w.held)
	if float64(n) >= enough && s.At-w.last.At >= lasting || n == mostHeld {
		w.held, w.stuck = w.held[:0], true
		w.fault(s)
	}
}

func (w *stuckDetector) flush() {
	for _, s := range w.held {
		w.pass(s)
	}
	w.held, w.stuck = w.held[:0], false
}

func (w *stuckDetector) pass(s scale.Sample) {
	const longRun = 20
	stepG := s.Grams - w.last.Grams
	w.run++
	if stepG != 0 {
		w.run = 0
	} else if w.run == longRun {
		w.exact, w.exactWhenEmpty = w.exact || s.Grams >= scale.BareG, true
	}
	if !s.Printing && !math.IsNaN(stepG) {
		w.samples++
		if stepG == 0 {
			w.repeats++
		} else if stepG*w.stepG < 0 {
			w.turns++
		}
	}
	w.last, w.stepG = s, stepG
	w.next(s)
}

// gapDetector finds where samples are missing. It holds one back, since a long
// wait may be the first of a slower rate.
type gapDetector struct {
	next func(scale.Sample)
	gap  func(from, to time.Duration)

	held         scale.Sample
	samples      int
	wait, before time.Duration // for the held sample, and for the one before it
}

func (w *gapDetector) add(s scale.Sample) {
	var after time.Duration
	if w.samples > 0 {
		after = s.At - w.held.At
		w.release(after)
	}
	w.held = s
	w.before = w.wait
	w.wait = after
	w.samples = min(w.samples+1, 3)
}

func (w *gapDetector) release(after time.Duration) {
	const missed = 10
	if w.samples == 3 && w.wait > unobservedAfter && w.wait/missed > max(w.before, after) {
		w.gap(w.held.At-w.wait, w.held.At)
	}
	if w.samples > 0 {
		w.next(w.held)
	}
}
