package plan

// A pool that has jobs in the window and no reel in a slot is sure to cost a
// change. Counting that early lets a narrow search see that loading such a pool
// is no loss, and that taking out its last reel is one.

// unloadedG counts each pool's loaded reels, and returns what the pools without
// any will cost the jobs that a node has not placed.
func (p *Planner) unloadedG(n *node) (costG float64) {
	if len(p.pools) == 1 {
		return 0
	}
	for i := range p.pools {
		p.pools[i].loaded = 0
	}
	for _, s := range n.state.slots {
		if s.entry != None {
			p.poolOfEntry[s.entry].loaded++
		}
	}
	for i := range p.pools {
		if pl := &p.pools[i]; pl.loaded == 0 && pl.windowJobs&^n.placed != 0 {
			costG += p.prices.changeG
		}
	}
	return costG
}

// unloadedShiftG is how a step would change unloadedG, which was last called for its node.
func (p *Planner) unloadedShiftG(n *node, s *step) (shiftG float64) {
	if len(p.pools) == 1 {
		return 0
	}
	for _, m := range p.movesOf(s) {
		own := p.poolOfEntry[m.entry]
		if own.loaded == 0 {
			shiftG -= p.prices.changeG
		}
		displaced := n.state.slots[m.slot].entry
		if displaced == None {
			continue
		}
		if other := p.poolOfEntry[displaced]; other != own && other.loaded == 1 && other.windowJobs&^n.placed != 0 {
			shiftG += p.prices.changeG
		}
	}
	return shiftG
}

// markWindowJobs tells each pool which jobs of the window draw on it.
func (p *Planner) markWindowJobs() {
	for i, index := range p.search.window[:p.search.size] {
		for _, need := range p.jobs[index].Needs {
			p.pools[need.Pool].windowJobs |= 1 << i
			for _, segment := range need.Then {
				p.pools[segment.Pool].windowJobs |= 1 << i
			}
		}
	}
}
