package policy

import (
	"errors"
	"fmt"
)

// Limits of a Problem.
const (
	MaxReels = 64
	MaxReelG = 100_000
)

// Problem is one pool's assignment problem.
type Problem struct {
	Demand Demand
	ReelG  float64 // filament on a new reel
	Reels  int
	Floor  Floor
}

// Validate names the first thing that makes the problem unsolvable.
func (p Problem) Validate() error {
	sizes := p.Demand.Sizes()
	switch {
	case len(sizes) == 0:
		return errors.New("the demand has no jobs")
	case !(p.ReelG >= 1 && p.ReelG <= MaxReelG):
		return fmt.Errorf("a reel of %v g is out of range: use 1 to %d g", p.ReelG, MaxReelG)
	case p.Reels < 1 || p.Reels > MaxReels:
		return fmt.Errorf("%d reels is out of range: use 1 to %d", p.Reels, MaxReels)
	}
	if err := p.Floor.validate(); err != nil {
		return err
	}
	return p.Floor.CheckJob(p.ReelG, sizes[len(sizes)-1].Grams)
}
