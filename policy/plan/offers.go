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
