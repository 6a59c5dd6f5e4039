package cell

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// lengthMM is a need by the rules of a printer's firmware.
func (c *Cell) lengthMM(need api.Need, printer string) float64 {
	if mm, differs := need.FirmwareMM[c.printers[printer].report.Family]; differs {
		return mm
	}
	return need.MM
}

// unfit says why a printer's firmware cannot take a job's file, if so.
func (c *Cell) unfit(job *api.Job, printer string) string {
	return job.Unfit[c.printers[printer].report.Family]
}

func (c *Cell) whyNoPrinter(job *api.Job, tables []table) string {
	for _, p := range c.layout.Printers {
		if _, ok := cheapest(tables, p.Name); ok && c.unfit(job, p.Name) != "" {
			return fmt.Sprintf("Printer %s cannot take the file: %s.", p.Name, c.unfit(job, p.Name))
		}
	}
	return fmt.Sprintf("No working printer has a slot for each of the job's %d tools.", len(tables))
}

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
	for i := range c.layout.Pools {
		if p := &c.layout.Pools[i]; p.holds(need) {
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
