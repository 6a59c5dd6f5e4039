// Package exact finds the optimal policy on the ideal floor by relative value
// iteration, and certifies its waste.
//
// A state is the sorted tuple of the reels' usable weights before the next job
// is known, which is far fewer states than the paper's.
package exact

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

const (
	// ToleranceG is the width of the bracket at which Solve stops.
	ToleranceG = 0.001
	// defaultBudget ends the rare problem whose best states take ages to reach.
	defaultBudget = 30 * time.Minute
)

// Bracket holds both the optimum and the waste of the solved policy, in grams per job.
type Bracket struct {
	LowG  float64 `json:"low_g"`
	HighG float64 `json:"high_g"`
}

// MidG is the best single figure for the optimum.
func (b Bracket) MidG() float64 { return (b.LowG + b.HighG) / 2 }

// Tight reports whether the bracket is within ToleranceG.
func (b Bracket) Tight() bool { return b.HighG-b.LowG <= ToleranceG }

// Solve returns the optimal policy. If the budget runs out first, the policy is
// the best so far and its bracket is wider than ToleranceG.
func Solve(ctx context.Context, problem policy.Problem, training policy.Training) (*Policy, error) {
	began := time.Now()
	u, _, err := measure(problem, training.MemoryBytes)
	if err != nil {
		return nil, err
	}
	fallback, err := index.Solve(problem)
	if err != nil {
		return nil, err
	}
	s := solver{
		sweeper:     newSweeper(newModel(problem, u), cmp.Or(max(training.Workers, 0), runtime.GOMAXPROCS(0))),
		jobsPerReel: problem.ReelG / problem.Demand.MeanG(),
		deadline:    began.Add(cmp.Or(training.Budget, defaultBudget)),
		progress:    training.Progress,
	}
	s.startFrom(fallback, u)
	bracket, err := s.solve(ctx)
	if err != nil {
		return nil, err
	}
	values := make([]float32, len(s.values))
	for i, v := range s.values {
		values[i] = float32(v - s.values[0])
	}
	return newPolicy(problem, u, values, bracket, fallback), nil
}

type solver struct {
	*sweeper
	jobsPerReel float64
	deadline    time.Time
	progress    func(float64)

	gainG, lowG       float64
	lastSweep         time.Duration
	firstWidthG, done float64
}

// startFrom sets the values to those of random assignment: the sum of each
// reel's own bias. With one reel or one job size, they are the answer already.
func (s *solver) startFrom(single *index.Policy, u usable) {
	biasG := make([]float64, len(u))
	for class, weight := range u {
		biasG[class] = single.BiasG(micrograms.Grams(weight))
	}
	rank := s.rowUpdaters[0].rank
	tuple := make([]int, len(rank))
	for at := 0; at < len(s.values); nextRow(tuple) {
		othersG := 0.0
		for _, class := range tuple[1:] {
			othersG += biasG[class]
		}
		for _, g := range biasG[:rank.rowLength(tuple)] {
			s.values[at], at = othersG+g, at+1
		}
	}
	s.gainG = single.RandomWasteG()
}

// solve takes bold sweeps for as long as they help, then more careful ones, and
// at last plain damped ones, which always converge. Only a plain sweep certifies.
func (s *solver) solve(ctx context.Context) (Bracket, error) {
	for _, damping := range []float64{1, 0.8, 0.5} {
		if err := s.rush(ctx, damping); err != nil {
			return Bracket{}, err
		}
		b, err := s.plain(ctx, 0)
		if err != nil || b.Tight() || s.late() {
			return b, err
		}
	}
	for {
		// A further sweep can only narrow the bracket, so it holds for the new values too.
		b, err := s.plain(ctx, 0.7)
		if err != nil || b.Tight() || s.late() {
			return b, err
		}
	}
}

// rush uses each new value at once. Printing leads to lower-numbered states, so
// one sweep carries news through a reel's whole life instead of through one job,
// and the mean change is a life's worth of the error in the gain.
func (s *solver) rush(ctx context.Context, damping float64) error {
	const patience = 30 // sweeps in which the width must fall by a twentieth
	bestG := math.Inf(1)
	for idle := 0; idle < patience && !s.late(); idle++ {
		c, err := s.timed(ctx, update{gainG: s.gainG, damping: damping, atOnce: true})
		if err != nil {
			return err
		}
		widthG := max(c.most, 0) - min(c.least, 0)
		s.report(widthG)
		if widthG < ToleranceG {
			break
		}
		if widthG < 0.95*bestG {
			bestG, idle = widthG, 0
		}
		s.gainG += damping * damping * c.sum / float64(len(s.values)) / s.jobsPerReel
	}
	return nil
}

// plain is a step of value iteration, whose least and greatest change bracket the optimum.
func (s *solver) plain(ctx context.Context, damping float64) (Bracket, error) {
	c, err := s.timed(ctx, update{gainG: s.gainG, damping: damping})
	if err != nil {
		return Bracket{}, err
	}
	// Any sweep's low end holds, but only the latest high end speaks for the policy.
	s.lowG = max(s.lowG, s.gainG+c.least)
	b := Bracket{s.lowG, max(s.gainG+c.most, s.lowG)}
	s.report(b.HighG - b.LowG)
	return b, nil
}

func (s *solver) timed(ctx context.Context, u update) (changes, error) {
	began := time.Now()
	c, err := s.sweep(ctx, u)
	s.lastSweep = time.Since(began)
	return c, err
}

// late leaves time for one more sweep and the certificate.
func (s *solver) late() bool {
	return time.Until(s.deadline) < 5*s.lastSweep/2
}

// report counts digits, since each takes about as long as the last.
func (s *solver) report(widthG float64) {
	s.firstWidthG = cmp.Or(s.firstWidthG, max(widthG, 2*ToleranceG))
	s.done = max(s.done, math.Log(s.firstWidthG/max(widthG, ToleranceG))/math.Log(s.firstWidthG/ToleranceG))
	if s.progress != nil {
		s.progress(s.done)
	}
}
