package outlook

import (
	"math/bits"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/lattice"
	"github.com/lastgram/lastgram/policy/internal/shortlist"
)

const (
	mostQueue = MostJobs + lattice.MostJobs
	// nodeWork is the work of making a node, beyond pricing its steps.
	nodeWork = 6
)

// jobSet has a bit for each job, and poolSet for each pool.
type (
	jobSet  uint32
	poolSet uint32
)

// step is one job on one reel and printer.
type step struct {
	job, reel, printer int8
	// opens says that the reel is too short, so a new one takes its place.
	opens bool
}

// search is scratch space for a beam search. Each level places one more job, in
// order of start, and keeps the cheapest few partial plans.
type search struct {
	question *Question
	work     int
	// By pool, and in all: the shares of the jobs that may come.
	shares    [MostPools]float64
	allShares float64
	poolOf    [MostReels]uint8
	// newReelWasteG has, by pool, what a new reel is expected to end with.
	newReelWasteG [MostPools]float64
	keyFactors    keyFactors
	// leastLoadG is what a pool with no reel on a printer is sure to cost.
	leastLoadG float64

	// jobs[:count] are the question's, and then those of a sampled order.
	jobs  [mostQueue]Job
	count int
	// twins has, for each job, the older ones that are like it.
	twins      [mostQueue]jobSet
	jobsOfPool [MostPools]jobSet
	// waitsH has how long a printer may idle instead of starting each job.
	waitsH [mostQueue]float64
	// likelyG has a part of what each job is likely to cost.
	likelyG [mostQueue]float64

	// nowH is the time from which the networks count how long a reel prints.
	nowH       float64
	beam, next []node
	shortlist  shortlist.List[extension]
	// trail holds the steps of every node, each linked to the one before.
	trail []trailStep
	freeH []float64
	rows  [MostReels]int32
}

// node is a partial plan.
type node struct {
	State
	placed jobSet
	last   int32 // in the trail
	key    uint64
	// costG is that of its steps, plus the value of the reels that they leave.
	costG float64
	// likelyG is the sum of its jobs' likelyG.
	likelyG float64
}

type trailStep struct {
	step     step
	previous int32
}

// plan returns the least cost that it finds for the jobs that are not placed, with
// the value of the reels that remain.
func (s *search) plan(from *State, placed jobSet, nowH float64, width int) float64 {
	s.nowH = nowH
	s.trail = s.trail[:0]
	s.beam = slices.Grow(s.beam[:0], 1)[:1]
	root := &s.beam[0]
	root.copyFrom(from)
	root.placed, root.last, root.key = placed, None, 0
	root.costG = s.valueAll(&root.State)
	root.likelyG = 0
	s.guessJobCosts(root)
	for left := s.count - bits.OnesCount32(uint32(placed)); left > 0; left-- {
		s.shortlist.Reset(width)
		for i := range s.beam {
			s.extend(int32(i))
		}
		s.advance()
	}
	return s.best().costG
}

// advance makes the shortlist the next beam, with exact costs.
func (s *search) advance() {
	nodes := len(s.shortlist.Entries)
	s.next = slices.Grow(s.next[:0], nodes)[:nodes]
	for i := range s.shortlist.Entries {
		c := &s.shortlist.Entries[i].Item
		parent := &s.beam[c.parent]
		n := &s.next[i]
		n.copyFrom(&parent.State)
		printer := n.Printers[c.step.printer]
		s.start(&n.State, c.step, max(n.ClockH, printer.FreeH))
		riseG := s.revalue(&n.State, int(c.step.reel), printer.Reel)
		n.costG = parent.costG + c.timeAndChangeG + float64(s.discountFactor(n.ClockH)*(c.wasteG+riseG))
		n.likelyG = parent.likelyG + s.likelyG[c.step.job]
		n.placed = parent.placed | 1<<c.step.job
		n.key = s.shortlist.Entries[i].Key
		n.last = int32(len(s.trail))
		s.trail = append(s.trail, trailStep{c.step, parent.last})
	}
	s.work += len(s.next) * (nodeWork + len(s.question.LoadG)/8)
	s.beam, s.next = s.next, s.beam
}

func (s *search) best() *node {
	best := &s.beam[0]
	for i := range s.beam {
		if s.beam[i].costG < best.costG {
			best = &s.beam[i]
		}
	}
	return best
}

// appendBest adds the steps of the plan that was last found.
func (s *search) appendBest(steps []step) []step {
	for i := s.best().last; i != None; i = s.trail[i].previous {
		steps = append(steps, s.trail[i].step)
	}
	slices.Reverse(steps)
	return steps
}
