package plan

import (
	"cmp"
	"slices"
)

const (
	// mostTries bounds the search for a slot for each of a job's needs.
	mostTries = 200
	// composeWork is the work of one try beyond its quotes.
	composeWork = 10
)

// composer is scratch space for the steps of jobs that are not simple. Such a
// job gets one step for each printer, made of the best reel for each need in turn.
type composer struct {
	job     *job
	printer int32
	tries   int
	// isLaterSegment is set while the reel after a colour change is chosen.
	isLaterSegment bool
	// firsts has the quote for the first reel of each need so far.
	firsts []quote
	// others is firsts without one need's.
	others []quote
	// quotes has a list for each need.
	quotes [][]quote
	offers []offer
	slots  []int32
	after  state
}

// wants reports whether the job that is being composed draws on a pool.
func (c *composer) wants(pl *pool) bool {
	if c.job == nil {
		return false
	}
	for _, need := range c.job.Needs {
		if need.Pool == pl.index {
			return true
		}
	}
	return false
}

func (p *Planner) appendComposed(steps []step, st *state, index, printer int32) []step {
	c := &p.composer
	c.job = &p.jobs[index]
	c.printer = printer
	c.tries = 0
	c.firsts = c.firsts[:0]
	c.quotes = regrown(c.quotes, len(c.job.Needs)+1)
	s := step{job: index, printer: printer, startH: max(st.clockH, st.freeH[printer]), first: int32(len(p.moves))}
	if p.chooseFirsts(st) && p.addMoves(st, &s) {
		s.end = int32(len(p.moves))
		steps = append(steps, s)
	} else {
		p.moves = p.moves[:s.first]
	}
	c.job = nil
	return steps
}

// chooseFirsts finds the first reel of each remaining need, going back on a
// choice that leaves a later need without a tool.
func (p *Planner) chooseFirsts(st *state) bool {
	c := &p.composer
	n := len(c.firsts)
	if n == len(c.job.Needs) {
		return true
	}
	c.quotes[n] = p.quoteNeed(c.quotes[n][:0], st, n)
	for _, q := range c.quotes[n] {
		c.tries++
		if c.tries > mostTries {
			return false
		}
		q.move.need = int16(n)
		c.firsts = append(c.firsts, q)
		if p.chooseFirsts(st) {
			return true
		}
		c.firsts = c.firsts[:n]
	}
	return false
}

// quoteNeed lists the ways to begin a need, best first.
func (p *Planner) quoteNeed(quotes []quote, st *state, n int) []quote {
	c := &p.composer
	need := &c.job.Needs[n]
	d := demand{pool: &p.pools[need.Pool], grams: need.Grams, guardedG: need.Grams, hours: c.job.hours, noWaste: c.job.Stock}
	p.work += composeWork
	c.slots = c.slots[:0]
	for _, slot := range p.slotsOfPrinter[c.printer] {
		if p.slotMayServe(st, slot, need) {
			c.slots = append(c.slots, slot)
		}
	}
	quotes = p.quoteOnSlots(quotes, st, &d, c.slots, len(need.Then) == 0)
	if n == len(c.job.Needs)-1 {
		return quotes
	}
	// A later need may be able to use only the slot that is best for this one.
	best := len(quotes)
	for i := range c.slots {
		isQuoted := slices.ContainsFunc(quotes[:best], func(q quote) bool { return q.move.slot == c.slots[i] })
		if !isQuoted && p.isChoosy(n+1) {
			before := len(quotes)
			quotes = p.quoteOnSlots(quotes, st, &d, c.slots[i:i+1], len(need.Then) == 0)
			quotes = quotes[:min(len(quotes), before+1)]
		}
	}
	return quotes
}

// isChoosy reports whether some slot of the printer would refuse a need from the nth on.
func (p *Planner) isChoosy(n int) bool {
	c := &p.composer
	for _, need := range c.job.Needs[n:] {
		if need.Slots != nil || p.snapshot.NoMoves {
			return true
		}
	}
	return slices.ContainsFunc(p.slotsOfPrinter[c.printer], func(slot int32) bool { return p.slots[slot].Pools != nil })
}

func (p *Planner) slotMayServe(st *state, slot int32, need *Need) bool {
	if need.Slots != nil && !slices.Contains(need.Slots, int(slot)) {
		return false
	}
	for _, q := range p.composer.firsts {
		if p.slots[q.move.slot].Tool == p.slots[slot].Tool || q.move.entry == st.slots[slot].entry {
			return false
		}
	}
	return true
}

// quoteOnSlots adds the quotes for a draw through some slots, best first. It
// leaves out the reels that another need holds or displaces.
func (p *Planner) quoteOnSlots(quotes []quote, st *state, d *demand, slots []int32, mayExhaust bool) []quote {
	c := &p.composer
	c.offers = p.appendOffers(c.offers[:0], st, c.printer, d.pool, slots)
	before := len(quotes)
	quotes = p.appendQuotes(quotes, st, c.offers, d)
	if mayExhaust && c.job.MayChangeMidway && !c.job.Stock {
		quotes = p.appendMidwayQuotes(quotes, st, c.offers, d)
	}
	added := quotes[before:]
	slices.SortStableFunc(added, func(a, b quote) int {
		return cmp.Or(cmp.Compare(a.startH, b.startH), cmp.Compare(a.totalG(), b.totalG()))
	})
	if d.pool.Policy != nil && !p.byHabit && len(added) > 1 && !added[0].move.exhausts {
		p.putPolicysChoiceFirst(st, added, d)
	}
	return quotes
}

// isTaken reports whether a need of the job that is being composed holds an
// entry, or displaces it.
func (c *composer) isTaken(st *state, entry int32) bool {
	if c.job == nil {
		return false
	}
	for _, q := range c.firsts {
		if q.move.entry == entry || q.move.slot == st.reels[entry].slot {
			return true
		}
	}
	return false
}

func (p *Planner) putPolicysChoiceFirst(st *state, quotes []quote, d *demand) {
	p.choice.reset()
	for _, q := range quotes {
		if q.startH == quotes[0].startH {
			p.choice.offer(q.move.entry)
		}
	}
	chosen := p.askPolicy(st, d.pool, d.grams)
	i := slices.IndexFunc(quotes, func(q quote) bool { return q.move.entry == chosen })
	quotes[0], quotes[i] = quotes[i], quotes[0]
}
