// Package replay answers an owner's questions. It rebuilds their shop from its
// job history, and runs those jobs through the timed simulator as the shop
// probably works now and as it would with Lastgram.
package replay

import (
	"fmt"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/shopspec"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

// What is assumed where neither the flags nor the history say.
const (
	usualPrinters     = 3
	usualLoad         = 0.6
	UsualGramsPerHour = 20
	// usualReels is the fewest open reels of a filament that a shop is taken to have.
	usualReels = 3
)

// Settings describe a shop. Printers, Load and GramsPerHour may be zero, which
// leaves them to the history. A Load replaces the history's dates with random
// orders, and Pools shares the jobs of one filament out among that many.
type Settings struct {
	shopspec.Spec
	// KgPerYear, if set, scales the answer to the filament that the shop prints.
	KgPerYear float64
}

// Validate names the first flag that is out of range. It comes before any is left to the history.
func (s Settings) Validate() error {
	for _, v := range []struct {
		flag               string
		value, least, most float64
	}{
		{"--printers", float64(s.Printers), 1, mostPrinters}, {"--pools", float64(s.Pools), 1, mostPools},
		{"--load", s.Load, 0.01, mostLoad}, {"--order-size", s.OrderSize, 1, 1000}, {"--grams-per-hour", s.GramsPerHour, 0.1, 100_000},
		{"the hours of --delay", s.Delay.Hours(), 0, 10_000}, {"--change-grams", s.ChangeG, 0, policy.MaxReelG},
		{"--kg-per-year", s.KgPerYear, 0, 1e6},
	} {
		if !(v.value >= v.least && v.value <= v.most) {
			return fmt.Errorf("%v is out of range for %s: use %v to %.7g", v.value, v.flag, v.least, v.most)
		}
	}
	return nil
}

// Weighing is how well reels are known, and how much is kept back on each.
type Weighing struct {
	Guard  policy.Guard
	Errors shop.Errors
	// UnweighedSD is the error of a reel's grams per metre, as a fraction, where no scale corrects it.
	UnweighedSD float64
	// Name completes "Reels are weighed with …".
	Name string
}

// DefaultWeighing is that of a cell with the configuration that init writes.
// The error that repeats is that of the spool's weight, the scale, and the grams per metre.
func DefaultWeighing() Weighing {
	return Weighing{
		Guard:       policy.Guard{RunoutRisk: 0.001, UseSD: 0.005},
		Errors:      shop.Errors{FillSDG: 25, UseSD: 0.005, ReadSDG: 2, SpoolSDG: 9.5, TailG: 3},
		UnweighedSD: 0.02,
		Name:        "a new cell's default settings",
	}
}

// FloorWeighing is that of a floor.
func FloorWeighing(f policy.Floor) Weighing {
	name := fmt.Sprintf("the errors named %s, a margin of %.3g%% and a reserve of %g g", f.Name, 100*f.Margin, f.ReserveG)
	return Weighing{Guard: f.Guard(), Errors: shop.ErrorsOf(f), Name: name}
}
