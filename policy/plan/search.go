package plan

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// lookAheadWork bounds one search, in priced steps.
	lookAheadWork = 30_000
	mostWidth     = 48
	// nodeWork is the work of making a node, beyond pricing its steps.
	nodeWork = 12
)

// search is scratch space for a beam search. Each level places one more job of
// the window, in order of start, and keeps the cheapest few partial plans.
type search struct {
	// window[:size] are the jobs to place. The rest only must not be made late.
	window []int32
	size   int
	// twins[i] has a bit for each older job that is like window[i].
	twins   [mostWindowJobs]uint32
	placeOf []uint8 // by job, in the window

	beam, next []node
	shortlist  []candidate
	width      int
	// trail holds the steps of every node, each linked to the one before.
	trail []trailStep
	// best is the plan that was found.
	best []step

	open, printers []int32
	steps          []step
	quotes         []quote
	freeH          []float64
}

// node is a partial plan.
type node struct {
	state  state
	placed uint32 // a bit for each job of the window
	last   int32  // in the trail
	// key is the same for plans that give each job the same printer and reels.
	key uint64
	// spentG is the cost of the steps, with the change in the reels' value.
	// waitingG is the time cost of the other jobs, if they went in turn.
	spentG, waitingG float64
	// These describe that turn, for each job of the window that is not placed:
	// the least slack up to it, and the hours of the jobs before it.
	turns [mostWindowJobs]turn
}

type turn struct {
	slackH, aheadH float64
}

func (n *node) costG() float64 { return n.spentG + n.waitingG }

type trailStep struct {
	step     step
	previous int32
}

// candidate is a step that may extend a node.
type candidate struct {
	step   step
	parent int32
	key    uint64
	// extraG is the step's cost apart from filament and changes.
	extraG float64
	// guessG estimates the new node's cost, without the network.
	guessG float64
}

// lookAhead returns the best plan that it finds for the head of the queue.
func (p *Planner) lookAhead() []step {
	s := &p.search
	p.chooseWindow()
	p.markWindowJobs()
	s.placeOf = resized(s.placeOf, len(p.jobs))
	s.trail = s.trail[:0]
	s.beam = regrown(s.beam, 1)
	root := &s.beam[0]
	root.state.copyFrom(&p.root)
	root.placed, root.key = 0, 0
	root.last = None
	root.spentG = 0
	p.takeTurns(root)

	budget := p.work + lookAheadWork
	for left := s.size; left > 0; left-- {
		before := p.work
		s.width = mostWidth
		s.shortlist = s.shortlist[:0]
		for i := range s.beam {
			p.extend(int32(i))
			if i == 0 {
				// Later levels have fewer jobs to price: half as many on average.
				workOfBeam := (p.work - before + nodeWork) * (left + 1) / 2
				s.width = min(max((budget-p.work)/workOfBeam, 1), mostWidth)
				s.shortlist = s.shortlist[:min(len(s.shortlist), s.width)]
			}
		}
		if len(s.shortlist) == 0 {
			break
		}
		p.advance()
	}
	return p.bestPlan()
}

// extend offers each step that may follow a node to the shortlist.
func (p *Planner) extend(parent int32) {
	s := &p.search
	n := &s.beam[parent]
	steps := p.nextSteps(n)
	baseG := n.spentG + p.unloadedG(n)
	var last step
	extraG, restG := 0.0, 0.0
	for i := range steps {
		next := &steps[i]
		if i == 0 || next.job != last.job || next.printer != last.printer || next.startH != last.startH {
			extraG, restG = p.timeCosts(n, next)
			last = *next
		}
		ownG := extraG - p.steadinessG(&n.state, next)
		guessG := baseG + p.unloadedShiftG(n, next) + next.totalG() + ownG + restG
		if len(s.shortlist) < s.width || guessG < s.shortlist[s.width-1].guessG {
			s.consider(&candidate{step: *next, parent: parent, key: n.key + p.keyOf(next), extraG: ownG, guessG: guessG})
		}
	}
}

// timeCosts returns what a step costs in time, and an estimate for the jobs
// that it leaves waiting.
func (p *Planner) timeCosts(n *node, next *step) (ownG, restG float64) {
	s := &p.search
	j := &p.jobs[next.job]
	place := s.placeOf[next.job]
	overtaken := float64(bits.OnesCount32(^n.placed & (1<<place - 1)))
	idleG := p.idleG(&n.state, next.startH)
	timeG := p.timeG(j, next.startH)
	ownG = timeG + idleG + p.crowdingG(next) + float64(overtakingG*overtaken)
	t := &n.turns[place]
	if idleG == 0 && j.longestWaitH == 0 && j.hours <= t.slackH {
		delayH := (float64(overtaken*j.hours) - t.aheadH) / float64(len(p.printersInUse))
		return ownG, n.waitingG - timeG + float64(p.prices.waitGPerH*delayH)
	}
	s.freeH = append(s.freeH[:0], n.state.freeH...)
	s.freeH[next.printer] = next.startH + j.hours
	placed := uint64(n.placed) | 1<<place
	for i, index := range s.window {
		if placed&(1<<i) == 0 {
			restG += p.timeG(&p.jobs[index], p.takeTurn(s.freeH, &p.jobs[index], next.startH))
		}
	}
	p.work += (len(s.window) - bits.OnesCount64(placed)) / 2
	return ownG, restG
}

// takeTurns works out what the jobs that a node has not placed would cost in
// time, if they went in turn.
func (p *Planner) takeTurns(n *node) {
	s := &p.search
	s.freeH = append(s.freeH[:0], n.state.freeH...)
	n.waitingG = 0
	slackH, aheadH := math.Inf(1), 0.0
	for i, index := range s.window {
		if uint64(n.placed)&(1<<i) != 0 {
			continue
		}
		j := &p.jobs[index]
		startH := p.takeTurn(s.freeH, j, n.state.clockH)
		n.waitingG += p.timeG(j, startH)
		slackH = min(slackH, j.StartByH-startH)
		if i < s.size {
			n.turns[i] = turn{slackH: slackH, aheadH: aheadH}
		}
		aheadH += j.hours
	}
	p.work += (len(s.window) - bits.OnesCount32(n.placed)) / 2
}

func (p *Planner) keyOf(s *step) (key uint64) {
	for _, m := range p.movesOf(s) {
		x := uint64(s.job)<<40 ^ uint64(s.printer)<<28 ^ uint64(m.slot)<<16 ^ uint64(m.entry)<<1
		if m.opens {
			x |= 1
		}
		key += scramble(x)
	}
	return key + scramble(^(uint64(s.job)<<20 ^ uint64(s.printer)))
}

func scramble(x uint64) uint64 {
	high, low := bits.Mul64(x^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0x8bb84b93962eacc9)
	return high ^ low
}

// consider puts a candidate in the shortlist, which is in order of cost and has
// each key once.
func (s *search) consider(c *candidate) {
	place := len(s.shortlist)
	for i := range s.shortlist {
		if s.shortlist[i].key == c.key {
			if s.shortlist[i].guessG <= c.guessG {
				return
			}
			place = i
			break
		}
	}
	if place == s.width {
		place--
	} else if place == len(s.shortlist) {
		s.shortlist = append(s.shortlist, candidate{})
	}
	for ; place > 0 && s.shortlist[place-1].guessG > c.guessG; place-- {
		s.shortlist[place] = s.shortlist[place-1]
	}
	s.shortlist[place] = *c
}

// advance makes the shortlist the next beam, with exact costs.
func (p *Planner) advance() {
	s := &p.search
	s.next = regrown(s.next, len(s.shortlist))
	for i := range s.shortlist {
		c := &s.shortlist[i]
		parent := &s.beam[c.parent]
		n := &s.next[i]
		n.state.copyFrom(&parent.state)
		p.start(&n.state, &c.step)
		n.state.clockH = c.step.startH
		materialG := c.step.paidG + p.revaluePools(&n.state)
		n.spentG = parent.spentG + materialG + c.extraG
		n.placed = parent.placed | 1<<s.placeOf[c.step.job]
		n.key = c.key
		n.last = int32(len(s.trail))
		s.trail = append(s.trail, trailStep{c.step, parent.last})
		p.takeTurns(n)
		p.work += nodeWork + len(n.state.reels)/8
	}
	s.beam, s.next = s.next, s.beam
}

func (p *Planner) bestPlan() []step {
	s := &p.search
	best := 0
	for i := range s.beam {
		if s.beam[i].costG() < s.beam[best].costG() {
			best = i
		}
	}
	s.best = s.best[:0]
	for i := s.beam[best].last; i != None; i = s.trail[i].previous {
		s.best = append(s.best, s.trail[i].step)
	}
	slices.Reverse(s.best)
	return s.best
}
