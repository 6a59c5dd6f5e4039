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
	if heaviest := sizes[len(sizes)-1].Grams; !p.Floor.Fits(p.ReelG, heaviest) {
		return fmt.Errorf("a job of %v g needs %v g, more than a new %v g reel holds: use a larger reel",
			heaviest, p.Floor.NeedG(heaviest), p.ReelG)
	}
	return nil
}
