package plan

// mostStockTried bounds the stock jobs that are tried on one remnant.
const mostStockTried = 64

// finishReelWithStock puts stock jobs before the first of some steps, if that
// step gives up a reel that they could finish and none of the steps gets late.
func (p *Planner) finishReelWithStock(recorded []Step, rest []step) []Step {
	next := &rest[0]
	if len(p.stock) == 0 || p.jobs[next.job].Rush || !p.jobs[next.job].simple {
		return recorded
	}
	st := &p.recorder.state
	m := next.only[0]
	entry := st.slots[m.slot].entry
	isGivenUp := entry != None && m.opens && (entry == m.entry || !p.isPlannedOn(entry))
	if !isGivenUp {
		return recorded
	}
	for {
		s, ok := p.stockToFinish(entry, next, p.slackH(rest))
		if !ok {
			return recorded
		}
		recorded = append(recorded, p.record(&s))
	}
}

// slackH is for how long some steps could all be put off. They are put off
// already by as much as a printer is busy beyond its first step's start.
func (p *Planner) slackH(steps []step) float64 {
	st := &p.recorder.state
	slackH := float64(mostHours)
	behindH := 0.0
	for i := range steps {
		s := &steps[i]
		j := &p.jobs[s.job]
		if j.Rush {
			return 0
		}
		slackH = min(slackH, j.StartByH-s.startH)
		behindH = max(behindH, st.freeH[s.printer]-s.startH)
	}
	return slackH - behindH
}

// stockToFinish returns a step for the largest stock job that fits a loaded
// reel, if the reel would be thrown away or the job leaves too little to keep.
func (p *Planner) stockToFinish(entry int32, next *step, slackH float64) (best step, ok bool) {
	st := &p.recorder.state
	pl := p.poolOfEntry[entry]
	r := &st.reels[entry]
	isDiscarded := entry == next.only[0].entry
	for _, index := range p.stock[:min(len(p.stock), mostStockTried)] {
		j := &p.jobs[index]
		if p.recorder.placed[index] || !j.simple || j.Needs[0].Pool != pl.index || !j.suits(next.printer) {
			continue
		}
		grams := j.Needs[0].Grams
		fits := j.hours <= slackH && r.grams >= pl.needG(grams, r.sdG)
		finishes := isDiscarded || !pl.savesEnough(r.grams-grams, r.sdG, p.prices.changeG)
		if fits && finishes && (!ok || grams > best.only[0].grams) {
			best = step{job: index, printer: next.printer, only: [1]move{{grams: grams, slot: r.slot, entry: entry}}}
			ok = true
		}
	}
	if ok {
		best.startH = p.readyH(st, best.printer, best.only[:], 0)
	}
	return best, ok
}
