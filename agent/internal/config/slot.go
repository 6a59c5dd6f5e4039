package config

import (
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Slot is a [[slot]] table. It has Printer if it feeds one for good, or
// Printers if people thread it by hand.
type Slot struct {
	Name     string   `toml:"name"`
	Pool     string   `toml:"pool"`
	Printer  string   `toml:"printer"`
	Printers []string `toml:"printers"`
	Tool     int      `toml:"tool"`
	Scale    *Scale   `toml:"scale"`
}

// Feeds lists the printers that the slot can reach.
func (s *Slot) Feeds() []string {
	if s.Printer != "" {
		return []string{s.Printer}
	}
	return s.Printers
}

// Pool returns the pool of that name, or nil.
func (c *Config) Pool(name string) *Pool {
	if i := slices.IndexFunc(c.Pools, func(p Pool) bool { return p.Name == name }); i >= 0 {
		return &c.Pools[i]
	}
	return nil
}

func (c *Config) checkSlots(at place) {
	if len(c.Slots) == 0 || len(c.Slots) > policy.MaxReels {
		at.failf("the cell has %d slots: give it 1 to %d [[slot]] tables", len(c.Slots), policy.MaxReels)
	}
	names, tools := map[string]place{}, map[string]toolUse{}
	for i := range c.Slots {
		s, at := &c.Slots[i], at.item(i)
		at.key("name").name(s.Name)
		at.key("name").unique(names, "the slot name", s.Name)
		if s.Pool == "" && len(c.Pools) == 1 {
			s.Pool = c.Pools[0].Name
		}
		if c.Pool(s.Pool) == nil {
			at.key("pool").failf("slot %s names pool %q, which no [[pool]] has as its name", s.Name, s.Pool)
		}
		if s.Tool < 0 || s.Tool >= gcode.MaxTools {
			at.key("tool").failf("tool = %d is out of range: use 0 to %d", s.Tool, gcode.MaxTools-1)
		}
		c.checkFeeds(at, s, tools)
	}
}

type toolUse struct {
	slot   string
	byHand bool
}

func (c *Config) checkFeeds(at place, s *Slot, tools map[string]toolUse) {
	byHand := s.Printer == ""
	switch {
	case len(s.Feeds()) == 0:
		at.failf("slot %s names no printer: add printer = \"NAME\", or printers = [...] if it is threaded by hand", s.Name)
	case byHand:
		at = at.key("printers")
	case len(s.Printers) > 0:
		at.key("printers").failf("slot %s has both printer and printers: keep printers only if it is threaded by hand", s.Name)
	default:
		at = at.key("printer")
	}
	for _, name := range s.Feeds() {
		if !slices.ContainsFunc(c.Printers, func(p Printer) bool { return p.Name == name }) {
			at.failf("slot %s names printer %q, which no [[printer]] has as its name", s.Name, name)
		}
		tool := fmt.Sprintf("tool %d of printer %s", s.Tool, name)
		if other, taken := tools[tool]; taken && (!byHand || !other.byHand) {
			at.failf("slots %s and %s both feed %s: give each its own tool, or use printers = [%q] in both if they are threaded by hand",
				other.slot, s.Name, tool, name)
		}
		tools[tool] = toolUse{s.Name, byHand}
	}
}

func (c *Config) checkAllUsed(at place) {
	for i, pool := range c.Pools {
		if !slices.ContainsFunc(c.Slots, func(s Slot) bool { return s.Pool == pool.Name }) {
			at.key("pool").item(i).failf("pool %s has no slot: give it one, or remove it", pool.Name)
		}
	}
	for i, printer := range c.Printers {
		if !slices.ContainsFunc(c.Slots, func(s Slot) bool { return slices.Contains(s.Feeds(), printer.Name) }) {
			at.key("printer").item(i).failf("no slot feeds printer %s: give it one, or remove it", printer.Name)
		}
	}
}
