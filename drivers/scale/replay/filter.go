package replay

import (
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/drivers/scale"
)

// thinner holds a recording to the ten samples a second that an agent takes,
// by passing on the median of any that come faster.
type thinner struct {
	next  func(scale.Sample)
	first scale.Sample
	grams []float64
}

func (t *thinner) add(s scale.Sample) {
	const every, most = 80 * time.Millisecond, 1000
	if s.At-t.first.At >= every || s.Printing != t.first.Printing || len(t.grams) == most {
		t.flush()
	}
	if len(t.grams) == 0 {
		t.first = s
	}
	t.grams = append(t.grams, s.Grams)
}

func (t *thinner) flush() {
	if n := len(t.grams); n > 0 {
		slices.Sort(t.grams) // NaN sorts first
		t.first.Grams, t.grams = t.grams[n/2], t.grams[:0]
		t.next(t.first)
	}
}

// stuckWatch stands in for the drivers' check on counts. A recording may have
// been rounded, so equal samples count only where there has been noise.
type stuckWatch struct {
	lastG, stepG float64
	from         time.Duration
	repeats      int
	// jitter is the recent share of samples at rest that turned back on the one
	// before. Noise does that two times in three; a slope or a rounded weight hardly ever.
	jitter, jitterBefore float64
}

func (w *stuckWatch) add(s scale.Sample) (stuck bool) {
	const enough, lasting, noiseG = 30, 10 * time.Second, 10
	stepG := s.Grams - w.lastG
	if !s.Printing {
		w.jitter -= w.jitter / enough
		if stepG*w.stepG < 0 && math.Abs(stepG) < noiseG {
			w.jitter += 1.0 / enough
		}
	}
	w.lastG, w.stepG = s.Grams, stepG
	if w.repeats++; stepG != 0 {
		w.from, w.repeats, w.jitterBefore = s.At, 0, w.jitter
	}
	return w.jitterBefore > 0.45 && w.repeats >= enough && s.At-w.from >= lasting && math.Abs(s.Grams) >= scale.BareG
}
