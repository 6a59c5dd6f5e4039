package inventory

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// densitySD is how far a reel's grams per metre lie from its pool's, until its own prints have been weighed.
const densitySD = 0.02

// Stock is the filament that a job can count on. It is in the grams that its
// pool's density gives for its length, as jobs are, and leaves out the tail.
// Under a margin and reserve it is a low estimate with no deviation.
type Stock struct {
	UsableG, SDG float64
	// WeighedSDG is what SDG comes down to as a scale follows the reel to its end.
	WeighedSDG float64
}

// Floor is a pool's, with any larger margin or reserve that has been learned for
// it. Until the tuner has spoken, those are the ones in the books.
func (inv *Inventory) Floor(pool *layout.Pool) policy.Floor {
	f := pool.Floor
	raised, reported := inv.devices.Policies[pool.Name]
	if !reported {
		setup := inv.books.Pools[pool.Name].Setup
		raised.Margin, raised.ReserveG = setup.Margin, setup.ReserveG
	}
	f.Margin = max(f.Margin, raised.Margin)
	f.ReserveG = max(f.ReserveG, raised.ReserveG)
	return f
}

// Guard decides whether a pool's stock is enough for a job. No policy can overrule it.
func (inv *Inventory) Guard(pool *layout.Pool) policy.Guard {
	guard := inv.Floor(pool).Guard()
	guard.RunoutRisk = pool.RunoutRisk
	return guard
}

// Fits reports whether a reel holds enough for a job of its pool.
func (inv *Inventory) Fits(reel *books.Reel, jobG float64) bool {
	stock := inv.StockOf(reel)
	return inv.Guard(inv.layout.Pool(reel.Pool)).Fits(stock.UsableG, stock.SDG, jobG)
}

// LargestJobG is the heaviest job that fits a reel.
func (inv *Inventory) LargestJobG(reel *books.Reel) float64 {
	stock := inv.StockOf(reel)
	return inv.Guard(inv.layout.Pool(reel.Pool)).LargestJobG(stock.UsableG, stock.SDG)
}

// density is a reel's grams per millimetre, and the relative deviation of that.
// Under a stated risk it is learned from the prints that a scale has confirmed.
func (inv *Inventory) density(reel *books.Reel) (gramsPerMM, sd float64) {
	pool := inv.layout.Pool(reel.Pool)
	f := reel.Filament
	gramsPerMM = gcode.GramsPerMM(cmp.Or(f.DiameterMM, pool.DiameterMM), cmp.Or(reel.Label.Density, f.Density, pool.Density))
	sd = inv.densityPriorSD(pool)
	if pool.RunoutRisk == 0 || reel.Checked.MM == 0 {
		return gramsPerMM, sd
	}
	// The errors of the readings in between cancel, which leaves the first and the last.
	expectedG := reel.Checked.MM * gramsPerMM
	measuredSD := math.Hypot(math.Sqrt2*reel.Checked.ErrorG/sigmas/expectedG, pool.Floor.UseSD/math.Sqrt(float64(reel.Checked.Prints)))
	trust := sd * sd / (sd*sd + measuredSD*measuredSD)
	return gramsPerMM * (1 + trust*(reel.Checked.LostG/expectedG-1)), sd * math.Sqrt(1-trust)
}

// densityPriorSD widens with a margin that the pool's prints have shown to be needed.
func (inv *Inventory) densityPriorSD(pool *layout.Pool) float64 {
	return max(densitySD, inv.Floor(pool).Margin/2)
}

// GramsPerMM is what a reel loses for each millimetre that a printer feeds.
func (inv *Inventory) GramsPerMM(reel *books.Reel) float64 {
	gramsPerMM, _ := inv.density(reel)
	return gramsPerMM
}

// StockOf is what a reel can be counted on for: the lesser of books and scale.
func (inv *Inventory) StockOf(reel *books.Reel) Stock {
	pool := inv.layout.Pool(reel.Pool)
	gramsPerMM, sd := inv.density(reel)
	var u books.Unweighed
	if reel.Unweighed != nil {
		u = *reel.Unweighed
	}
	r, settled := inv.readingOf(reel)
	s := Stock{UsableG: reel.Grams - inv.DoubtG(reel)}
	switch {
	case pool.RunoutRisk > 0:
		s.UsableG = reel.Grams - u.UpToG
		if settled && r.ErrorG <= reel.ErrorG+1 {
			s.UsableG = min(s.UsableG, r.GrossG-reel.SpoolG)
		}
		// A job fits tightly when it takes all that is left, so the doubt about the
		// density is that of all the length since the reel was last weighed.
		lengthSDG := sd * (u.ExtrudedG + max(0, s.UsableG))
		s.WeighedSDG = math.Hypot(reel.ErrorG, reel.SpoolErrorG) / sigmas
		s.SDG = math.Hypot(s.WeighedSDG, lengthSDG)
	case settled:
		s.UsableG = min(s.UsableG, r.GrossG-r.ErrorG-reel.SpoolG-reel.SpoolErrorG)
	}
	toPool := pool.GramsPerMM() / gramsPerMM
	return Stock{UsableG: s.UsableG*toPool - inv.tailMM(pool)*pool.GramsPerMM(), SDG: s.SDG * toPool, WeighedSDG: s.WeighedSDG * toPool}
}

// readingOf is the settled reading of the scale that a reel rests on, if it bears the reel out.
func (inv *Inventory) readingOf(reel *books.Reel) (api.Reading, bool) {
	if reel.Shelf || reel.Source == api.FromPerson || reel.Source == api.FromSize {
		return api.Reading{}, false
	}
	slot := inv.layout.Slot(reel.Slot)
	r, settled := inv.Settled(slot)
	return r, settled && inv.stillThere(slot, r)
}

// DoubtG bounds how much less than its booked weight a reel may hold.
func (inv *Inventory) DoubtG(reel *books.Reel) float64 {
	pool := inv.layout.Pool(reel.Pool)
	var u books.Unweighed
	if reel.Unweighed != nil {
		u = *reel.Unweighed
	}
	useG := inv.UseErrorG(reel, u.ExtrudedG+u.UpToG)
	if pool.RunoutRisk == 0 {
		return reel.ErrorG + reel.SpoolErrorG + u.UpToG + useG
	}
	return math.Hypot(math.Hypot(reel.ErrorG, reel.SpoolErrorG), useG) + u.UpToG
}

// UseErrorG bounds how far what a reel truly lost lies from what was extruded.
func (inv *Inventory) UseErrorG(reel *books.Reel, extrudedG float64) float64 {
	pool := inv.layout.Pool(reel.Pool)
	if pool.RunoutRisk == 0 {
		return inv.Floor(pool).Margin * extrudedG
	}
	_, sd := inv.density(reel)
	return sigmas * math.Hypot(sd, pool.Floor.UseSD) * extrudedG
}

// NewStock is what a pool's new reel can be expected to give, once it is loaded.
func (inv *Inventory) NewStock(pool *layout.Pool) Stock {
	boundsG := []float64{sigmas * pool.Floor.FillSDG, 0}
	weighed := len(inv.layout.Stations) > 0 || slices.ContainsFunc(inv.layout.SlotsOf(pool), inv.HasScale)
	if weighed {
		boundsG = []float64{sigmas * pool.Floor.ReadSDG, inv.spoolOf(FilamentOf(pool), pool).errorG}
	}
	usableG := pool.ReelG - inv.tailMM(pool)*pool.GramsPerMM()
	if pool.RunoutRisk == 0 {
		return Stock{UsableG: usableG - boundsG[0] - boundsG[1]}
	}
	// Its label alone tells a new reel's weight to within its fill.
	weightSDG := min(math.Hypot(boundsG[0], boundsG[1])/sigmas, fillSDG)
	return Stock{UsableG: usableG, SDG: math.Hypot(weightSDG, inv.densityPriorSD(pool)*usableG), WeighedSDG: weightSDG}
}

// tailMM is the filament at a reel's end that may be out of a printer's reach. It is the
// longest of the pool's printers, so that a reel fits the same jobs wherever it is loaded.
func (inv *Inventory) tailMM(pool *layout.Pool) float64 {
	tailMM := 0.0
	for i := range inv.layout.Slots {
		if slot := &inv.layout.Slots[i]; slot.Takes(pool) {
			for _, printer := range slot.Printers {
				tailMM = max(tailMM, inv.layout.Printer(printer).TailMM)
			}
		}
	}
	return tailMM
}

// Damp reports whether a reel has been open for longer than its pool allows.
func (inv *Inventory) Damp(reel *books.Reel) bool {
	limit, since := inv.layout.Pool(reel.Pool).DryAfter, reel.Opened
	if reel.Dried.After(since) {
		since = reel.Dried
	}
	return limit > 0 && inv.books.Now.Sub(since) > limit
}
