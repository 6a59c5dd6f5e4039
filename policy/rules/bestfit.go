// Package rules holds the policies that need no training.
package rules

import "github.com/lastgram/lastgram/policy"

// swapPenaltyG puts every reel that must be discarded behind every reel that fits.
const swapPenaltyG = 10 * policy.MaxReelG

// BestFit picks the lightest reel that fits or, if none does, the lightest.
type BestFit struct{ Floor policy.Floor }

// Name implements policy.Policy.
func (BestFit) Name() string { return "best-fit" }

// Score gives a reel that fits the grams that it would have left.
func (b BestFit) Score(jobG float64, reelsG, scores []float64) {
	needG := b.Floor.NeedG(jobG)
	for i, w := range reelsG {
		if w >= needG {
			scores[i] = w - jobG
		} else {
			scores[i] = swapPenaltyG + w
		}
	}
}
