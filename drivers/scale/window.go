package scale

import (
	"math"
	"slices"
	"time"
)

const (
	// A weight takes shortRest on a quiet scale, and longRest on a noisy one.
	shortRest               = 3 * time.Second
	longRest                = 10 * time.Second
	fullRest                = 30 * time.Second
	leastPoints, mostPoints = 12, 400
	noisePoints             = 63
	maxNoiseG               = 12
	// horizon turns a rate of change into the deviation of what is still to come.
	horizon = 15 * time.Second
	// preciseG is a deviation so small that a longer wait gains nothing.
	preciseG = 0.7
)

type point struct {
	at    time.Duration
	grams float64
}

// window is the latest samples.
type window struct {
	points []point
	// secondDiffs are the second differences of the samples, which measure noise and ignore a slope.
	secondDiffs, sorted []float64
	noiseG              float64
	spreadG             float64 // what that noise can add to one sample
	scratch             []float64
}

// plateau is a stretch of samples at one weight.
type plateau struct {
	grams float64
	sdG   float64 // from noise, and from any slope that the noise could hide
	span  time.Duration
}

// final reports whether waiting would not make it any better.
func (p *plateau) final() bool { return p.sdG <= preciseG || p.span >= fullRest*5/6 }

func (w *window) clear() { w.points = w.points[:0] }

func (w *window) add(p point, learnNoise bool) {
	w.points = append(w.points, p)
	for len(w.points) > mostPoints || len(w.points) > leastPoints && p.at-w.points[0].at > fullRest {
		w.points = w.points[1:]
	}
	n := len(w.points)
	if n < 3 || !learnNoise {
		return
	}
	if len(w.secondDiffs) == noisePoints {
		oldest, _ := slices.BinarySearch(w.sorted, w.secondDiffs[0])
		w.secondDiffs, w.sorted = w.secondDiffs[1:], slices.Delete(w.sorted, oldest, oldest+1)
	}
	secondDiff := math.Abs(p.grams - 2*w.points[n-2].grams + w.points[n-3].grams)
	place, _ := slices.BinarySearch(w.sorted, secondDiff)
	w.secondDiffs, w.sorted = append(w.secondDiffs, secondDiff), slices.Insert(w.sorted, place, secondDiff)
	// For normal noise, the median second difference is 0.674 √6 deviations.
	w.noiseG = w.sorted[(len(w.sorted)-1)/2] / 1.652
	w.spreadG = 4.5 * min(w.noiseG, maxNoiseG)
}

// level is the median of the last n samples.
func (w *window) level(n int) float64 {
	w.scratch = w.scratch[:0]
	for _, p := range w.points[max(0, len(w.points)-n):] {
		w.scratch = append(w.scratch, p.grams)
	}
	slices.Sort(w.scratch)
	return w.scratch[(len(w.scratch)-1)/2]
}

// agrees reports whether noise could make one sample of a weight.
func (w *window) agrees(sampleG, grams float64) bool {
	return math.Abs(sampleG-grams) <= 1.5+w.spreadG
}

// near reports whether the latest samples, but for a glitch, are still of a weight.
func (w *window) near(grams float64) bool {
	return w.agrees(w.level(3), grams) && math.Abs(w.level(5)-grams) <= 1.5+2.5*min(w.noiseG, maxNoiseG)
}

// plateau finds the longest flat stretch that ends now.
func (w *window) plateau() (p plateau, flat bool) {
	if w.noiseG > maxNoiseG {
		return p, false
	}
	level := w.level(5)
	if !w.agrees(w.level(3), level) {
		return p, false
	}
	// One outlier is a glitch. Two together, or many, are movement.
	first, outliers := len(w.points), 0
	for i := len(w.points) - 1; i >= 0 && first-i <= 2 && outliers <= 1+(len(w.points)-i)/5; i-- {
		if w.agrees(w.points[i].grams, level) {
			first = i
		} else {
			outliers++
		}
	}
	// The end of a movement may lie inside the tolerance, so later parts are tried too.
	for run, whole := w.points[first:], true; ; run, whole = run[len(run)/3:], false {
		l := w.fit(run, level)
		if l.n < 3 || l.span < shortRest || l.n < 5 && l.span < 2*longRest {
			return p, false
		}
		p = plateau{grams: l.mean, span: l.span, sdG: math.Hypot(l.meanSD, horizon.Seconds()*math.Hypot(l.slope, l.slopeSD))}
		// Weight lingers after unloading, so an empty scale has longer to show a slope.
		leastSpan := longRest
		if l.mean < BareG {
			leastSpan = fullRest * 2 / 3
		}
		longAndLevel := whole && l.span >= leastSpan && math.Abs(l.slope) <= 2*l.slopeSD
		if p.sdG <= preciseG || longAndLevel {
			return p, true
		}
	}
}

// line is a least-squares fit. Its slope is in grams a second.
type line struct {
	n                            int
	span                         time.Duration
	mean, meanSD, slope, slopeSD float64
}

func (w *window) fit(run []point, level float64) (l line) {
	var sumT, sumG, sumTT, sumTG, sumGG float64
	for _, p := range run {
		if w.agrees(p.grams, level) {
			l.n, l.span = l.n+1, p.at-run[0].at
			t, g := float64(l.span)*1e-9, p.grams-level
			sumT += t
			sumG += g
			sumTT += t * t
			sumTG += t * g
			sumGG += g * g
		}
	}
	n := float64(l.n)
	sumTT -= sumT * sumT / n
	sumTG -= sumT * sumG / n
	sumGG -= sumG * sumG / n
	if l.n < 3 || !(sumTT > 1e-6) {
		return line{}
	}
	l.mean, l.slope = level+sumG/n, sumTG/sumTT
	sd := math.Sqrt(max(sumGG-l.slope*sumTG, 0) / (n - 2))
	if l.n < leastPoints { // so few may line up by chance
		sd = max(sd, w.noiseG)
	}
	l.meanSD, l.slopeSD = sd/math.Sqrt(n), sd/math.Sqrt(sumTT)
	return l
}
