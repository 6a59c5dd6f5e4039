package layout

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// PoolsFor lists the pools that hold a need's filament. One with the alias "*"
// gets only what no other is named for, and what names nothing.
func (l *Layout) PoolsFor(need api.Need) []*Pool {
	var pools []*Pool
	for i := range l.Pools {
		if p := &l.Pools[i]; p.holds(need) {
			pools = append(pools, p)
		}
	}
	pools = prefer(pools, func(p *Pool) bool { return claims(need.Material, p.Material, p.MaterialAliases) })
	// A colour is often a profile's default, so it must not decide what material is printed.
	if need.Material == "" && slices.ContainsFunc(pools, func(p *Pool) bool { return !sameWord(p.Material, pools[0].Material) }) {
		return pools
	}
	return prefer(pools, func(p *Pool) bool { return claims(need.Colour, p.Colour, p.ColourAliases) })
}

// prefer keeps the pools that pass a test, or all of them if none does.
func prefer(pools []*Pool, test func(*Pool) bool) []*Pool {
	if !slices.ContainsFunc(pools, test) {
		return pools
	}
	return slices.DeleteFunc(pools, func(p *Pool) bool { return !test(p) })
}

// claims reports whether a pool is the natural home of what a file wants.
func claims(wanted, name string, aliases []string) bool {
	same := func(s string) bool { return sameWord(s, cmp.Or(wanted, "*")) }
	return same(name) || slices.ContainsFunc(aliases, same)
}

func sameWord(a, b string) bool { return strings.EqualFold(plain(a), plain(b)) }

func (p *Pool) holds(need api.Need) bool {
	return p.TakesDiameter(need) &&
		AnswersTo(need.Material, p.Material, p.MaterialAliases) &&
		AnswersTo(need.Colour, p.Colour, p.ColourAliases)
}

// TakesDiameter reports whether a need was sliced for the pool's diameter.
func (p *Pool) TakesDiameter(need api.Need) bool {
	// Profiles carry measured diameters such as 1.72, and call 2.85 mm filament 3 mm.
	return need.DiameterMM == 0 || math.Abs(need.DiameterMM-p.DiameterMM) < 0.2
}

// AnswersTo reports whether a wanted material or colour is a name or one of its aliases.
func AnswersTo(wanted, name string, aliases []string) bool {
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
