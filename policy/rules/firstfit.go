package rules

import "github.com/lastgram/lastgram/policy"

// FirstFit picks the first reel that fits or, if none does, the lightest.
type FirstFit struct{ Floor policy.Floor }

// Name implements policy.Policy.
func (FirstFit) Name() string { return "first-fit" }

// Score gives a reel that fits its place in the list.
func (f FirstFit) Score(jobG float64, reelsG, scores []float64) {
	needG := f.Floor.NeedG(jobG)
	for i, w := range reelsG {
		if w >= needG {
			scores[i] = float64(i)
		} else {
			scores[i] = swapPenaltyG + w
		}
	}
}
