package outlook

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/lattice"
)

// sample is one thing that may happen next: some errors of readings, and an order.
// The samples are the same for every question, which keeps a forecast steady.
type sample struct {
	// gap is the time until the order, in mean gaps.
	gap float64
	// pool, size and jobs are chances, from 0 to 1.
	pool, size float64
	jobs       [lattice.MostJobs]float64
	// errors are in standard deviations.
	errors [lattice.MostErrors]float64
}

func newSamples() []sample {
	scenarios := lattice.New(rand.New(rand.NewPCG(1, 0)), lattice.MostErrors)
	samples := make([]sample, lattice.MostScenarios)
	for n := range samples {
		samples[n] = newSample(scenarios.At(n))
	}
	return samples
}

func newSample(c lattice.Chances) (s sample) {
	s.gap = rounded(-math.Log(1 - shareOf(c.Gap)))
	s.pool = shareOf(c.Pool)
	s.size = shareOf(c.Size)
	for i := range s.jobs {
		s.jobs[i] = shareOf(c.Jobs[i])
	}
	for i := range s.errors {
		s.errors[i] = rounded(math.Sqrt2 * math.Erfinv(2*shareOf(c.Errors[i])-1))
	}
	return s
}

func shareOf(chance uint32) float64 { return (float64(chance) + 0.5) / (1 << 32) }

// rounded drops the last bits of a library function, which differ between processors.
func rounded(x float64) float64 { return math.Round(x*1024) / 1024 }

// addOrder puts a sample's order at the end of the queue.
func (s *search) addOrder(sample *sample, arrivalH float64) {
	q := s.question
	expected, share := s.drawPool(sample.pool)
	s.freeH = append(s.freeH[:0], q.FairH...)
	count := len(q.Jobs)
	goesOn := 1 - 1/q.Traffic.OrderSize
	reached := 1.0
	for _, chance := range sample.jobs {
		job := drawJob(expected, float64(chance*share))
		first := slices.Index(s.freeH, slices.Min(s.freeH))
		fairH := max(s.freeH[first], arrivalH)
		s.freeH[first] = fairH + job.Hours
		job.StartByH = fairH + q.Traffic.DelayH
		s.jobs[count] = job
		count++
		reached *= goesOn
		if sample.size >= reached {
			break
		}
	}
	s.setJobs(count)
}

// drawPool returns the jobs of some pool, and the sum of their shares.
func (s *search) drawPool(chance float64) (expected []ExpectedJob, share float64) {
	left := float64(chance * s.allShares)
	for i := range s.question.Pools {
		expected, share = s.question.Pools[i].Expected, s.shares[i]
		if left < share {
			break
		}
		left -= share
	}
	return expected, share
}

func drawJob(expected []ExpectedJob, left float64) Job {
	for i := range expected {
		left -= expected[i].Share
		if left < 0 {
			return expected[i].Job
		}
	}
	return expected[len(expected)-1].Job
}
