package outlook

import "github.com/lastgram/lastgram/policy/internal/worth"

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
