package baseline

import (
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// BestFit is the reels of a shop that gives each job the lightest reel that is
// enough. It has every reel at hand at all times, as if no printer were ever busy.
type BestFit struct {
	ReelsG [runs][]float64 `json:"reels_g"`
	Opened uint64          `json:"opened"`
}

// PrintBestFit places a job, and returns the mean weight that best-fit threw away for it.
func (p *Pool) PrintBestFit(jobG float64) (wasteG float64) {
	needG := p.needG(jobG)
	var rule policy.Policy = rules.BestFit{Floor: policy.Floor{ReserveG: needG - jobG}}
	scores := make([]float64, p.Reels)
	shop := &p.BestFit
	for run := range runs {
		if len(shop.ReelsG[run]) == 0 {
			shop.ReelsG[run] = []float64{p.ReelG}
		}
		reelsG := shop.ReelsG[run]
		i := policy.Choose(rule, jobG, reelsG, scores)
		if p.mustReplace(reelsG[i], needG) {
			shop.Opened++
			wasteG += reelsG[i] / runs
			reelsG[i] = p.newReelG(shop.Opened)
		}
		reelsG[i] = leftG(reelsG[i], jobG)
	}
	return wasteG
}
