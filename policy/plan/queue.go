package plan

import (
	"cmp"
	"slices"
)

// orderQueue puts rush jobs first, and brings forward a job that the order of
// the queue would make late.
func (p *Planner) orderQueue() {
	p.queue = p.queue[:0]
	p.stock = p.stock[:0]
	p.search.freeH = append(p.search.freeH[:0], p.root.freeH...)
	turnH := 0.0
	for i := range p.jobs {
		j := &p.jobs[i]
		if j.Stock {
			p.stock = append(p.stock, int32(i))
			continue
		}
		p.queue = append(p.queue, int32(i))
		if p.snapshot.StrictOrder {
			continue
		}
		turnH = max(turnH, p.takeTurn(p.search.freeH, j, 0))
		j.dueH = min(turnH, j.StartByH-p.prices.meanJobH)
	}
	sooner := func(a, b int32) int {
		if p.jobs[a].Rush != p.jobs[b].Rush {
			return cmp.Compare(rushRank(&p.jobs[a]), rushRank(&p.jobs[b]))
		}
		return cmp.Compare(p.jobs[a].dueH, p.jobs[b].dueH)
	}
	if !slices.IsSortedFunc(p.queue, sooner) {
		slices.SortStableFunc(p.queue, sooner)
	}
}

func rushRank(j *job) int {
	if j.Rush {
		return 0
	}
	return 1
}
