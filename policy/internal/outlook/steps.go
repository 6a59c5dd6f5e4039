package outlook

import (
	"math"
	"math/bits"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// extend offers each step that may follow a node to the shortlist. No printer is
// left idle for longer than a job that it could start allows.
func (s *search) extend(parent int32) {
	n := &s.beam[parent]
	pools := s.question.Pools
	open, longestWaitH := s.openJobs(n.placed)
	firstH := math.Inf(1)
	for _, p := range n.Printers {
		firstH = min(firstH, p.FreeH)
	}
	readyH := max(firstH, n.ClockH)
	wanted, soonestH := s.wantedPools(&n.State, open, readyH)
	latestH := max(soonestH, firstH+longestWaitH)
	for left := wanted; left != 0; left &= left - 1 {
		pool := bits.TrailingZeros32(uint32(left))
		jobs := s.jobsOfPool[pool] & open
		for reel := pools[pool].First; reel < pools[pool].End; reel++ {
			if printer := int(n.Reels[reel].Printer); printer != None {
				if n.Printers[printer].FreeH <= latestH {
					s.offer(parent, jobs, wanted, reel, printer)
				}
				continue
			}
			for printer, p := range n.Printers {
				if p.FreeH <= readyH {
					s.offer(parent, jobs, wanted, reel, printer)
				}
			}
		}
	}
}

// openJobs are those that may be placed next: of several alike, only the oldest.
// It also returns how long a printer may idle instead of starting one.
func (s *search) openJobs(placed jobSet) (open jobSet, longestWaitH float64) {
	longestWaitH = math.Inf(1)
	for left := s.waiting(placed); left != 0; left &= left - 1 {
		job := bits.TrailingZeros32(uint32(left))
		if s.twins[job]&^placed == 0 {
			open |= 1 << job
			longestWaitH = min(longestWaitH, s.waitsH[job])
		}
	}
	return open, longestWaitH
}

func (s *search) waiting(placed jobSet) jobSet { return ^placed & (1<<s.count - 1) }

// wantedPools are those of some jobs. It also returns when the first of their
// reels can start, if a printer is free at readyH.
func (s *search) wantedPools(st *State, jobs jobSet, readyH float64) (wanted poolSet, soonestH float64) {
	soonestH = math.Inf(1)
	for i := range s.question.Pools {
		if s.jobsOfPool[i]&jobs == 0 {
			continue
		}
		wanted |= 1 << i
		pool := &s.question.Pools[i]
		for _, r := range st.Reels[pool.First:pool.End] {
			if r.Printer == None {
				soonestH = readyH
				break
			}
			soonestH = min(soonestH, st.Printers[r.Printer].FreeH)
		}
	}
	return wanted, max(soonestH, readyH)
}

// offer prices some jobs of one pool on one reel and printer.
func (s *search) offer(parent int32, jobs jobSet, wanted poolSet, reel, printer int) {
	n := &s.beam[parent]
	r := &n.Reels[reel]
	pool := &s.question.Pools[s.poolOf[reel]]
	startH := max(n.ClockH, n.Printers[printer].FreeH)
	idleG := s.idleG(&n.State, startH)
	baseG := n.costG - r.valueG + s.unloadedG(&n.State, wanted, reel, printer)
	if displaced := n.Printers[printer].Reel; displaced != None && displaced != reel {
		other := &n.Reels[displaced]
		shelvedG, _ := s.question.Pools[s.poolOf[displaced]].Model.Reel(other.UsableG, other.Phase, worth.Shelved)
		baseG += shelvedG - other.valueG
	}
	s.work += len(n.Printers) / 4
	for ; jobs != 0; jobs &= jobs - 1 {
		index := bits.TrailingZeros32(uint32(jobs))
		job := &s.jobs[index]
		next := step{job: int8(index), reel: int8(reel), printer: int8(printer), opens: r.UsableG < job.NeedG}
		leftG, phase := r.UsableG-job.Grams, max(r.Phase, worth.Used)
		if next.opens {
			leftG, phase = pool.NewReelG-job.Grams, worth.Opened
		}
		afterG, _ := pool.Model.Reel(leftG, phase, pool.Model.PlaceOf(startH+job.Hours-s.nowH))
		paidG := idleG + s.paidG(&n.State, next) + s.missG(r, job) + s.timeG(next.job, startH)
		guessG := baseG + paidG + afterG
		s.work++
		if guessG >= s.shortlist.LimitG() {
			continue
		}
		waitingG := s.waitingG(&n.State, n.placed|1<<index, printer, startH+job.Hours, startH)
		if guessG+waitingG < s.shortlist.LimitG() {
			s.shortlist.Add(&candidate{Key: n.key + keyOf(next), GuessG: guessG + waitingG, Item: extension{paidG: paidG, step: next, parent: parent}})
		}
	}
}

// unloadedG is what the wanted pools are sure to cost that have no reel on a
// printer, once a printer has taken a reel. Counting that early lets a narrow
// search see that loading such a pool is no loss.
func (s *search) unloadedG(st *State, wanted poolSet, reel, printer int) float64 {
	wanted &^= 1 << s.poolOf[reel]
	if wanted == 0 {
		return 0
	}
	for i, p := range st.Printers {
		if i != printer && p.Reel != None {
			wanted &^= 1 << s.poolOf[p.Reel]
		}
	}
	return float64(s.leastLoadG * float64(bits.OnesCount32(uint32(wanted))))
}

// start carries out a step, and leaves the values as they were.
func (s *search) start(st *State, next step, startH float64) {
	job := &s.jobs[next.job]
	pool := &s.question.Pools[job.Pool]
	errors := pool.Model.Errors()
	r := &st.Reels[next.reel]
	p := &st.Printers[next.printer]
	if p.Reel != None {
		st.Reels[p.Reel].Printer = None
	}
	if next.opens {
		r.UsableG = pool.NewReelG
		r.Variance = errors.FillG * errors.FillG
		r.Phase = worth.Opened
	}
	r.Phase, r.Variance = errors.AfterJob(r.Phase, r.Variance, job.Grams)
	r.UsableG -= job.Grams
	r.Printer = next.printer
	*p = Printer{FreeH: startH + job.Hours, Reel: int(next.reel)}
	st.ClockH = startH
}
