package plan

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// quote is what it costs to draw some grams through an offer.
type quote struct {
	move   move
	startH float64
	// paidG is waste and work. shiftG is the change in the reels' own values.
	paidG, shiftG float64
}

func (q *quote) totalG() float64 { return q.paidG + q.shiftG }

// demand is one draw on a pool.
type demand struct {
	pool *pool
	// grams are drawn, and the reel must fit guardedG.
	grams, guardedG float64
	hours           float64
	// anyPrinter says that the job could as well go to where a reel is.
	anyPrinter bool
	// noWaste forbids throwing away a reel that is worth keeping.
	noWaste bool
}

// appendQuotes prices a draw through each offer that can meet it.
func (p *Planner) appendQuotes(quotes []quote, st *state, offers []offer, d *demand) []quote {
	pl := d.pool
	p.work += len(offers)
	before := len(quotes)
	fittingH := math.Inf(1)
	hasVacancy := len(offers) > 0 && st.reels[offers[len(offers)-1].entry].vacant
	for i := range offers {
		o := &offers[i]
		r := &st.reels[o.entry]
		needG := pl.needG(d.guardedG, r.sdG)
		fits := !r.vacant && r.grams >= needG
		if fits {
			fittingH = min(fittingH, o.startH)
		}
		switch {
		case o.needless && d.anyPrinter:
		case fits:
			quotes = append(quotes, p.quoteOpenReel(r, o, d, needG))
		case !p.mayOpen(r, d):
		case !r.vacant:
			// A policy chooses as in the paper. Otherwise nothing is thrown away
			// while the pool has room.
			if !hasVacancy || pl.Policy != nil {
				quotes = append(quotes, p.quoteNewReel(r, o, d))
			}
		case o.openH < fittingH:
			quotes = append(quotes, p.quoteNewReel(r, o, d))
		}
	}
	// Passing over a reel that fits pays only for a pool in its steady state, and
	// takes a Worth to judge.
	isSteady := pl.Worth != nil && pl.end-pl.first <= pl.mostOpen
	if isSteady || pl.Policy != nil {
		return quotes
	}
	kept := slices.DeleteFunc(quotes[before:], func(q quote) bool { return q.move.opens && q.startH >= fittingH })
	return quotes[:before+len(kept)]
}

func (p *Planner) mayOpen(r *reel, d *demand) bool {
	pl := d.pool
	if pl.NoNewReels || pl.NewReelG < pl.needG(d.guardedG, pl.NewReelSDG) {
		return false
	}
	return !d.noWaste || r.vacant || !pl.worthKeeping(r.grams, r.sdG, p.prices.changeG)
}

func (p *Planner) quoteOpenReel(r *reel, o *offer, d *demand, needG float64) quote {
	q := quote{move: move{grams: d.grams, slot: o.slot, entry: o.entry}, startH: o.startH}
	if p.byHabit {
		q.paidG = habitRank(r, o, false)
		return q
	}
	pl := d.pool
	afterG, _ := pl.value(r.grams-d.grams, r.sdG, max(r.phase, worth.Used), pl.placeOf(o.startH+d.hours))
	q.paidG = o.setupG + pl.missG(r, d.grams, needG)
	q.shiftG = o.shiftG + afterG - r.valueG
	return q
}

func (p *Planner) quoteNewReel(r *reel, o *offer, d *demand) quote {
	q := quote{move: move{grams: d.grams, slot: o.slot, entry: o.entry, opens: true}, startH: o.openH}
	if p.byHabit {
		q.paidG = habitRank(r, o, true)
		return q
	}
	pl := d.pool
	afterG, _ := pl.value(pl.NewReelG-d.grams, pl.NewReelSDG, worth.Opened, pl.placeOf(o.openH+d.hours))
	q.paidG = o.openG + r.grams - pl.refundG
	q.shiftG = o.shiftG + afterG - r.valueG
	return q
}
