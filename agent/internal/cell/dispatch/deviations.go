package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// narrowDeviations lets the planner look ahead with the deviations that reels will
// have near their ends. A full reel's is mostly that of its density, which its
// scale will have measured by then. Only reels that are sure to fit every queued
// job, or that will be weighed before their next, are narrowed, so the planner
// never plans a start that the guard refuses.
func (s *snapshot) narrowDeviations() {
	heaviestG := make([]float64, len(s.Pools))
	for _, m := range s.demands {
		for _, tool := range m.tools {
			for _, p := range tool.parts {
				at := s.poolAt[p.pool.Name]
				heaviestG[at] = max(heaviestG[at], p.grams)
			}
		}
	}
	for at := range s.Pools {
		pool, own := &s.Pools[at], &s.d.layout.Pools[at]
		unweighed := slices.ContainsFunc(s.d.layout.SlotsOf(own), func(slot *layout.Slot) bool { return !s.d.inventory.HasScale(slot) })
		if own.RunoutRisk == 0 || unweighed {
			continue
		}
		if pool.Guard.Fits(pool.NewReelG, pool.NewReelSDG, heaviestG[at]) {
			pool.NewReelSDG = min(pool.NewReelSDG, s.d.inventory.NewStock(own).WeighedSDG)
		}
		for i, sdG := range s.weighedSDG {
			if reel := &s.Reels[i]; reel.Pool == at && (reel.FreeInH > aMomentH || pool.Guard.Fits(reel.Grams, reel.SDG, heaviestG[at])) {
				reel.SDG = sdG
			}
		}
	}
}
