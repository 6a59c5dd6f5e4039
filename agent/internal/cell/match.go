package cell

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// matchPool finds the one pool that holds a need's filament, or says why there
// is not exactly one.
func (c *Cell) matchPool(need api.Need) (pool *Pool, whyNot string) {
	var names []string
	for i := range c.layout.Pools {
		if p := &c.layout.Pools[i]; p.holds(need) {
			pool, names = p, append(names, p.Name)
		}
	}
	wanted := strings.TrimSpace(need.Colour + " " + cmp.Or(need.Material, "filament"))
	if need.DiameterMM > 0 {
		wanted += fmt.Sprintf(" of %g mm", need.DiameterMM)
	}
	switch len(names) {
	case 1:
		return pool, ""
	case 0:
		return nil, fmt.Sprintf("No pool holds %s: choose a slot for the job, or add an alias to a pool.", wanted)
	}
	return nil, fmt.Sprintf("Pools %s could all be the %s that the file asks for: choose a slot for the job.", strings.Join(names, ", "), wanted)
}

func (p *Pool) holds(need api.Need) bool {
	return p.takesDiameter(need) &&
		answersTo(need.Material, p.Material, p.MaterialAliases) &&
		answersTo(need.Colour, p.Colour, p.ColourAliases)
}

func (p *Pool) takesDiameter(need api.Need) bool {
	// Profiles carry measured diameters such as 1.72, and call 2.85 mm filament 3 mm.
	return need.DiameterMM == 0 || math.Abs(need.DiameterMM-p.DiameterMM) < 0.2
}

func answersTo(wanted, name string, aliases []string) bool {
	same := func(s string) bool { return s == "*" || strings.EqualFold(plain(s), plain(wanted)) }
	return wanted == "" || name == "" || same(name) || slices.ContainsFunc(aliases, same)
}

// plain drops the "#" and the opacity that slicers may put on a colour.
func plain(s string) string {
	s = strings.TrimSpace(s)
	if hex, ok := strings.CutPrefix(s, "#"); ok {
		return hex[:min(len(hex), 6)]
	}
	return s
}
