package plan

import "github.com/lastgram/lastgram/policy/internal/worth"

// report tells training how a plan ends for each pool.
func (p *Planner) report(steps []step) {
	p.log.Work += int64(p.work + len(p.root.reels) + len(p.jobs))
	for i := range p.pools {
		pl := &p.pools[i]
		var ending worth.Ending
		for k := range steps {
			s := &steps[k]
			if p.jobs[s.job].Needs[0].Pool != i {
				continue
			}
			ending.Planned.Jobs++
			ending.Planned.CostG += s.paidG
			if k == 0 && s.startH == 0 {
				ending.Started = ending.Planned
			}
		}
		p.rows = p.rows[:0]
		for _, r := range p.search.ending.reels[pl.first:pl.end] {
			keptG := pl.keptG(r.sdG)
			ending.TableG += keptG + pl.wasteG(r.grams-keptG, r.phase)
			p.rows = append(p.rows, r.row)
		}
		ending.Rows = p.rows
		p.log.Add(i, ending)
	}
}
