package outlook

import (
	"math/bits"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// mostDiscount is the share of a step's waste that does not count if it starts far ahead.
const mostDiscount = 0.35

// discountFactor is the share that counts of the filament that a step wastes or saves. The
// later it starts, the likelier it is that an order comes first, and that the plan is made again.
func (s *search) discountFactor(startH float64) float64 {
	aheadH := startH - s.nowH
	if aheadH <= 0 {
		return 1
	}
	return 1 - mostDiscount*aheadH/(aheadH+s.question.Traffic.GapH)
}

// remnantG is the cost of throwing a reel away. Every plan opens the same reels sooner
// or later, so that is only what the remnant holds beyond the usual.
func (s *search) remnantG(pool int, usableG float64) float64 {
	return usableG - s.newReelWasteG[pool]
}

// draw returns what a job wastes on a reel, and the reel's usable grams and phase
// after it. A reel that is too short gives its place to a new one.
func (s *search) draw(job *Job, usableG float64, phase worth.Phase) (wasteG, leftG float64, after worth.Phase) {
	if usableG < job.NeedG {
		return s.remnantG(job.Pool, usableG), s.question.Pools[job.Pool].NewReelG - job.Grams, worth.Opened
	}
	return 0, usableG - job.Grams, max(phase, worth.Used)
}

// paidG is a step's waste and change.
func (s *search) paidG(st *State, next step) float64 {
	r := &st.Reels[next.reel]
	switch {
	case next.opens:
		return s.remnantG(s.jobs[next.job].Pool, r.UsableG)
	case r.Printer != next.printer:
		return s.question.LoadG[next.reel]
	}
	return 0
}

// missG is the expected loss from a tight fit on a reel that will be read again first.
func (s *search) missG(r *Reel, job *Job) float64 {
	model := s.question.Pools[job.Pool].Model
	chance, shortG := worth.Miss(r.UsableG-job.NeedG, r.Variance)
	lossG := model.WasteG(job.NeedG-shortG, worth.Read) - model.WasteG(r.UsableG-job.Grams, worth.Used)
	return float64(max(lossG, 0) * chance)
}

// timeG is the cost of a job's wait, and of its lateness.
func (s *search) timeG(job int8, startH float64) float64 {
	costG := float64(s.question.WaitGPerH * startH)
	if slackH := s.jobs[job].StartByH - startH; slackH < s.waitsH[job] {
		costG += worth.DeadlineG(slackH, s.waitsH[job])
	}
	return costG
}

// idleG is the cost of the printers that stand idle from the state's clock until startH.
func (s *search) idleG(st *State, startH float64) float64 {
	idleH := 0.0
	for _, p := range st.Printers {
		idleH += max(startH-max(p.FreeH, st.ClockH), 0)
	}
	return float64(s.question.IdleGPerH * idleH)
}

// waitingG is the time cost of the jobs that are not placed, if they went in turn
// from clockH, and one printer were busy until untilH.
func (s *search) waitingG(st *State, placed jobSet, printer int, untilH, clockH float64) (costG float64) {
	left := s.waiting(placed)
	if left == 0 {
		return 0
	}
	var space [MostPrinters]float64
	freeH := space[:len(st.Printers)]
	for i := range freeH {
		freeH[i] = max(st.Printers[i].FreeH, clockH)
	}
	freeH[printer] = untilH
	s.work += bits.OnesCount32(uint32(left))*(len(freeH)+3)/12 + 1
	for ; left != 0; left &= left - 1 {
		job := bits.TrailingZeros32(uint32(left))
		first := 0
		for i := range freeH {
			if freeH[i] < freeH[first] {
				first = i
			}
		}
		costG += s.timeG(int8(job), freeH[first])
		freeH[first] += s.jobs[job].Hours
	}
	return costG
}

// valueAll values every reel and pool, and returns the sum: the cost still to come.
func (s *search) valueAll(st *State) (valueG float64) {
	st.valuesG = st.valuesG[:0]
	for reel := range st.Reels {
		s.valueReel(st, reel)
		valueG += st.Reels[reel].valueG
	}
	for pool := range s.question.Pools {
		st.valuesG = append(st.valuesG, 0)
		valueG += s.valuePool(st, uint8(pool))
	}
	s.work += nodeWork * len(st.valuesG)
	return valueG
}

// revalue brings the values up to date after a step on a reel, which may have
// displaced another. It returns by how much their sum rose.
func (s *search) revalue(st *State, reel, displaced int) (riseG float64) {
	riseG = s.valueReel(st, reel)
	if displaced != None && displaced != reel {
		riseG += s.valueReel(st, displaced)
		if s.poolOf[displaced] != s.poolOf[reel] {
			riseG += s.valuePool(st, s.poolOf[displaced])
		}
	}
	return riseG + s.valuePool(st, s.poolOf[reel])
}

func (s *search) valueReel(st *State, reel int) (riseG float64) {
	r := &st.Reels[reel]
	model := s.question.Pools[s.poolOf[reel]].Model
	place := worth.Shelved
	if r.Printer != None {
		place = model.PlaceOf(st.Printers[r.Printer].FreeH - s.nowH)
	}
	beforeG := r.valueG
	r.valueG, r.row = model.Reel(r.UsableG, r.Phase, place)
	return r.valueG - beforeG
}

func (s *search) valuePool(st *State, index uint8) (riseG float64) {
	pool := &s.question.Pools[index]
	rows := s.rows[:pool.End-pool.First]
	for i := range rows {
		rows[i] = st.Reels[pool.First+i].row
	}
	beforeG := st.valuesG[index]
	st.valuesG[index] = pool.Model.Together(rows, pool.Rank)
	return st.valuesG[index] - beforeG
}
