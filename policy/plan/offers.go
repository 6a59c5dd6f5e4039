package plan

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// offer is one entry of a pool in one slot of a printer. A job takes the reel
// if it fits, and else a new reel in its place.
type offer struct {
	slot, entry int32
	// startH is the soonest start with the reel, and openH with a new one.
	startH, openH float64
	// setupG is the cost of loading and threading the reel, and openG a new one.
	setupG, openG float64
	// shiftG is the change in the value of the reel that is displaced.
	shiftG float64
	// needless marks a move from another printer that is as free as this one.
	needless bool
}

// offerCache holds a pool's offers for one state and printer.
type offerCache struct {
	stamp   int
	printer int32
	list    []offer
}

// offersOn returns a pool's offers on a printer. Each reel is offered once: in
// its own slot if that feeds the printer, else in the slot that is best to load.
func (p *Planner) offersOn(st *state, printer int32, pl *pool) []offer {
	cache := &pl.offers
	if cache.stamp != p.stamp || cache.printer != printer {
		cache.stamp = p.stamp
		cache.printer = printer
		cache.list = p.appendOffers(cache.list[:0], st, printer, pl, p.slotsOfPrinter[printer])
	}
	return cache.list
}

// appendOffers is offersOn for some of the printer's slots.
func (p *Planner) appendOffers(offers []offer, st *state, printer int32, pl *pool, slots []int32) []offer {
	toLoad := p.slotToLoad(st, printer, pl, slots)
	vacancy := int32(None)
	for entry := int32(pl.first); entry < int32(pl.end); entry++ {
		r := &st.reels[entry]
		switch {
		case p.composer.isTaken(st, entry):
		case r.vacant:
			if vacancy == None || r.freeH < st.reels[vacancy].freeH {
				vacancy = entry
			}
		case r.slot != None && slices.Contains(slots, r.slot) && p.mayHold(r.slot, pl):
			offers = append(offers, p.makeOffer(st, printer, r.slot, entry))
		case toLoad != None && (r.slot == None || !p.snapshot.NoMoves):
			offers = append(offers, p.makeOffer(st, printer, toLoad, entry))
		}
	}
	if vacancy != None && toLoad != None {
		offers = append(offers, p.makeOffer(st, printer, toLoad, vacancy))
	}
	p.work += len(offers)
	return offers
}

// mayHold reports whether a pool's reel may print from a slot. One that is only
// loaded for a colour change may print from any.
func (p *Planner) mayHold(slot int32, pl *pool) bool {
	return p.composer.isLaterSegment || p.slots[slot].accepts(pl.index)
}

func (p *Planner) makeOffer(st *state, printer, slot, entry int32) offer {
	r := &st.reels[entry]
	into := &st.slots[slot]
	readyH := max(st.clockH, st.freeH[printer], into.freeH, r.freeH)
	o := offer{slot: slot, entry: entry, startH: readyH, openH: p.withPerson(readyH), openG: p.prices.changeG}
	if r.slot == slot {
		if p.slots[slot].byHand && into.threadedTo != printer {
			o.startH = o.openH
			o.setupG = p.prices.rethreadG
		}
		return o
	}
	o.startH = o.openH
	o.setupG = p.prices.changeG
	if r.slot != None {
		// Of two equal plans, the one that leaves other slots alone is better.
		o.setupG += leastRethreadG
		o.openG += leastRethreadG
		o.needless = p.couldPrintInPlace(st, r.slot, readyH)
	}
	if into.entry != None {
		displaced := &st.reels[into.entry]
		shelvedG, _ := p.poolOfEntry[into.entry].value(displaced.grams, displaced.sdG, displaced.phase, worth.Shelved)
		o.shiftG = shelvedG - displaced.valueG
	}
	return o
}

// couldPrintInPlace reports whether a slot feeds a printer that is free by then.
func (p *Planner) couldPrintInPlace(st *state, slot int32, byH float64) bool {
	for _, printer := range p.slots[slot].Printers {
		if st.freeH[printer] <= byH && !p.snapshot.Printers[printer].OutOfUse {
			return p.slots[slot].Pools == nil
		}
	}
	return false
}

// slotToLoad picks the slot that is free soonest, and among those the one whose
// reel will be missed least.
func (p *Planner) slotToLoad(st *state, printer int32, pl *pool, slots []int32) int32 {
	best := int32(None)
	bestH, bestLoss := math.Inf(1), 0.0
	for _, slot := range slots {
		if !p.mayHold(slot, pl) {
			continue
		}
		if len(slots) == 1 {
			return slot
		}
		freeH := max(st.slots[slot].freeH, st.freeH[printer], st.clockH)
		loss := p.lossOfEmptying(st, slot, pl)
		if freeH < bestH || freeH == bestH && loss < bestLoss {
			best = slot
			bestH, bestLoss = freeH, loss
		}
	}
	return best
}

// lossOfEmptying ranks slots for a reel of a pool: first an empty one, then one
// whose reel is finished or of the same pool, then by how much the queue asks
// for what is in it.
func (p *Planner) lossOfEmptying(st *state, slot int32, incoming *pool) float64 {
	entry := st.slots[slot].entry
	if entry == None {
		return 0
	}
	r := &st.reels[entry]
	pl := p.poolOfEntry[entry]
	fullness := r.grams / mostGrams
	switch {
	case p.composer.wants(pl) && pl != incoming:
		return math.MaxFloat32
	case !pl.worthKeeping(r.grams, r.sdG, p.prices.changeG):
		return 1 + fullness
	case pl == incoming:
		return 3 + fullness
	}
	return 2 + pl.Share + float64(4*pl.queue.urgency)
}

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
