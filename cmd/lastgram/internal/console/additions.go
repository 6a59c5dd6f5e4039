package console

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// Adds reports whether the verb can bring a reel or a filament into the cell.
func (v Verb) Adds() bool {
	return slices.Contains([]api.Verb{api.DoAddReel, api.DoLoad, api.DoIdentify, api.DoSpoolman, api.DoFilament}, v.Do)
}

// Additions names the filaments and reels that are new since an earlier state, as
// later commands and labels must name them. Each sentence has a space before it.
func Additions(before, after *api.State) string {
	var text strings.Builder
	for _, pool := range after.Pools {
		if !slices.ContainsFunc(before.Pools, func(old api.Pool) bool { return old.Name == pool.Name }) {
			fmt.Fprintf(&text, " The filament %s has the name %s.", pool.Filament, pool.Name)
		}
	}
	oldReels := reelsOf(before)
	for _, reel := range reelsOf(after) {
		if !slices.ContainsFunc(oldReels, func(old api.Reel) bool { return old.ID == reel.ID }) {
			fmt.Fprintf(&text, " It is reel %d.", reel.ID)
		}
	}
	return text.String()
}

func reelsOf(s *api.State) []api.Reel {
	reels := slices.Clone(s.Shelf)
	for _, slot := range s.Slots {
		if slot.Reel != nil {
			reels = append(reels, *slot.Reel)
		}
	}
	return reels
}
