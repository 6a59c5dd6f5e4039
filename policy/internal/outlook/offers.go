package outlook

import (
	"math"
	"math/bits"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// nextPrinter is a printer on which a node's next step may start.
type nextPrinter struct {
	parent  int32
	printer int
	// takesShelved says that no other printer is free sooner, so a reel from the shelf may go here.
	takesShelved   bool
	startH         float64
	discountFactor float64
	idleG          float64
	// shelvingG is the change in the value of the printer's reel if it goes to the shelf.
	shelvingG float64
	// unloaded are the pools of waiting jobs that have no reel on another printer.
	unloaded poolSet
}

// extend offers each step that may follow a node to the shortlist. No printer is
// left idle for longer than a job that it could start allows.
func (s *search) extend(parent int32) {
	n := &s.beam[parent]
	open, wanted, longestWaitH := s.openJobs(n.placed)
	firstH := math.Inf(1)
	for _, p := range n.Printers {
		firstH = min(firstH, p.FreeH)
	}
	readyH := max(firstH, n.ClockH)
	latestH := max(s.soonestH(&n.State, wanted, readyH), firstH+longestWaitH)
	for printer, p := range n.Printers {
		jobs := open
		takesShelved := p.FreeH <= readyH
		if !takesShelved {
			if p.FreeH > latestH || p.Reel == None {
				continue
			}
			jobs &= s.jobsOfPool[s.poolOf[p.Reel]]
		}
		if jobs == 0 {
			continue
		}
		on := nextPrinter{parent: parent, printer: printer, takesShelved: takesShelved}
		s.describePrinter(&on, wanted)
		for ; jobs != 0; jobs &= jobs - 1 {
			s.offer(&on, bits.TrailingZeros32(uint32(jobs)))
		}
	}
}

// openJobs are those that may be placed next: of several alike, only the oldest.
// It also returns their pools, and how long a printer may idle instead of starting one.
func (s *search) openJobs(placed jobSet) (open jobSet, wanted poolSet, longestWaitH float64) {
	longestWaitH = math.Inf(1)
	for left := s.waiting(placed); left != 0; left &= left - 1 {
		job := bits.TrailingZeros32(uint32(left))
		if s.twins[job]&^placed != 0 {
			continue
		}
		open |= 1 << job
		wanted |= 1 << s.jobs[job].Pool
		longestWaitH = min(longestWaitH, s.waitsH[job])
	}
	return open, wanted, longestWaitH
}

func (s *search) waiting(placed jobSet) jobSet { return ^placed & (1<<s.count - 1) }

// soonestH is when the first reel of some pools can start, if a printer is free at readyH.
func (s *search) soonestH(st *State, pools poolSet, readyH float64) float64 {
	soonestH := math.Inf(1)
	for ; pools != 0; pools &= pools - 1 {
		pool := &s.question.Pools[bits.TrailingZeros32(uint32(pools))]
		for i := pool.First; i < pool.End; i++ {
			printer := st.Reels[i].Printer
			if printer == None || st.Printers[printer].FreeH <= readyH {
				return readyH
			}
			soonestH = min(soonestH, st.Printers[printer].FreeH)
		}
	}
	return soonestH
}

// describePrinter works out what all steps on a printer have in common.
func (s *search) describePrinter(on *nextPrinter, wanted poolSet) {
	n := &s.beam[on.parent]
	own := n.Printers[on.printer]
	on.startH = max(n.ClockH, own.FreeH)
	on.discountFactor = s.discountFactor(on.startH)
	on.idleG = s.idleG(&n.State, on.startH)
	on.unloaded = wanted
	for i, p := range n.Printers {
		if i != on.printer && p.Reel != None {
			on.unloaded &^= 1 << s.poolOf[p.Reel]
		}
	}
	if on.takesShelved && own.Reel != None {
		r := &n.Reels[own.Reel]
		shelvedG, _ := s.question.Pools[s.poolOf[own.Reel]].Model.Reel(r.UsableG, r.Phase, worth.Shelved)
		on.shelvingG = shelvedG - r.valueG
	}
	s.work += 1 + len(n.Printers)/4
}

// offer prices a job on each reel that can take it on a printer.
func (s *search) offer(on *nextPrinter, index int) {
	n := &s.beam[on.parent]
	job := &s.jobs[index]
	pool := &s.question.Pools[job.Pool]
	endH := on.startH + job.Hours
	place := pool.Model.PlaceOf(endH - s.nowH)
	timeG := on.idleG + s.timeG(int8(index), on.startH)
	baseG := n.costG - n.likelyG - s.likelyG[index] + s.unloadedG(on.unloaded&^(1<<job.Pool))
	waitingG, knowsWaiting := 0.0, false
	for reel := pool.First; reel < pool.End; reel++ {
		r := &n.Reels[reel]
		shelved := r.Printer == None
		if int(r.Printer) != on.printer && (!shelved || !on.takesShelved) {
			continue
		}
		s.work++
		timeAndChangeG, riseG := timeG, -r.valueG
		if shelved {
			riseG += on.shelvingG
		}
		opens := r.UsableG < job.NeedG
		wasteG, leftG, phase := s.draw(job, r.UsableG, r.Phase)
		if !opens && shelved {
			timeAndChangeG += s.question.LoadG[reel]
		}
		if !opens && worth.MayMiss(r.UsableG-job.NeedG, r.Variance) {
			wasteG = s.missG(r, job)
		}
		afterG, _ := pool.Model.Reel(leftG, phase, place)
		guessG := baseG + timeAndChangeG + float64(on.discountFactor*(wasteG+riseG+afterG))
		if guessG+waitingG >= s.shortlist.LimitG() {
			continue
		}
		if !knowsWaiting {
			waitingG, knowsWaiting = s.waitingG(&n.State, n.placed|1<<index, on.printer, endH, on.startH), true
			if guessG+waitingG >= s.shortlist.LimitG() {
				continue
			}
		}
		next := step{job: int8(index), reel: int8(reel), printer: int8(on.printer), opens: opens}
		item := extension{timeAndChangeG: timeAndChangeG, wasteG: wasteG, step: next, parent: on.parent}
		s.shortlist.Add(&candidate{Key: s.keyAfter(n, next, leftG, endH), GuessG: guessG + waitingG, Item: item})
	}
}

// keyAfter is a node's key once a step has left so much on its reel, and ends at endH.
func (s *search) keyAfter(n *node, next step, leftG, endH float64) uint64 {
	f := &s.keyFactors
	reel := int(next.reel)
	key := n.key + f.jobs[next.job]
	key += f.ofWeight(reel, leftG) - f.ofWeight(reel, n.Reels[reel].UsableG)
	return key + f.ofPrinter(Printer{FreeH: endH, Reel: reel}) - f.ofPrinter(n.Printers[next.printer])
}
