package inventory

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// sigmas is how many standard deviations every bound stands for.
const sigmas = 3

const (
	// fillSDG is assumed of new reels when telling them apart, whatever the floor.
	fillSDG = 25
	// fillBiasSDG is how far a maker's mean fill lies from the label. No number of reels averages it away.
	fillBiasSDG = 8
	// spoolSpreadG is the least bound for spools of a type that has been weighed, under a margin and reserve.
	spoolSpreadG = 15
	// catalogueSpoolErrorG bounds a spool whose weight is its product's.
	catalogueSpoolErrorG = 25
	// ownSpoolErrorG bounds a weight that was given for one reel's very spool.
	ownSpoolErrorG = 5
)

// spool is an estimate of an empty spool's weight.
type spool struct {
	grams, errorG float64
	// samples is 0 for a spool that is only typical of its reel's size.
	samples int
	weighed bool
}

func typicalSpool(reelG float64) spool {
	if reelG <= 1500 {
		return spool{grams: 190, errorG: 200}
	}
	return spool{grams: 700, errorG: 400}
}

// spoolOf is the best knowledge of a filament's type of spool: weighed here,
// else configured, else inferred from new reels, else typical.
func (inv *Inventory) spoolOf(f books.Filament, pool *layout.Pool) spool {
	name := cmp.Or(f.Spool, pool.Spool.Name)
	configured := spool{grams: f.SpoolG, errorG: f.SpoolErrorG, samples: 1}
	if name == pool.Spool.Name && f.SpoolG == 0 {
		configured.grams, configured.errorG = pool.Spool.Grams, pool.Spool.ErrorG
	} else if name == pool.Spool.Name {
		// The config has a heavier spool than when the reel came. That may mend a mistake.
		configured.errorG += max(0, pool.Spool.Grams-f.SpoolG)
	}
	var empty, inferred []books.SpoolSample
	for _, sample := range inv.books.Spools[name] {
		if sample.Empty {
			empty = append(empty, sample)
		} else {
			inferred = append(inferred, sample)
		}
	}
	switch {
	case len(empty) > 0 && pool.RunoutRisk > 0:
		return predictSpool(empty, configured)
	case len(empty) > 0:
		return boundSpool(empty)
	case configured.grams > 0:
		return configured
	case len(inferred) > 0:
		return inferSpool(inferred, typicalSpool(f.ReelG), pool.RunoutRisk > 0)
	}
	return typicalSpool(f.ReelG)
}

func meanG(samples []books.SpoolSample) float64 {
	sumG := 0.0
	for _, s := range samples {
		sumG += s.Grams
	}
	return sumG / float64(len(samples))
}

// boundSpool covers every spool of the type that has been weighed.
func boundSpool(empty []books.SpoolSample) spool {
	s := spool{grams: books.Round(meanG(empty)), errorG: spoolSpreadG, samples: len(empty), weighed: true}
	for _, sample := range empty {
		s.errorG = books.Round(max(s.errorG, sample.ErrorG, math.Abs(sample.Grams-s.grams)))
	}
	return s
}

// predictSpool estimates the next spool of a type from those that were weighed.
// Its error holds their spread, which stays however many there are, and that of their mean.
func predictSpool(empty []books.SpoolSample, configured spool) spool {
	// priorSamples is the weight of the usual spread beside the measured one.
	const priorSamples = 4
	n, mean := float64(len(empty)), meanG(empty)
	usualSDG := max(configured.errorG, catalogueSpoolErrorG) / sigmas
	squares, readSDG := priorSamples*usualSDG*usualSDG, 0.0
	for _, sample := range empty {
		squares += (sample.Grams - mean) * (sample.Grams - mean)
		readSDG += sample.ErrorG / sigmas / n
	}
	variance := squares/(priorSamples+n-1)*(1+1/n) + readSDG*readSDG/n
	// One light spool does not prove the config wrong.
	if n == 1 && configured.grams > mean {
		mean = (mean + configured.grams) / 2
	}
	return spool{grams: books.Round(mean), errorG: books.Round(sigmas * math.Sqrt(variance)), samples: len(empty), weighed: true}
}

// inferSpool takes new reels' labels as true, and the rest as their spools.
func inferSpool(inferred []books.SpoolSample, typical spool, statistical bool) spool {
	// A reel that was not quite new makes its spool seem light, and never heavy.
	heaviest := slices.MaxFunc(inferred, func(a, b books.SpoolSample) int { return cmp.Compare(a.Grams, b.Grams) })
	inferred = slices.DeleteFunc(inferred, func(s books.SpoolSample) bool { return s.Grams < heaviest.Grams-5*fillSDG })
	n := float64(len(inferred))
	s := spool{grams: books.Round(meanG(inferred)), samples: len(inferred)}
	s.errorG = max(fillSDG, sigmas*fillSDG/math.Sqrt(n))
	if statistical {
		s.errorG = math.Hypot(sigmas*fillSDG/math.Sqrt(n), math.Hypot(sigmas*fillBiasSDG, catalogueSpoolErrorG))
	}
	if n == 1 { // it rests on one answer, which may be wrong
		s.errorG = max(s.errorG, typical.grams+typical.errorG/2-s.grams)
	}
	s.errorG = books.Round(s.errorG)
	return s
}

// spoolUnder is a reel's own spool if that is known, and else its type's.
func (inv *Inventory) spoolUnder(reel *books.Reel) spool {
	switch {
	case reel.Spent:
		return spool{grams: reel.SpoolG, errorG: reel.SpoolErrorG}
	case reel.Label.SpoolG > 0 && reel.Label.Spoolman != 0:
		return spool{grams: reel.Label.SpoolG, errorG: catalogueSpoolErrorG}
	case reel.Label.SpoolG > 0:
		return spool{grams: reel.Label.SpoolG, errorG: ownSpoolErrorG}
	}
	pool := inv.layout.Pool(reel.Pool)
	return withFill(inv.spoolOf(reel.Filament, pool), reel.FirstGrossG, reel.Filament, pool)
}

// withFill adds what a new reel's weight says of its spool: a heavy one is
// likely to have both a heavy spool and a generous fill.
func withFill(s spool, firstGrossG float64, f books.Filament, pool *layout.Pool) spool {
	independent := s.weighed || f.SpoolG > 0 // an inferred spool rests on that weight already
	if pool.RunoutRisk == 0 || firstGrossG == 0 || !independent {
		return s
	}
	spoolVariance := s.errorG * s.errorG / (sigmas * sigmas)
	variance := spoolVariance + fillSDG*fillSDG
	gapG := firstGrossG - s.grams - f.ReelG
	if gapG < -2*math.Sqrt(variance) { // it may not have been new
		return s
	}
	share := spoolVariance / variance
	s.grams = books.Round(s.grams + share*gapG)
	s.errorG = books.Round(s.errorG * math.Sqrt(1-share))
	return s
}

// learnFromNewReel infers a spool where nothing better is known.
func (inv *Inventory) learnFromNewReel(f books.Filament, pool *layout.Pool, r api.Reading) {
	// lightestShare of a typical spool is under any that is sold.
	const lightestShare = 0.4
	restG := r.GrossG - f.ReelG
	if inv.spoolOf(f, pool).weighed || f.SpoolG > 0 || restG < lightestShare*typicalSpool(f.ReelG).grams {
		return
	}
	inv.learnSpool(f, pool, api.Weight{Grams: books.Round(restG), Source: api.FromSize})
}

func (inv *Inventory) learnEmptySpool(f books.Filament, pool *layout.Pool, r api.Reading) {
	inv.learnSpool(f, pool, api.Weight{Grams: r.GrossG, ErrorG: r.ErrorG, Source: api.FromScale})
}

func (inv *Inventory) learnSpool(f books.Filament, pool *layout.Pool, w api.Weight) {
	name := cmp.Or(f.Spool, pool.Spool.Name)
	empty := w.Source == api.FromScale
	samples := slices.DeleteFunc(slices.Clone(inv.books.Spools[name]), func(s books.SpoolSample) bool { return s.Empty != empty })
	samples = append(samples, books.SpoolSample{Grams: w.Grams, ErrorG: w.ErrorG})
	s := boundSpool(samples)
	if !empty {
		s = inferSpool(samples, typicalSpool(f.ReelG), false)
	}
	inv.books.Record(api.Event{
		Type: api.SpoolLearned, Pool: pool.Name, Weight: &w,
		Spool: &api.Spool{Name: name, Grams: s.grams, ErrorG: s.errorG, Samples: s.samples, Weighed: empty},
	})
}

// RecountReels corrects every weighed reel whose spool is now better known.
func (inv *Inventory) RecountReels() {
	// leastG keeps a type's every new sample from touching all of its reels.
	const leastG = 0.5
	for _, reel := range inv.books.SortedReels() {
		if !inv.weighedWithSpool(reel) || inv.books.DrawingFrom(reel.Slot) != nil && !reel.Shelf {
			continue
		}
		s := inv.spoolUnder(reel)
		if math.Abs(s.grams-reel.SpoolG) >= leastG || math.Abs(s.errorG-reel.SpoolErrorG) >= leastG {
			inv.recount(reel, s)
		}
	}
}

func (inv *Inventory) weighedWithSpool(reel *books.Reel) bool {
	if reel.Source != "" {
		return reel.Source == api.FromScale
	}
	slot := inv.layout.Slot(reel.Slot)
	return slot != nil && slot.HasScale
}

func (inv *Inventory) recount(reel *books.Reel, s spool) {
	w := reel.Weight
	w.SpoolG, w.SpoolErrorG = s.grams, s.errorG
	w.Grams = books.Round(max(0, w.GrossG-s.grams))
	e := weighedEvent(reel, w)
	e.Recounted = true
	inv.books.Record(e)
}

// SpoolWish is an empty spool that is worth weighing.
type SpoolWish struct {
	Pool *layout.Pool
	Reel int
	// SavesG is what every reel on that type of spool would give more. It is 0 if weighing only checks the type.
	SavesG float64
}

// SpoolWishes lists the spools of discarded reels that are worth weighing.
func (inv *Inventory) SpoolWishes() []SpoolWish {
	// checks is how many spools show a wrong spool_g, and worthG is worth a person's minute.
	const checks, worthG = 2, 2
	if !slices.ContainsFunc(inv.scales, inv.HasScale) {
		return nil
	}
	var wishes []SpoolWish
	for i := range inv.layout.Pools {
		pool := &inv.layout.Pools[i]
		emptied := inv.books.DepartedReel(inv.books.Pools[pool.Name].Emptied)
		if emptied == nil || pool.RunoutRisk == 0 || emptied.Reel.Filament.Spool != pool.Spool.Name {
			continue
		}
		now, weighed := inv.spoolOf(FilamentOf(pool), pool), 0
		if now.weighed {
			weighed = now.samples
		}
		afterG := max(pool.Spool.ErrorG, catalogueSpoolErrorG) * math.Sqrt(1+1/float64(weighed+1))
		if now.weighed {
			afterG = now.errorG * math.Sqrt((1+1/float64(weighed+1))/(1+1/float64(weighed)))
		}
		savesG := inv.Guard(pool).Deviations() * (now.errorG - afterG) / sigmas
		if savesG >= worthG || weighed < checks {
			wishes = append(wishes, SpoolWish{pool, emptied.Reel.ID, max(0, savesG)})
		}
	}
	return wishes
}
