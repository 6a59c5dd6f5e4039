package plan

import (
	"math"
	"slices"
)

// crowdingGPerH is the cost of an hour that a job takes from a printer on which
// other jobs depend, while it could print on one that is in less demand.
const crowdingGPerH = 60

// weighDemand shares each job's hours among the printers that can take it. All
// get the same unless some jobs cannot print everywhere.
func (p *Planner) weighDemand() {
	p.demandH = resized(p.demandH, len(p.snapshot.Printers))
	p.isUneven = slices.ContainsFunc(p.jobs, func(j job) bool { return j.Printers != nil }) ||
		slices.ContainsFunc(p.slots, func(s slotInfo) bool { return s.Pools != nil })
	if !p.isUneven {
		return
	}
	for _, index := range p.queue {
		printers := p.printersFor(&p.jobs[index])
		for _, printer := range printers {
			p.demandH[printer] += p.jobs[index].hours / float64(len(printers))
		}
	}
	for _, index := range p.queue {
		j := &p.jobs[index]
		j.leastDemandH = math.Inf(1)
		for _, printer := range p.printersFor(j) {
			j.leastDemandH = min(j.leastDemandH, p.demandH[printer])
		}
	}
}

// printersFor lists the printers that suit a job and have a slot for each need.
func (p *Planner) printersFor(j *job) []int32 {
	printers := p.search.printers[:0]
	for _, printer := range p.printersInUse {
		canTake := j.suits(printer)
		for n := 0; canTake && n < len(j.Needs); n++ {
			canTake = p.hasSlotOn(printer, &j.Needs[n])
		}
		if canTake {
			printers = append(printers, printer)
		}
	}
	p.search.printers = printers
	return printers
}

func (p *Planner) hasSlotOn(printer int32, need *Need) bool {
	for _, slot := range p.slotsOfPrinter[printer] {
		isAllowed := need.Slots == nil || slices.Contains(need.Slots, int(slot))
		if isAllowed && p.slots[slot].accepts(need.Pool) {
			return true
		}
	}
	return false
}

func (p *Planner) crowdingG(s *step) float64 {
	j := &p.jobs[s.job]
	if !p.isUneven || j.Stock || p.byHabit {
		return 0
	}
	return float64(crowdingGPerH * min(max(p.demandH[s.printer]-j.leastDemandH, 0), j.hours))
}
