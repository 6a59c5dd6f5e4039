package cell

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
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
func (c *Cell) spoolOf(pool *Pool) api.Spool {
	learned := c.books.Spools[pool.Spool.Name]
	switch {
	case learned.Weighed:
		return learned
	case pool.Spool.Grams > 0:
		configured := pool.Spool
		configured.Samples = 1
		return configured
	case learned.Samples > 0:
		return learned
	case pool.ReelG <= 1500:
		return api.Spool{Name: pool.Spool.Name, Grams: 190, ErrorG: 200}
	}
	return api.Spool{Name: pool.Spool.Name, Grams: 700, ErrorG: 400}
}

// spoolUnder is a reel's own spool if that was given, and else its pool's.
func (c *Cell) spoolUnder(reel *api.Reel) (spoolG, errorG float64) {
	switch {
	case reel.Label.SpoolG == 0:
		spool := c.spoolOf(c.layout.pool(reel.Pool))
		return spool.Grams, spool.ErrorG
	case reel.SpoolG == reel.Label.SpoolG && reel.SpoolErrorG > 0:
		return reel.SpoolG, reel.SpoolErrorG
	}
	return reel.Label.SpoolG, fillSDG // given in a slot with no scale, perhaps from a catalogue
}

// inferSpool takes a new reel's label as true, and the rest as its spool.
func (c *Cell) inferSpool(pool *Pool, r api.Reading) {
	s := c.spoolOf(pool)
	if s.Weighed || pool.Spool.Grams > 0 {
		return
	}
	s.Samples++
	restG, beforeG := max(0, r.GrossG-pool.ReelG), s.Grams
	s.Grams = round(s.Grams + (restG-s.Grams)/float64(s.Samples))
	// Averaging cannot show a maker who always underfills, so some doubt stays.
	s.ErrorG = round(max(fillSDG, 3*fillSDG/math.Sqrt(float64(s.Samples))))
	if s.Samples > 1 { // a reel that was not quite new pulls the mean down
		s.ErrorG = round(max(s.ErrorG, beforeG-s.Grams+fillSDG))
	}
	c.learnSpool(s)
}

func (c *Cell) learnEmptySpool(pool *Pool, r api.Reading) {
	s := c.spoolOf(pool)
	if !s.Weighed {
		s = api.Spool{Name: s.Name, Grams: r.GrossG, Weighed: true}
	}
	s.Samples++
	s.Grams = round(s.Grams + (r.GrossG-s.Grams)/float64(s.Samples))
	s.ErrorG = round(max(s.ErrorG, r.ErrorG, spoolSpreadG, math.Abs(r.GrossG-s.Grams)))
	c.learnSpool(s)
}

// learnSpool also corrects every weighed reel on that type of spool.
func (c *Cell) learnSpool(s api.Spool) {
	c.emit(api.Event{Type: api.SpoolLearned, Spool: &s})
	for _, reel := range c.books.sortedReels() {
		if pool := c.layout.pool(reel.Pool); pool != nil && pool.Spool.Name == s.Name && reel.Label.SpoolG == 0 {
			c.respool(reel, s.Grams, s.ErrorG)
		}
	}
}

func (c *Cell) respool(reel *api.Reel, spoolG, errorG float64) {
	if slot := c.layout.slot(reel.Slot); slot == nil || !slot.HasScale {
		return // its filament was entered, not weighed with the spool
	} else if reel.SpoolG == spoolG && reel.SpoolErrorG == errorG {
		return
	}
	w := reel.Weight
	w.SpoolG, w.SpoolErrorG, w.Grams = spoolG, errorG, round(max(0, w.GrossG-spoolG))
	e := reelEvent(api.ReelWeighed, reel)
	e.Weight, e.CorrectionG = &w, round(reel.Grams-w.Grams)
	c.emit(e)
}
