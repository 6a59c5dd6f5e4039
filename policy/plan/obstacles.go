package plan

import (
	"cmp"
	"slices"
)

// explain says why a job has no step.
func (p *Planner) explain(index int) Unplaced {
	j := &p.jobs[index]
	if !slices.ContainsFunc(p.printersInUse, j.suits) {
		return Unplaced{Job: index, Why: NoPrinter, Need: None}
	}
	for n := range j.Needs {
		need := &j.Needs[n]
		if !p.hasSlotFor(j, need) {
			return Unplaced{Job: index, Why: NoSlot, Need: n}
		}
		why := p.lackOfReel(need.Pool, need.Grams)
		for _, segment := range need.Then {
			why = cmp.Or(why, p.lackOfReel(segment.Pool, segment.Grams))
		}
		if why != 0 {
			return Unplaced{Job: index, Why: why, Need: n}
		}
	}
	hasTools := func(printer int32) bool { return p.toolsOf(printer) >= len(j.Needs) }
	switch {
	case !slices.ContainsFunc(p.printersFor(j), hasTools):
		return Unplaced{Job: index, Why: NoSlot, Need: None}
	case j.Stock:
		return Unplaced{Job: index, Why: StockWaits, Need: None}
	}
	return Unplaced{Job: index, Why: NoReel, Need: None}
}

func (p *Planner) hasSlotFor(j *job, need *Need) bool {
	return slices.ContainsFunc(p.printersInUse, func(printer int32) bool { return j.suits(printer) && p.hasSlotOn(printer, need) })
}

func (p *Planner) toolsOf(printer int32) (tools int) {
	slots := p.slotsOfPrinter[printer]
	for i, slot := range slots {
		sameTool := func(other int32) bool { return p.slots[other].Tool == p.slots[slot].Tool }
		if !slices.ContainsFunc(slots[:i], sameTool) {
			tools++
		}
	}
	return tools
}

// lackOfReel returns zero if, after all the steps, some reel fits a draw.
func (p *Planner) lackOfReel(pool int, grams float64) Obstacle {
	pl := &p.pools[pool]
	for _, r := range p.recorder.state.reels[pl.first:pl.end] {
		if !r.vacant && r.grams >= pl.needG(grams, r.sdG) {
			return 0
		}
	}
	switch {
	case pl.NewReelG < pl.needG(grams, pl.NewReelSDG):
		return TooHeavy
	case pl.NoNewReels:
		return NoReel
	}
	return 0
}
