// Package shop simulates a print shop with a clock: jobs arrive and wait, and a
// reel is busy while it prints. It measures the planner against two habits, and
// trains the planner's estimate of what reels are worth.
package shop

import (
	"fmt"
	"math"

	"github.com/lastgram/lastgram/policy"
)

// Limits of a Shop.
const (
	MostPrinters = 256
	MostPools    = 256
	// mostShopHours bounds the delay and the longest wait.
	mostShopHours = 100_000
)

// Shop is the printers and reels. Each printer has one slot, which takes any pool.
type Shop struct {
	Printers int
	Pools    []Pool
	Guard    policy.Guard
	Errors   Errors

	// DelayH is how long after its fair start a job is late.
	DelayH float64
	// ChangeG is the grams of waste that one reel change is worth.
	ChangeG float64
	// LongestWaitH is how long the planner may leave a printer idle for the sake
	// of a better reel. See also WithIdling.
	LongestWaitH float64

	// Midway lets every job finish a remnant and go on with another reel. With a
	// RunoutSensor it uses all of the remnant.
	Midway, RunoutSensor bool
	// AwayH is the hours at the end of each day in which nobody changes a reel.
	// With ClearByHand nobody clears a bed either, so no job starts.
	AwayH       float64
	ClearByHand bool
}

// Pool is the reels of one filament.
type Pool struct {
	// Reels is how many are open, on printers or on the shelf.
	Reels int
	// ReelG is the filament on a new reel.
	ReelG float64
}

// Errors are how far weights truly stray, as standard deviations.
type Errors struct {
	FillSDG float64 // of a new reel
	UseSD   float64 // of a job's use, as a fraction of its stated grams
	ReadSDG float64 // of one reading
	// SpoolSDG is an error that every reading of one reel repeats, such as that
	// of its spool's weight.
	SpoolSDG float64
	// TailG is the filament at the end of a reel that cannot be printed.
	TailG float64
	// NoScales leaves reels unweighed, so that only the jobs' stated grams are
	// known. The guard then takes a reel's errors of use to repeat.
	NoScales bool
}

// ErrorsOf returns a floor's errors.
func ErrorsOf(f policy.Floor) Errors {
	return Errors{FillSDG: f.FillSDG, UseSD: f.UseSD, ReadSDG: f.ReadSDG}
}

// guardSDG is the standard deviation of what is known of a reel that has given usedG.
func (e Errors) guardSDG(usedG float64) float64 {
	if e.NoScales {
		return math.Hypot(e.FillSDG, e.UseSD*usedG)
	}
	return math.Hypot(e.ReadSDG, e.SpoolSDG)
}

// limit is a number's range.
type limit struct {
	name               string
	value, least, most float64
}

func check(limits ...limit) error {
	for _, l := range limits {
		if !(l.value >= l.least && l.value <= l.most) {
			return fmt.Errorf("%v is out of range for %s: use %v to %v", l.value, l.name, l.least, l.most)
		}
	}
	return nil
}

// WithIdling returns a copy in which a printer may idle for as long as no job is late.
// That can be longer than the delay: its reel can wait for a job that finishes it,
// while the other printers do the rest.
func (s Shop) WithIdling() Shop {
	s.LongestWaitH = mostShopHours
	return s
}

// Validate names the first thing that is out of range.
func (s Shop) Validate() error {
	limits := []limit{
		{"the printers", float64(s.Printers), 1, MostPrinters},
		{"the pools", float64(len(s.Pools)), 1, MostPools},
		{"the delay in hours", s.DelayH, 0, mostShopHours},
		{"the grams that a change is worth", s.ChangeG, 0, policy.MaxReelG},
		{"the longest wait in hours", s.LongestWaitH, 0, mostShopHours},
		{"the hours away", s.AwayH, 0, dayH - 1},
		{"the fill error", s.Errors.FillSDG, 0, policy.MaxReelG},
		{"the use error", s.Errors.UseSD, 0, 1},
		{"the reading error", s.Errors.ReadSDG, 0, policy.MaxReelG},
		{"the spool error", s.Errors.SpoolSDG, 0, policy.MaxReelG},
		{"the tail", s.Errors.TailG, 0, policy.MaxReelG},
	}
	for _, pool := range s.Pools {
		limits = append(limits,
			limit{"the reels of a pool", float64(pool.Reels), 1, policy.MaxReels},
			limit{"the grams on a new reel", pool.ReelG, s.Errors.TailG + 1, policy.MaxReelG})
	}
	if err := check(limits...); err != nil {
		return err
	}
	return s.Guard.Validate()
}

// Fits reports whether a new reel of a pool can take a job.
func (s Shop) Fits(pool int, jobG float64) bool {
	return s.Guard.Fits(s.Pools[pool].ReelG-s.Errors.TailG, s.Errors.guardSDG(0), jobG)
}

func (s Shop) checkJob(pool int, jobG float64) error {
	if s.Fits(pool, jobG) {
		return nil
	}
	return fmt.Errorf("a job of %.10g g is too heavy for a %.10g g reel: use a larger reel, or leave the job out", jobG, s.Pools[pool].ReelG)
}

const dayH = 24

// absenceAfter returns the first absence that ends after a time.
func (s Shop) absenceAfter(nowH float64) (fromH, untilH float64) {
	untilH = (math.Floor(nowH/dayH) + 1) * dayH
	return untilH - s.AwayH, untilH
}

// withPerson returns the first time from nowH at which someone is there.
func (s Shop) withPerson(nowH float64) float64 {
	if s.AwayH == 0 {
		return nowH
	}
	fromH, untilH := s.absenceAfter(nowH)
	if nowH >= fromH {
		return untilH
	}
	return nowH
}
