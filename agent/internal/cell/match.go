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
	for _, p := range c.poolsFor(need) {
		pool, names = p, append(names, p.Name)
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

// poolsFor lists the pools that hold a need's filament. One with the alias "*"
// gets only what no other is named for, and what names nothing.
func (c *Cell) poolsFor(need api.Need) []*Pool {
	var pools []*Pool
	best := 0
	for i := range c.layout.Pools {
		p := &c.layout.Pools[i]
		rank := 2*claim(need.Material, p.Material, p.MaterialAliases) + claim(need.Colour, p.Colour, p.ColourAliases)
		switch {
		case !p.holds(need) || rank < best:
		case rank > best:
			pools, best = []*Pool{p}, rank
		default:
			pools = append(pools, p)
		}
	}
	return pools
}

// claim is 1 if a pool is the natural home of what a file wants, and else 0.
func claim(wanted, name string, aliases []string) int {
	same := func(s string) bool { return sameWord(s, cmp.Or(wanted, "*")) }
	if same(name) || slices.ContainsFunc(aliases, same) {
		return 1
	}
	return 0
}

func sameWord(a, b string) bool { return strings.EqualFold(plain(a), plain(b)) }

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
	same := func(s string) bool { return s == "*" || sameWord(s, wanted) }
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
