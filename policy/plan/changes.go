package plan

import (
	"slices"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// midwayLeastG is the least that a remnant must give to be worth a pause.
const midwayLeastG = 5

// appendMidwayQuotes adds a quote for using up each reel that is too short. It
// counts on a new reel for the rest, and addMoves then finds the best one.
func (p *Planner) appendMidwayQuotes(quotes []quote, st *state, offers []offer, d *demand) []quote {
	pl := d.pool
	fitsNewReel := pl.NewReelG >= pl.needG(d.grams, pl.NewReelSDG)
	for i := range offers {
		o := &offers[i]
		r := &st.reels[o.entry]
		q := quote{move: move{slot: o.slot, entry: o.entry, exhausts: true}, startH: o.startH, paidG: o.setupG}
		heldG, sdG := r.grams, r.sdG
		if r.vacant {
			if fitsNewReel || pl.NoNewReels {
				continue
			}
			q.move.opens = true
			q.paidG = o.openG - pl.refundG
			heldG, sdG = pl.NewReelG, pl.NewReelSDG
		}
		sureG := pl.sureG(heldG, sdG)
		givenG := sureG
		if p.snapshot.Printers[p.composer.printer].RunoutSensor {
			givenG = heldG
		}
		if heldG >= pl.needG(d.grams, sdG) || givenG < midwayLeastG || !p.hasReelFor(st, pl, d.grams-sureG, o.entry) {
			continue
		}
		q.move.grams = min(givenG, d.grams)
		// The printer would stand still until someone came to change the reel.
		pauseH := q.startH + float64(d.hours*q.move.grams/max(d.grams, 1))
		afterG, _ := pl.value(pl.NewReelG-d.grams+q.move.grams, pl.NewReelSDG, worth.Opened, pl.placeOf(q.startH+d.hours))
		q.paidG += heldG - givenG + float64(p.prices.idleGPerH*(p.withPerson(pauseH)-pauseH))
		q.shiftG = o.shiftG + p.prices.changeG - pl.refundG + afterG - r.valueG
		if p.byHabit {
			q.paidG = habitMidwayRank(r, o)
			q.shiftG = 0
		}
		quotes = append(quotes, q)
	}
	return quotes
}

// sureG is what the guard lets a reel give, to within a gram.
func (pl *pool) sureG(grams, sdG float64) float64 {
	usableG := max(grams-pl.keptG(sdG), 0)
	return max(grams-(pl.needG(usableG, sdG)-usableG), 0)
}

// hasReelFor reports whether a new reel, or a shelved one, could take over.
func (p *Planner) hasReelFor(st *state, pl *pool, grams float64, except int32) bool {
	if !pl.NoNewReels && pl.NewReelG >= pl.needG(grams, pl.NewReelSDG) {
		return true
	}
	for entry := pl.first; entry < pl.end; entry++ {
		r := &st.reels[entry]
		if int32(entry) != except && !r.vacant && r.slot == None && r.grams >= pl.needG(grams, r.sdG) {
			return true
		}
	}
	return false
}

// addMoves turns the first reel of each need into a step's moves, and adds the
// reels that follow it in the same slot.
func (p *Planner) addMoves(st *state, s *step) bool {
	c := &p.composer
	followed := false
	for n, q := range c.firsts {
		s.startH = max(s.startH, q.startH)
		followed = followed || q.move.exhausts || len(c.job.Needs[n].Then) > 0
	}
	if followed {
		c.after.copyFrom(st)
		for i := range c.firsts {
			p.draw(&c.after, &c.firsts[i].move, s.startH)
			p.revalue(&c.after, c.firsts[i].move.entry)
		}
	}
	// From here on, firsts lists every reel that a need holds.
	for n := range c.job.Needs {
		need := &c.job.Needs[n]
		q := c.firsts[n]
		if q.move.exhausts && !p.byHabit {
			// The follower's own quote takes the place of the new reel that was counted on.
			vacantG, _ := p.pools[need.Pool].value(0, 0, worth.Read, worth.Shelved)
			q.shiftG = vacantG - st.reels[q.move.entry].valueG
		}
		p.addMove(s, q)
		if q.move.exhausts && !p.addFollower(s, n, 0, p.remainder(st, need, q.move)) {
			return false
		}
		for i, segment := range need.Then {
			d := demand{pool: &p.pools[segment.Pool], grams: segment.Grams, guardedG: segment.Grams, noWaste: c.job.Stock}
			if !p.addFollower(s, n, i+1, d) {
				return false
			}
		}
	}
	s.startH = p.readyH(st, s.printer, p.moves[s.first:], s.startH)
	return true
}

func (p *Planner) addMove(s *step, q quote) {
	p.moves = append(p.moves, q.move)
	s.paidG += q.paidG
	s.shiftG += q.shiftG
}

// remainder is what a need draws after a move has used up its first reel. The
// next reel must do even if the first gives no more than the guard is sure of.
func (p *Planner) remainder(st *state, need *Need, first move) demand {
	pl := &p.pools[need.Pool]
	sureG := pl.sureG(st.reels[first.entry].grams, st.reels[first.entry].sdG)
	if first.opens {
		sureG = pl.sureG(pl.NewReelG, pl.NewReelSDG)
	}
	return demand{pool: pl, grams: need.Grams - first.grams, guardedG: need.Grams - sureG}
}

// addFollower adds the best reel to follow in a need's slot. It may be one that
// the same need has used before.
func (p *Planner) addFollower(s *step, n, segment int, d demand) bool {
	c := &p.composer
	d.hours = c.job.hours
	slot := [1]int32{c.firsts[n].move.slot}
	all := c.firsts
	c.others = append(c.others[:0], all...)
	c.firsts = slices.DeleteFunc(c.others, func(q quote) bool { return int(q.move.need) == n })
	c.after.clockH = s.startH
	spare := &c.quotes[len(c.job.Needs)]
	c.isLaterSegment = segment > 0
	*spare = p.quoteOnSlots((*spare)[:0], &c.after, &d, slot[:], false)
	c.isLaterSegment = false
	c.firsts = all
	if len(*spare) == 0 {
		return false
	}
	q := (*spare)[0]
	q.move.need = int16(n)
	q.move.segment = int16(segment)
	p.addMove(s, q)
	p.draw(&c.after, &q.move, s.startH)
	p.revalue(&c.after, q.move.entry)
	c.firsts = append(c.firsts, q)
	return true
}

// readyH is the first time from earliestH at which a printer could start with some moves.
func (p *Planner) readyH(st *state, printer int32, moves []move, earliestH float64) float64 {
	startH := max(earliestH, st.freeH[printer])
	needsPerson := false
	for i, m := range moves {
		r := &st.reels[m.entry]
		startH = max(startH, r.freeH, st.slots[m.slot].freeH)
		isFirst := i == 0 || moves[i-1].need != m.need
		unthreaded := p.slots[m.slot].byHand && st.slots[m.slot].threadedTo != printer
		needsPerson = needsPerson || isFirst && (m.opens || r.slot != m.slot || unthreaded)
	}
	if needsPerson {
		return p.withPerson(startH)
	}
	return startH
}
