// Package policy models the assignment of print jobs to filament reels and
// simulates it. The model follows Celenk, van Jaarsveld, Adan and Akcay,
// "Minimizing Material Waste in Additive Manufacturing through Online Reel
// Assignment". Each family of policies has a package below this one.
package policy

import "time"

// Policy ranks the reels of one pool for a job. A Policy may keep scratch
// space, so one goroutine uses it at a time.
type Policy interface {
	// Name is the policy's name on the command line, such as "best-fit".
	Name() string
	// Score writes into scores[i] the cost of giving the job to the reel that
	// reads reelsG[i]; the lowest wins. Choosing a reel that does not fit means
	// discarding it. reelsG may be any non-empty subset of the pool, in any order.
	Score(jobG float64, reelsG, scores []float64)
}

// Choose returns the index of the reel that p prefers. Ties go to the lightest
// reel, then the first. scores is scratch space at least as long as reelsG.
func Choose(p Policy, jobG float64, reelsG, scores []float64) int {
	scores = scores[:len(reelsG)]
	p.Score(jobG, reelsG, scores)
	best := 0
	for i, s := range scores {
		if s < scores[best] || s == scores[best] && reelsG[i] < reelsG[best] {
			best = i
		}
	}
	return best
}

// Training says how to make a policy. Zero values choose the policy's defaults.
type Training struct {
	// Budget is the most wall time to take. Training may finish sooner.
	Budget time.Duration
	Seed   uint64
	// Preset names a set of sizes, such as "paper".
	Preset string
	// Workers is the number of cores to use.
	Workers int
	// MemoryBytes limits the states of the exact policy.
	MemoryBytes int64
	// Progress, if set, is told the share done, from 0 to 1, by one goroutine at a time.
	Progress func(done float64)
}
