package policy

import (
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

const (
	jobStream = iota + 1
	fillStream
	errorStream
	countedJobStream
)

func stream(seed, id uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, id)) }

// Tally is what a simulation has seen.
type Tally struct {
	Jobs    int
	Swaps   int
	Runouts int
	WasteG  float64
}

// WastePerJobG is the average waste.
func (t Tally) WastePerJobG() float64 { return t.WasteG / float64(max(t.Jobs, 1)) }

// Simulation runs one policy on one pool, starting from new reels. Jobs, fills
// and errors each have their own random stream, so two simulations with one
// seed meet the same luck whatever their policies choose.
type Simulation struct {
	Tally Tally

	problem              Problem
	policy               Policy
	trueG, readG, scores []float64
	jobs, fills, errors  *rand.Rand
}

// NewSimulation prepares a run of a valid problem.
func NewSimulation(problem Problem, p Policy, seed uint64) *Simulation {
	n := problem.Reels
	s := &Simulation{
		problem: problem, policy: p,
		trueG: make([]float64, n), readG: make([]float64, n), scores: make([]float64, n),
		jobs: stream(seed, jobStream), fills: stream(seed, fillStream), errors: stream(seed, errorStream),
	}
	for i := range n {
		s.load(i)
		s.read(i)
	}
	return s
}

// Run draws and prints that many jobs, and returns the tally so far.
func (s *Simulation) Run(jobs int) Tally {
	for range jobs {
		s.Print(s.problem.Demand.Draw(s.jobs))
	}
	return s.Tally
}

// Print gives one job to the reel that the policy chooses, and returns its index.
func (s *Simulation) Print(jobG float64) int {
	floor := s.problem.Floor
	i := Choose(s.policy, jobG, s.readG, s.scores)
	if !floor.Fits(s.readG[i], jobG) {
		s.Tally.Swaps++
		s.Tally.WasteG += s.trueG[i]
		s.load(i)
	}
	if floor.UseSD == 0 {
		// Rounding keeps 0.3 - 0.1 - 0.1 enough for a job of 0.1.
		s.trueG[i] = micrograms.Grams(micrograms.Of(s.trueG[i] - jobG))
	} else {
		s.trueG[i] -= jobG * (1 + normal(s.errors, floor.UseSD))
	}
	if s.trueG[i] < 0 {
		s.Tally.Runouts++
		s.trueG[i] = 0
	}
	s.read(i)
	s.Tally.Jobs++
	return i
}

func (s *Simulation) load(i int) {
	s.trueG[i] = s.problem.ReelG + normal(s.fills, s.problem.Floor.FillSDG)
}

func (s *Simulation) read(i int) {
	s.readG[i] = max(0, s.trueG[i]+normal(s.errors, s.problem.Floor.ReadSDG))
}

func normal(r *rand.Rand, sd float64) float64 {
	if sd == 0 {
		return 0
	}
	return sd * r.NormFloat64()
}
