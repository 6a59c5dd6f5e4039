package scale

import (
	"math"
	"time"
)

const (
	// MaxFollowG is how far the zero is followed from the calibrated one.
	MaxFollowG = 100
	// A change of less than wanderG between two rests, with no jolt in between, is drift.
	wanderG, joltG = 15, 30
	// stillG is too little to tell from noise.
	stillG = 0.5
	// headroom allows for swings that fell between two checks of the zero, and so were not seen whole.
	headroom = 1.5
	// swingMemory is how long it takes for a swing that has not come again to count half.
	swingMemory = 7 * 24 * time.Hour
	// The range of the drift at which a lift is asked for. It is under BareG, so that the lifted scale counts as empty.
	leastLiftAtG, mostLiftAtG = 20, 35
)

// zero tracks how far the scale's zero may be from where it was last checked.
//
// A reel that nobody touches keeps its weight, so whatever its reading does is
// drift. That only widens the bound and is never taken out, since filament
// pulled slowly by hand would look the same.
type zero struct {
	offsetG float64
	age     time.Duration
	now     time.Duration
	begun   bool

	seenG float64 // drift in the stretches that have ended
	// The stretch in which the load has been in sight and at rest.
	inSight       bool
	fromG, latest float64
	// swingG is the most that this scale has lately drifted.
	swingG, leastSwingG float64
	// mismatchG is how far the zero may have moved during prints, going by their extrusion.
	mismatchG float64
	creep     creep

	liftAtG   float64
	needsLift bool
}

func newZero(driftG float64, age time.Duration) zero {
	z := zero{age: age, swingG: driftG, leastSwingG: driftG / 4, liftAtG: min(max(2.5*driftG, leastLiftAtG), mostLiftAtG)}
	z.creep.sharePerDay = creepPerDay * driftG / DefaultLimits().DriftG
	z.creep.passTime(age, false)
	return z
}

func (z *zero) passTime(now time.Duration) {
	elapsed := now - z.now
	if z.begun && elapsed > 0 {
		z.age += elapsed
		z.swingG = max(z.leastSwingG, z.swingG*math.Exp2(-elapsed.Hours()/swingMemory.Hours()))
		z.creep.passTime(elapsed, z.inSight)
	}
	z.now, z.begun = now, true
}

// driftG is the drift that was seen at rest, with its sign.
func (z *zero) driftG() float64 {
	if z.inSight && math.Abs(z.latest-z.fromG) > stillG {
		return z.seenG + z.latest - z.fromG
	}
	return z.seenG
}

func (z *zero) seenDriftG() float64 { return math.Abs(z.driftG() + z.mismatchG) }

func (z *zero) unseenDriftG() float64 { return math.Hypot(z.swingG*z.ageFactor(), z.creep.allowanceG) }

// ageFactor rises fast at first, as a room warms within hours. It is 1 after half a day, and 2 from four days on.
func (z *zero) ageFactor() float64 { return min(2, math.Cbrt(z.age.Hours()/12)) }

// reviewLift decides whether a loaded scale should be emptied. The request ends
// at a lower error than it begins at, so that it does not flap.
func (z *zero) reviewLift() {
	errorG := max(z.seenDriftG(), z.creep.allowanceG)
	z.needsLift = errorG > z.liftAtG || z.needsLift && errorG > z.liftAtG/2
}

func (z *zero) loseSight() { z.seenG, z.inSight = z.driftG(), false }

func (z *zero) watch(levelG float64) {
	if z.inSight && math.Abs(levelG-z.latest) > joltG {
		z.loseSight()
	}
}

func (z *zero) rest(grams float64) {
	if !z.inSight || math.Abs(grams-z.latest) > wanderG {
		z.loseSight()
		z.fromG, z.inSight = grams, true
	}
	z.latest = grams
	z.swingG = max(z.swingG, min(math.Abs(z.driftG()), BareG)/2)
}

// follow takes an empty scale's reading as its zero, if drift can explain it.
// Otherwise something small may lie there, and every bound allows for either.
func (z *zero) follow(grams, boundG float64) {
	offG := grams - z.offsetG
	withinUnseenDrift := math.Abs(offG) <= 2*max(boundG-z.seenDriftG(), 3)
	matchesSeenDrift := math.Abs(offG-z.driftG()-z.mismatchG) <= 3 && z.age > fullRest*10
	liftedOnRequest := z.needsLift && math.Abs(offG) <= boundG
	explained := withinUnseenDrift || matchesSeenDrift || liftedOnRequest || offG < 0
	z.fromG, z.seenG = grams, offG
	if explained && math.Abs(grams) <= MaxFollowG {
		if math.Abs(offG) > stillG {
			z.offsetG = grams
			z.swingG = max(z.swingG, headroom*math.Abs(offG)/max(1, z.ageFactor()))
		}
		z.seenG = 0
	}
	z.age = 0
	z.mismatchG = 0
	z.creep.allowanceG = 0
	z.needsLift = false
}

// lift remembers the last load at rest, to set against the empty scale that follows.
type lift struct {
	at             time.Duration
	loadG, liftedG float64
}

func (l *lift) rest(now time.Duration, grams float64, bare bool) (liftedG float64) {
	const freshFor = 2 * time.Minute
	if !bare {
		*l = lift{at: now, loadG: grams}
	} else if l.loadG != 0 && now-l.at <= freshFor {
		l.liftedG = l.loadG - grams
	}
	return l.liftedG
}

// linger counts the unloadings after which weight took its time to go.
type linger struct {
	loaded, timing bool
	from           time.Duration
	fromG          float64
	inARow         int
}

func (l *linger) watch(now time.Duration, levelG float64, bare, settled bool) {
	const lingerG = 10
	switch {
	case !bare:
		l.loaded, l.timing = l.loaded || settled, false
	case l.loaded:
		l.loaded = false
		l.timing = true
		l.from = now
		l.fromG = levelG
	case !l.timing:
	case now-l.from > longRest && l.fromG-levelG > lingerG:
		l.timing, l.inARow = false, l.inARow+1
	case settled:
		l.timing, l.inARow = false, 0
	}
}
