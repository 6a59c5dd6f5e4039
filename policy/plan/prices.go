package plan

import "github.com/lastgram/lastgram/policy/internal/worth"

// What the planner charges, in grams, for things other than filament and changes.
const (
	// overtakingG is for each older job that a step passes.
	overtakingG    = 0.02
	leastRethreadG = 0.5
	// A step that keeps to its forecast gains steadyG, and more if the operator
	// may be about to load its reel.
	steadyG = 0.5
)

// prices turn everything but filament into grams.
type prices struct {
	changeG, rethreadG float64
	// promptedG is gained by keeping to a change that was to come next.
	promptedG float64
	waitGPerH float64
	idleGPerH float64
	meanJobH  float64
}

func (p *Planner) setPrices() {
	changeG := p.snapshot.ChangeG
	p.prices = prices{
		changeG:   changeG,
		rethreadG: max(changeG/5, leastRethreadG),
		promptedG: max(changeG/5, 2),
		meanJobH:  1,
	}
	totalH := 0.0
	for i := range p.jobs {
		totalH += p.jobs[i].hours
	}
	if len(p.jobs) > 0 {
		p.prices.meanJobH = totalH / float64(len(p.jobs))
	}
	// Time is priced by the pool that most of the queue is for.
	perJob := worth.DefaultPrices()
	mostDraws := 0
	for i := range p.pools {
		pl := &p.pools[i]
		if pl.Worth != nil && pl.queue.draws > mostDraws {
			mostDraws = pl.queue.draws
			perJob = pl.Worth.model().Prices()
		}
	}
	p.prices.waitGPerH = perJob.WaitG / p.prices.meanJobH
	p.prices.idleGPerH = perJob.IdleG / p.prices.meanJobH
}

// timeG is the cost of a job's wait, and of its lateness.
func (p *Planner) timeG(j *job, startH float64) float64 {
	return float64(p.prices.waitGPerH*startH) + worth.DeadlineG(j.StartByH-startH, j.longestWaitH)
}

// takeTurn gives a job to the first printer that is free and suits it, whatever
// the reels, and returns its start.
func (p *Planner) takeTurn(freeH []float64, j *job, clockH float64) float64 {
	first := int32(None)
	for _, printer := range p.printersInUse {
		if (first == None || freeH[printer] < freeH[first]) && j.suits(printer) {
			first = printer
		}
	}
	if first == None {
		return clockH
	}
	startH := max(freeH[first], clockH)
	freeH[first] = startH + j.hours
	return startH
}

// idleG is the cost of the printers that stand idle from the state's clock until startH.
func (p *Planner) idleG(st *state, startH float64) float64 {
	idleH := 0.0
	for _, printer := range p.printersInUse {
		idleH += max(startH-max(st.freeH[printer], st.clockH), 0)
	}
	return float64(p.prices.idleGPerH * idleH)
}

// steadinessG is what a step gains by keeping to its job's last forecast.
func (p *Planner) steadinessG(st *state, s *step) (gainG float64) {
	last := p.jobs[s.job].Last
	if last == nil || last.Printer != int(s.printer) {
		return 0
	}
	kept, changes := true, false
	moves := p.movesOf(s)
	for i, m := range moves {
		if i > 0 && m.need == moves[i-1].need {
			continue
		}
		reel := p.reelOfEntry[m.entry]
		if m.opens || st.reels[m.entry].phase == worth.Opened {
			reel = None
		}
		need := int(m.need)
		kept = kept && need < len(last.Slots) && last.Slots[need] == int(m.slot)
		kept = kept && need < len(last.Reels) && last.Reels[need] == reel
		changes = changes || m.opens || st.reels[m.entry].slot != m.slot
	}
	isNext := last.Next && st.freeH[s.printer] == p.root.freeH[s.printer]
	switch {
	case !kept:
		return steadyG / 2
	case isNext && changes:
		return steadyG + p.prices.promptedG
	case isNext:
		return 2 * steadyG
	}
	return steadyG
}

// withPerson returns the first time from startH at which someone is there.
func (p *Planner) withPerson(startH float64) float64 {
	away := p.snapshot.Away
	if startH >= away.FromH && startH < away.UntilH {
		return away.UntilH
	}
	return startH
}
