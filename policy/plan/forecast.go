package plan

import (
	"cmp"
	"slices"
)

// schedule records the look-ahead's steps, then places the other jobs one by one.
func (p *Planner) schedule(head []step) Schedule {
	r := &p.recorder
	p.beginRecord()
	r.picks = make([]Pick, len(p.jobs))
	out := Schedule{Steps: make([]Step, 0, len(p.jobs))}
	for i := range head {
		out.Steps = p.finishReelWithStock(out.Steps, head[i:])
		s := head[i]
		s.startH = p.readyH(&r.state, s.printer, p.movesOf(&s), max(s.startH, r.state.clockH))
		out.Steps = append(out.Steps, p.record(&s))
		if p.snapshot.StrictOrder {
			r.state.clockH = s.startH
		}
	}
	kept := len(p.moves)
	for _, jobs := range [][]int32{p.queue, p.stock} {
		for _, index := range jobs {
			if r.placed[index] {
				continue
			}
			p.stamp++
			s, ok := p.bestStep(&r.state, index)
			if ok {
				out.Steps = append(out.Steps, p.record(&s))
			}
			if ok && p.snapshot.StrictOrder {
				r.state.clockH = s.startH
			}
			p.moves = p.moves[:kept]
		}
		r.state.clockH = 0
	}
	for index, placed := range r.placed {
		if !placed {
			out.Unplaced = append(out.Unplaced, p.explain(index))
		}
	}
	p.sortByStart(out.Steps)
	out.Idle = p.idlePrinters(out.Steps)
	return out
}

// sortByStart also numbers the new reels again, in their new order.
func (p *Planner) sortByStart(steps []Step) {
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(a.StartH, b.StartH) })
	open := len(p.snapshot.Reels)
	numbers := resized(p.counts, p.recorder.nextReel-open)
	p.counts = numbers
	next := open
	for _, s := range steps {
		for _, pick := range s.Picks {
			if pick.New {
				numbers[pick.Reel-open] = next
				next++
			}
		}
	}
	for _, s := range steps {
		for i := range s.Picks {
			pick := &s.Picks[i]
			for _, reel := range [...]*int{&pick.Reel, &pick.Displaced, &pick.Discard} {
				if *reel >= open {
					*reel = numbers[*reel-open]
				}
			}
		}
	}
}

// idlePrinters lists the free printers that start nothing although they could.
func (p *Planner) idlePrinters(steps []Step) (idle []Idle) {
	p.stamp++
	now := 0
	for now < len(steps) && steps[now].Now() {
		now++
	}
	for _, printer := range p.printersInUse {
		starts := slices.ContainsFunc(steps[:now], func(s Step) bool { return s.Printer == int(printer) })
		if starts || p.root.freeH[printer] > 0 {
			continue
		}
		var waits *Idle
		for _, s := range steps[now:min(len(steps), now+mostWindowJobs)] {
			j := &p.jobs[s.Job]
			if j.Stock || j.longestWaitH == 0 || !p.canStartNow(int32(s.Job), printer) {
				continue
			}
			if waits == nil {
				waits = &Idle{Printer: int(printer), UntilH: s.StartH}
			}
			waits.UntilH = min(waits.UntilH, p.root.freeH[printer]+j.longestWaitH)
		}
		if waits != nil && waits.UntilH > 0 {
			idle = append(idle, *waits)
		}
	}
	return idle
}
