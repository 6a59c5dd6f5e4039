// Package bound gives a waste per job that no policy can beat, with any number
// of reels: what the best packing would waste if all jobs were known in advance.
package bound

import (
	"math"

	"github.com/lastgram/lastgram/policy"
)

// luckSDs is the most that a floor's errors are taken to favour a policy.
const luckSDs = 4

// WasteG is the lower bound in grams per job. The number of reels plays no part.
//
// On the ideal floor it is the cutting-pattern linear program. On another, each
// reel is also discarded with its margin and reserve, and every error is
// credited to the policy, so the bound is looser.
func WasteG(p policy.Problem) (float64, error) {
	if err := p.Validate(); err != nil {
		return 0, err
	}
	f := p.Floor
	sizes := p.Demand.Sizes()
	meanG := p.Demand.MeanG()
	lightestG, heaviestG := sizes[0].Grams, sizes[len(sizes)-1].Grams

	// keptG is the least that a reel holds after a job that it was found to fit, or its first.
	keptG := math.Inf(1)
	for _, s := range sizes {
		useSDG := f.UseSD * s.Grams
		keptG = min(keptG,
			f.NeedG(s.Grams)-s.Grams-luckSDs*math.Hypot(f.ReadSDG, useSDG),
			p.ReelG-s.Grams-luckSDs*math.Hypot(f.FillSDG, useSDG))
	}
	keptG = max(keptG, 0)

	lifeSDG := math.Hypot(math.Hypot(f.FillSDG, f.ReadSDG), f.UseSD*math.Sqrt(p.ReelG*heaviestG))
	roomG := p.ReelG - (f.NeedG(lightestG) - lightestG) + luckSDs*lifeSDG
	reels := reelsPerJob(sizes, max(roomG, heaviestG), meanG/(p.ReelG-keptG))
	return max(p.ReelG*reels-meanG, 0), nil
}
