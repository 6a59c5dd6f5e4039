package plan

import (
	"math/bits"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/shortlist"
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

	// from is the part of the plan that is settled, with which a search begins.
	from       node
	beam, next []node
	shortlist  shortlist.List[extension]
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
	// turns describes that for each job of the window that is not placed.
	turns [mostWindowJobs]turn
}

func (n *node) costG() float64 { return n.spentG + n.waitingG }

func (n *node) placedCount() int { return bits.OnesCount32(n.placed) }

func (n *node) copyFrom(from *node) {
	own := n.state
	*n = *from
	n.state = own
	n.state.copyFrom(&from.state)
}

// trailStep is a node's last step, with the place of the one before.
type trailStep struct {
	step     step
	previous int32
}

// lookAhead returns the best plan that it finds for the head of the queue.
func (p *Planner) lookAhead() []step {
	s := &p.search
	p.chooseWindow()
	p.markWindowJobs()
	s.placeOf = resized(s.placeOf, len(p.jobs))
	s.trail = s.trail[:0]
	root := &s.from
	root.state.copyFrom(&p.root)
	root.placed, root.key = 0, 0
	root.last = None
	root.spentG = 0
	p.takeTurns(root)

	if p.suitsOutlook() {
		p.searchWithOutlook()
	} else {
		p.searchOn(lookAheadWork)
	}
	return s.best
}

// beginBeam makes the settled part of the plan the whole beam.
func (p *Planner) beginBeam() {
	s := &p.search
	s.beam = regrown(s.beam, 1)
	s.beam[0].copyFrom(&s.from)
	s.shortlist.Reset(mostWidth)
}

// searchOn finds the best plan that begins with the settled part, within some work.
func (p *Planner) searchOn(work int) {
	s := &p.search
	p.beginBeam()
	budget := p.work + work
	for left := s.size - s.from.placedCount(); left > 0; left-- {
		before := p.work
		s.shortlist.Reset(mostWidth)
		for i := range s.beam {
			p.extend(int32(i))
			if i == 0 {
				// Later levels have fewer jobs to price: half as many on average.
				workOfBeam := (p.work - before + nodeWork) * (left + 1) / 2
				s.shortlist.Narrow(min(max((budget-p.work)/workOfBeam, 1), mostWidth))
			}
		}
		if len(s.shortlist.Entries) == 0 {
			break
		}
		p.advance()
	}
	p.keepBestPlan()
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
		if guessG < s.shortlist.LimitG() {
			s.shortlist.Add(&candidate{Key: n.key + p.keyOf(next), GuessG: guessG, Item: extension{step: *next, parent: parent, extraG: ownG}})
		}
	}
}

// advance makes the shortlist the next beam, with exact costs.
func (p *Planner) advance() {
	s := &p.search
	s.next = regrown(s.next, len(s.shortlist.Entries))
	for i := range s.shortlist.Entries {
		c := &s.shortlist.Entries[i].Item
		parent := &s.beam[c.parent]
		n := &s.next[i]
		n.state.copyFrom(&parent.state)
		p.start(&n.state, &c.step)
		n.state.clockH = c.step.startH
		materialG := c.step.paidG + p.revaluePools(&n.state)
		n.spentG = parent.spentG + materialG + c.extraG
		n.placed = parent.placed | 1<<s.placeOf[c.step.job]
		n.key = s.shortlist.Entries[i].Key
		n.last = int32(len(s.trail))
		s.trail = append(s.trail, trailStep{c.step, parent.last})
		p.takeTurns(n)
		p.work += nodeWork + len(n.state.reels)/8
	}
	s.beam, s.next = s.next, s.beam
}

func (p *Planner) keepBestPlan() {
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
}
