package plan

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

// step is a Step in the search's terms, with its price.
type step struct {
	job, printer  int32
	startH        float64
	paidG, shiftG float64
	// A simple job's move is in only. Another's are Planner.moves[first:end].
	only       [1]move
	first, end int32
}

func (s *step) totalG() float64 { return s.paidG + s.shiftG }

func (p *Planner) movesOf(s *step) []move {
	if p.jobs[s.job].simple {
		return s.only[:]
	}
	return p.moves[s.first:s.end]
}

// appendSteps adds the ways to start a job on a printer.
func (p *Planner) appendSteps(steps []step, st *state, index, printer int32) []step {
	j := &p.jobs[index]
	if !j.suits(printer) {
		return steps
	}
	if !j.simple {
		return p.appendComposed(steps, st, index, printer)
	}
	need := &j.Needs[0]
	d := demand{pool: &p.pools[need.Pool], grams: need.Grams, guardedG: need.Grams, hours: j.hours, anyPrinter: j.Printers == nil, noWaste: j.Stock}
	quotes := p.appendQuotes(p.search.quotes[:0], st, p.offersOn(st, printer, d.pool), &d)
	p.search.quotes = quotes
	for i := range quotes {
		q := &quotes[i]
		steps = append(steps, step{job: index, printer: printer, startH: q.startH, paidG: q.paidG, shiftG: q.shiftG, only: [1]move{q.move}})
	}
	return steps
}

// bestStep returns the cheapest of a job's soonest starts. The caller has
// changed the stamp since it last changed the state.
func (p *Planner) bestStep(st *state, index int32) (best step, ok bool) {
	steps := p.search.steps[:0]
	soonestH := math.Inf(1)
	for _, printer := range p.printersByTime(st) {
		if st.freeH[printer] > soonestH {
			break
		}
		before := len(steps)
		steps = p.appendSteps(steps, st, index, printer)
		for i := range steps[before:] {
			soonestH = min(soonestH, steps[before+i].startH)
		}
	}
	p.search.steps = steps
	steps = p.keepPolicysChoice(st, steps, index)
	bestG := 0.0
	for i := range steps {
		s := &steps[i]
		if s.startH > soonestH {
			continue
		}
		costG := s.totalG() + p.crowdingG(s) - p.steadinessG(st, s)
		if !ok || costG < bestG {
			best = *s
			bestG = costG
			ok = true
		}
	}
	return best, ok
}

// printersByTime lists the printers in use, those that are free soonest first.
func (p *Planner) printersByTime(st *state) []int32 {
	p.search.printers = append(p.search.printers[:0], p.printersInUse...)
	order := p.search.printers
	for i := 1; i < len(order); i++ {
		for k := i; k > 0 && st.freeH[order[k]] < st.freeH[order[k-1]]; k-- {
			order[k], order[k-1] = order[k-1], order[k]
		}
	}
	return order
}

// policyChoice is scratch space for asking a pool's policy.
type policyChoice struct {
	entries        []int32
	reelsG, scores []float64
}

func (c *policyChoice) reset() {
	c.entries = c.entries[:0]
	c.reelsG = c.reelsG[:0]
}

func (c *policyChoice) offer(entry int32) {
	if !slices.Contains(c.entries, entry) {
		c.entries = append(c.entries, entry)
	}
}

// policyWork is the work of one answer from a policy.
const policyWork = 20

// askPolicy returns the entry that a pool's policy prefers among those offered.
func (p *Planner) askPolicy(st *state, pl *pool, jobG float64) int32 {
	c := &p.choice
	slices.Sort(c.entries)
	for len(c.entries) > pl.mostOpen {
		c.dropShortest(st)
	}
	for _, entry := range c.entries {
		c.reelsG = append(c.reelsG, max(st.reels[entry].grams, 0))
	}
	c.scores = resized(c.scores, len(c.entries))
	p.work += policyWork
	return c.entries[policy.Choose(pl.Policy, jobG, c.reelsG, c.scores)]
}

func (c *policyChoice) dropShortest(st *state) {
	shortest := 0
	for i, entry := range c.entries {
		if st.reels[entry].grams < st.reels[c.entries[shortest]].grams {
			shortest = i
		}
	}
	c.entries = slices.Delete(c.entries, shortest, shortest+1)
}

// keepPolicysChoice drops a simple job's steps but for those on the reel that
// its pool's policy chooses, if it has one.
func (p *Planner) keepPolicysChoice(st *state, steps []step, index int32) []step {
	j := &p.jobs[index]
	if !j.simple || p.byHabit || p.pools[j.Needs[0].Pool].Policy == nil {
		return steps
	}
	soonestH := math.Inf(1)
	for i := range steps {
		if steps[i].job == index {
			soonestH = min(soonestH, steps[i].startH)
		}
	}
	p.choice.reset()
	for i := range steps {
		if steps[i].job == index && steps[i].startH == soonestH {
			p.choice.offer(steps[i].only[0].entry)
		}
	}
	if len(p.choice.entries) == 0 {
		return steps
	}
	chosen := p.askPolicy(st, &p.pools[j.Needs[0].Pool], j.Needs[0].Grams)
	return slices.DeleteFunc(steps, func(s step) bool {
		return s.job == index && (s.startH > soonestH || s.only[0].entry != chosen)
	})
}
