package inventory

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

const (
	// fillSDG is assumed of new reels when telling them apart, whatever the floor.
	fillSDG = 25
	// spoolSpreadG is how far spools of one product lie from their mean.
	spoolSpreadG = 15
	// ownSpoolErrorG bounds a weight that was given for one reel's very spool.
	ownSpoolErrorG = 5
)

// spoolOf is the best knowledge of a pool's empty spool: weighed here, else
// configured, else inferred from new reels. With no samples it is only typical
// of the reel's size.
func (inv *Inventory) spoolOf(pool *layout.Pool) books.Spool {
	learned := inv.books.Spools[pool.Spool.Name]
	switch {
	case learned.Weighed:
		return learned
	case pool.Spool.Grams > 0:
		configured := books.Spool(pool.Spool)
		configured.Samples = 1
		return configured
	case learned.Samples > 0:
		return learned
	case pool.ReelG <= 1500:
		return books.Spool{Name: pool.Spool.Name, Grams: 190, ErrorG: 200}
	}
	return books.Spool{Name: pool.Spool.Name, Grams: 700, ErrorG: 400}
}

// spoolUnder is a reel's own spool if that was given, and else its pool's.
func (inv *Inventory) spoolUnder(reel *books.Reel) (spoolG, errorG float64) {
	switch {
	case reel.Label.SpoolG == 0:
		spool := inv.spoolOf(inv.layout.Pool(reel.Pool))
		return spool.Grams, spool.ErrorG
	case reel.SpoolG == reel.Label.SpoolG && reel.SpoolErrorG > 0:
		return reel.SpoolG, reel.SpoolErrorG
	}
	return reel.Label.SpoolG, fillSDG // given in a slot with no scale, perhaps from a catalogue
}

// inferSpool takes a new reel's label as true, and the rest as its spool.
func (inv *Inventory) inferSpool(pool *layout.Pool, r api.Reading) {
	s := inv.spoolOf(pool)
	if s.Weighed || pool.Spool.Grams > 0 {
		return
	}
	s.Samples++
	restG, beforeG := max(0, r.GrossG-pool.ReelG), s.Grams
	s.Grams = books.Round(s.Grams + (restG-s.Grams)/float64(s.Samples))
	// Averaging cannot show a maker who always underfills, so some doubt stays.
	s.ErrorG = books.Round(max(fillSDG, 3*fillSDG/math.Sqrt(float64(s.Samples))))
	if s.Samples > 1 { // a reel that was not quite new pulls the mean down
		s.ErrorG = books.Round(max(s.ErrorG, beforeG-s.Grams+fillSDG))
	}
	inv.learnSpool(s)
}

func (inv *Inventory) learnEmptySpool(pool *layout.Pool, r api.Reading) {
	s := inv.spoolOf(pool)
	if !s.Weighed {
		s = books.Spool{Name: s.Name, Grams: r.GrossG, Weighed: true}
	}
	s.Samples++
	s.Grams = books.Round(s.Grams + (r.GrossG-s.Grams)/float64(s.Samples))
	s.ErrorG = books.Round(max(s.ErrorG, r.ErrorG, spoolSpreadG, math.Abs(r.GrossG-s.Grams)))
	inv.learnSpool(s)
}

// learnSpool also corrects every weighed reel on that type of spool.
func (inv *Inventory) learnSpool(s books.Spool) {
	inv.books.Record(api.Event{Type: api.SpoolLearned, Spool: new(api.Spool(s))})
	for _, reel := range inv.books.SortedReels() {
		if pool := inv.layout.Pool(reel.Pool); pool != nil && pool.Spool.Name == s.Name && reel.Label.SpoolG == 0 {
			inv.respool(reel, s.Grams, s.ErrorG)
		}
	}
}

func (inv *Inventory) respool(reel *books.Reel, spoolG, errorG float64) {
	if slot := inv.layout.Slot(reel.Slot); slot == nil || !slot.HasScale {
		return // its filament was entered, not weighed with the spool
	} else if reel.SpoolG == spoolG && reel.SpoolErrorG == errorG {
		return
	}
	w := api.Weight(reel.Weight)
	w.SpoolG, w.SpoolErrorG, w.Grams = spoolG, errorG, books.Round(max(0, w.GrossG-spoolG))
	e := reel.Event(api.ReelWeighed)
	e.Weight, e.CorrectionG = &w, books.Round(reel.Grams-w.Grams)
	inv.books.Record(e)
}
