package outlook

import "slices"

// begin takes up a question.
func (s *search) begin(q *Question) {
	if s.question == nil {
		s.keyFactors.fill()
	}
	s.question = q
	s.work = 0
	s.allShares = 0
	for i, pool := range q.Pools {
		s.shares[i] = 0
		for _, job := range pool.Expected {
			s.shares[i] += job.Share
		}
		s.allShares += s.shares[i]
		s.newReelWasteG[i] = pool.Model.NewReelWasteG()
		for reel := pool.First; reel < pool.End; reel++ {
			s.poolOf[reel] = uint8(i)
		}
	}
	s.leastLoadG = slices.Min(q.LoadG)
	s.count = 0
	s.setJobs(copy(s.jobs[:], q.Jobs))
}

// setJobs takes up the first few of jobs. The question's own never change.
func (s *search) setJobs(count int) {
	known := min(s.count, len(s.question.Jobs))
	for i := range s.question.Pools {
		s.jobsOfPool[i] &= 1<<known - 1
	}
	for i := known; i < count; i++ {
		job := &s.jobs[i]
		s.jobsOfPool[job.Pool] |= 1 << i
		s.waitsH[i] = 0
		if job.StartByH > 0 {
			s.waitsH[i] = s.question.Pools[job.Pool].LongestWaitH
		}
		s.twins[i] = 0
		for older, other := range s.jobs[:i] {
			if other.Pool == job.Pool && other.Grams == job.Grams && other.Hours == job.Hours && other.StartByH <= job.StartByH {
				s.twins[i] |= 1 << older
			}
		}
	}
	s.count = count
}
