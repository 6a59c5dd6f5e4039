package scale

import (
	"math"
	"time"
)

// This file has the two errors that a scale under a load cannot see for itself.

const (
	// creepPerDay is the share of its load by which a cell with the default DriftG may creep in
	// a day. Data sheets give 0.05 to 0.1% of capacity for the first hour, and nothing for weeks.
	creepPerDay = 0.001
	// watchedCreepShare applies while a reel is at rest, when most creep shows as drift that is seen.
	watchedCreepShare = 0.25
	// extrusionTolerance is how far a filament's diameter and density may put the weight of a length off.
	extrusionTolerance = 0.03
)

// creep is the allowance for a load cell that has been under load since its zero was checked.
type creep struct {
	sharePerDay float64
	pendingDays float64 // time for which the load is not known yet
	allowanceG  float64
}

func (c *creep) passTime(elapsed time.Duration, watched bool) {
	days := elapsed.Hours() / 24
	if watched {
		days *= watchedCreepShare
	}
	c.pendingDays += days
}

// underLoad charges the time since the last call to this load.
func (c *creep) underLoad(grams float64) {
	c.allowanceG += c.sharePerDay * c.pendingDays * max(grams, 0)
	c.pendingDays = 0
}

// printCheck compares the weight that a reel lost in a print with what the printer extruded.
type printCheck struct {
	beforeG float64 // the reel's last weight at rest, or 0 if it has been off since
	printed bool
}

// rest takes a loaded scale's weight. After a print it returns how far the scale may
// have moved meanwhile: the part of the disagreement that errors of sdG in each
// weight, and the filament's own tolerance, do not explain.
func (p *printCheck) rest(grams, extrudedG, sdG float64) (movedG float64) {
	canCompare := p.printed && p.beforeG != 0 && extrudedG > 0
	gapG := grams - (p.beforeG - extrudedG)
	*p = printCheck{beforeG: grams}
	if !canCompare {
		return 0
	}
	explainedG := math.Hypot(2*math.Sqrt2*sdG, extrusionTolerance*extrudedG)
	unexplainedG := math.Sqrt(max(gapG*gapG-explainedG*explainedG, 0))
	// More than this is no drift, but a jam or a slipping extruder.
	return math.Copysign(min(unexplainedG, BareG), gapG)
}
