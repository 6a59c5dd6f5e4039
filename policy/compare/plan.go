// Package compare runs policies side by side on the same jobs, and advises on
// the number and size of reels.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/exact"
)

// Limits and defaults of a Plan.
const (
	DefaultJobs = 1_000_000
	MinJobs     = 1000
	MaxJobs     = 1_000_000_000
	MaxSizes    = 50

	maxPricePerKg = 1e9
	baseline      = "best-fit"
)

// Plan says what to compare. Empty lists and zero Jobs choose the defaults.
type Plan struct {
	// Name says where the demand came from.
	Name   string
	Demand policy.Demand
	Floor  policy.Floor
	ReelsG []float64
	// Reels defaults to 2 to 8, as in the paper.
	Reels []int
	// Policies are names in the catalog, by default those that need no training.
	Policies []string
	// Jobs is the length of each simulation.
	Jobs       int
	PricePerKg float64
	// Training applies to each policy for each number and size of reels. Its
	// seed also fixes the jobs, which differ from those trained on.
	Training policy.Training
	// Progress, if set, is told the task and the share of all work done, by one goroutine at a time.
	Progress func(task string, done float64)
}

// checked fills in the defaults, and refuses before any long work what could not finish.
func (p Plan) checked() (Plan, []catalog.Family, error) {
	p.Jobs = cmp.Or(p.Jobs, DefaultJobs)
	p.Training.Workers = cmp.Or(max(p.Training.Workers, 0), runtime.GOMAXPROCS(0))
	if len(p.Reels) == 0 {
		p.Reels = []int{2, 3, 4, 5, 6, 7, 8}
	}
	if len(p.Policies) == 0 {
		p.Policies = []string{"random", "first-fit", baseline, "index"}
	}
	p.Reels = slices.Compact(slices.Sorted(slices.Values(p.Reels)))
	p.ReelsG = slices.Compact(slices.Sorted(slices.Values(p.ReelsG)))
	switch {
	case len(p.ReelsG) < 1 || len(p.ReelsG) > MaxSizes:
		return p, nil, fmt.Errorf("%d reel sizes is out of range: compare 1 to %d", len(p.ReelsG), MaxSizes)
	case p.Jobs < MinJobs || p.Jobs > MaxJobs:
		return p, nil, fmt.Errorf("%d jobs is out of range: simulate %d to %d", p.Jobs, MinJobs, MaxJobs)
	case !(p.PricePerKg >= 0 && p.PricePerKg <= maxPricePerKg):
		return p, nil, fmt.Errorf("a price of %v is out of range: give what a kilogram costs", p.PricePerKg)
	case p.Training.Budget < 0:
		return p, nil, fmt.Errorf("a budget of %v is negative: use a time such as 60s", p.Training.Budget)
	}
	for _, reelG := range p.ReelsG {
		for _, reels := range p.Reels {
			if err := p.problem(reelG, reels).Validate(); err != nil {
				return p, nil, err
			}
		}
	}
	families, err := p.families()
	p.Policies = nil
	for _, f := range families {
		p.Policies = append(p.Policies, f.Name)
	}
	return p, families, err
}

func (p Plan) families() ([]catalog.Family, error) {
	var families []catalog.Family
	for _, name := range p.Policies {
		f, err := catalog.Named(name)
		if err != nil {
			return nil, err
		}
		if f.Name == "exact" {
			// Beside other policies, exact is merely left out where it is too large.
			_, err := exact.Measure(p.problem(p.ReelsG[0], p.Reels[0]), p.Training.MemoryBytes)
			if err != nil && (len(p.Policies) == 1 || !errors.Is(err, exact.ErrTooLarge)) {
				return nil, err
			}
		}
		if !slices.ContainsFunc(families, func(other catalog.Family) bool { return other.Name == f.Name }) {
			families = append(families, f)
		}
	}
	if p.Training.Preset != "" && !slices.ContainsFunc(families, func(f catalog.Family) bool { return f.HasPreset(p.Training.Preset) }) {
		return nil, fmt.Errorf("no policy compared has a preset %q: leave the preset out", p.Training.Preset)
	}
	return families, nil
}

func (p Plan) problem(reelG float64, reels int) policy.Problem {
	return policy.Problem{Demand: p.Demand, ReelG: reelG, Reels: reels, Floor: p.Floor}
}

// jobSeed keeps a learned policy from being judged on the jobs that it trained on.
func (p Plan) jobSeed() uint64 { return p.Training.Seed ^ 0x636f6d70617265 }
