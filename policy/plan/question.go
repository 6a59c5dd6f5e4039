package plan

import (
	"slices"

	"github.com/lastgram/lastgram/policy/internal/outlook"
	"github.com/lastgram/lastgram/policy/internal/worth"
)

// reachScale of the usual differences between reels is how far behind the best an
// option's plan may be. One that is further behind hardly ever proves better.
const reachScale = 0.5

// suitsOutlook reports whether the queue is short enough for the outlook, and the
// shop as plain as the one that it simulates.
func (p *Planner) suitsOutlook() bool {
	s := p.snapshot
	size := p.search.size
	if s.Quick || s.StrictOrder || s.Away != (Absence{}) || size == 0 || size > outlook.MostJobs || len(p.printersInUse) > outlook.MostPrinters {
		return false
	}
	for _, index := range p.search.window[:size] {
		j := &p.jobs[index]
		if !j.simple || j.Rush || !p.pools[j.Needs[0].Pool].suitsOutlook() || len(p.printersFor(j)) < len(p.printersInUse) {
			return false
		}
	}
	pools, reels := 0, 0
	for i := range p.pools {
		if pl := &p.pools[i]; pl.suitsOutlook() {
			pools++
			reels += pl.end - pl.first
		}
	}
	return pools <= outlook.MostPools && reels <= outlook.MostReels && p.hasPlainSlots()
}

func (pl *pool) suitsOutlook() bool {
	return pl.networked && pl.model.Traffic() != nil && pl.Policy == nil && !pl.NoNewReels
}

// hasPlainSlots reports whether each printer has one slot of its own, or else all share all.
func (p *Planner) hasPlainSlots() bool {
	first := p.slotsOfPrinter[p.printersInUse[0]]
	ownOne, shareAll := true, len(first) >= len(p.printersInUse)
	for _, printer := range p.printersInUse {
		slots := p.slotsOfPrinter[printer]
		ownOne = ownOne && len(slots) == 1 && !p.slots[slots[0]].byHand
		shareAll = shareAll && slices.Equal(slots, first)
	}
	return ownOne || shareAll && !slices.ContainsFunc(first, func(slot int32) bool { return !p.slots[slot].byHand })
}

// describeShop fills in the part of the question that no step changes.
func (p *Planner) describeShop() {
	call := &p.outlookCall
	q := &call.question
	q.WaitGPerH, q.IdleGPerH = p.prices.waitGPerH, p.prices.idleGPerH
	call.printerOf = resized(call.printerOf, len(p.snapshot.Printers))
	for i := range call.printerOf {
		call.printerOf[i] = slices.Index(p.printersInUse, int32(i))
	}
	call.poolOf = resized(call.poolOf, len(p.pools))
	call.reelOf = call.reelOf[:0]
	q.Pools = q.Pools[:0]
	q.LoadG = q.LoadG[:0]
	for i := range p.pools {
		p.describePool(&p.pools[i])
	}
	oldest := p.pools[p.jobs[p.search.window[0]].Needs[0].Pool].model
	q.Traffic = oldest.Traffic()
	q.ReachG = max(float64(reachScale*oldest.ScaleG()), p.prices.changeG)
	p.search.freeH = append(p.search.freeH[:0], p.root.freeH...)
	for _, index := range p.search.window[:p.search.size] {
		p.takeTurn(p.search.freeH, &p.jobs[index], 0)
	}
	q.FairH = q.FairH[:0]
	for _, printer := range p.printersInUse {
		q.FairH = append(q.FairH, p.search.freeH[printer])
	}
}

// describePool adds a pool and its reels to the question, if it suits. One that does not has no job in it.
func (p *Planner) describePool(pl *pool) {
	call := &p.outlookCall
	q := &call.question
	call.poolOf[pl.index] = None
	if !pl.suitsOutlook() {
		for range pl.end - pl.first {
			call.reelOf = append(call.reelOf, None)
		}
		return
	}
	call.poolOf[pl.index] = len(q.Pools)
	q.Pools = regrown(q.Pools, len(q.Pools)+1)
	out := &q.Pools[len(q.Pools)-1]
	*out = outlook.Pool{
		First: len(q.LoadG), End: len(q.LoadG) + pl.end - pl.first, Model: pl.model, Rank: pl.rank,
		NewReelG: pl.NewReelG - pl.keptG(pl.NewReelSDG), LongestWaitH: pl.LongestWaitH, Expected: out.Expected[:0],
	}
	for _, size := range pl.model.Traffic().Sizes {
		job := p.describeJob(pl, size.Grams, size.Hours)
		out.Expected = append(out.Expected, outlook.ExpectedJob{Job: job, Share: float64(pl.share * size.Share)})
	}
	for _, r := range p.root.reels[pl.first:pl.end] {
		loadG := p.prices.changeG
		if r.slot != None && p.slots[r.slot].byHand {
			loadG = p.prices.rethreadG
		}
		call.reelOf = append(call.reelOf, len(q.LoadG))
		q.LoadG = append(q.LoadG, loadG)
	}
}

func (p *Planner) describeJob(pl *pool, grams, hours float64) outlook.Job {
	needG := pl.needG(grams, pl.NewReelSDG) - pl.keptG(pl.NewReelSDG)
	return outlook.Job{Pool: p.outlookCall.poolOf[pl.index], Grams: grams, NeedG: needG, Hours: hours}
}

// askOutlook returns the place of the best option.
func (p *Planner) askOutlook(work int) int {
	call := &p.outlookCall
	q := &call.question
	q.Jobs = q.Jobs[:0]
	for place, index := range p.search.window[:p.search.size] {
		if p.search.from.placed&(1<<place) != 0 {
			continue
		}
		j := &p.jobs[index]
		job := p.describeJob(&p.pools[j.Needs[0].Pool], j.Needs[0].Grams, j.hours)
		job.StartByH = j.StartByH
		call.jobOf[place] = len(q.Jobs)
		q.Jobs = append(q.Jobs, job)
	}
	q.Options = regrown(q.Options, len(call.options))
	for i := range call.options {
		p.describeOption(&q.Options[i], &call.options[i])
	}
	q.Work = work * outlookSteps
	best, steps := call.chooser.Best(q)
	p.work += steps / outlookSteps
	return best
}

func (p *Planner) describeOption(out *outlook.Option, o *option) {
	call := &p.outlookCall
	call.after.copyFrom(&p.search.from.state)
	if o.waitsUntilH > 0 {
		out.Job = outlook.None
		out.PaidG = p.idleG(&call.after, o.waitsUntilH)
		call.after.clockH = o.waitsUntilH
	} else {
		out.Job = call.jobOf[p.search.placeOf[o.Item.step.job]]
		out.PaidG = o.Item.step.paidG + o.Item.extraG
		p.start(&call.after, &o.Item.step)
		p.stalePools.clear()
	}
	p.describeState(&out.After, &call.after)
}

func (p *Planner) describeState(out *outlook.State, st *state) {
	call := &p.outlookCall
	out.ClockH = st.clockH
	out.Printers = out.Printers[:0]
	for _, printer := range p.printersInUse {
		out.Printers = append(out.Printers, outlook.Printer{FreeH: st.freeH[printer], Reel: outlook.None})
	}
	out.Reels = out.Reels[:0]
	for entry, r := range st.reels {
		if call.reelOf[entry] == None {
			continue
		}
		reel := outlook.Reel{UsableG: r.grams - p.poolOfEntry[entry].keptG(r.sdG), Printer: outlook.None, Phase: worth.Read}
		if printer := p.printerFedBy(st, r.slot); printer != None && out.Printers[printer].Reel == outlook.None {
			out.Printers[printer].Reel = call.reelOf[entry]
			reel.Printer, reel.Phase, reel.Variance = int8(printer), r.phase, r.variance
		}
		out.Reels = append(out.Reels, reel)
	}
}

// printerFedBy is the question's number for the printer that a slot feeds now, or None.
func (p *Planner) printerFedBy(st *state, slot int32) int {
	if slot == None || len(p.slots[slot].Printers) == 0 {
		return None
	}
	printer := p.slots[slot].Printers[0]
	if p.slots[slot].byHand {
		printer = int(st.slots[slot].threadedTo)
	}
	if printer == None {
		return None
	}
	return p.outlookCall.printerOf[printer]
}
