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
	Name string `toml:"name"`
	// Pool, Pools and Materials narrow the filaments that it takes. At most one is set.
	Pool       string   `toml:"pool"`
	Pools      []string `toml:"pools"`
	Materials  []string `toml:"materials"`
	DiameterMM float64  `toml:"diameter_mm"`

	Printer  string   `toml:"printer"`
	Printers []string `toml:"printers"`
	Tool     int      `toml:"tool"`
	Scale    *Scale   `toml:"scale"`
}

// Station is a [[station]] table: a scale that feeds no printer.
type Station struct {
	Name  string `toml:"name"`
	Scale *Scale `toml:"scale"`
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

func (c *Config) checkSlots(at, stations place) {
	if len(c.Slots) == 0 || len(c.Slots) > policy.MaxReels {
		at.failf("the cell has %d slots: give it 1 to %d [[slot]] tables", len(c.Slots), policy.MaxReels)
	}
	names, tools := map[string]place{}, map[string]toolUse{}
	for i := range c.Slots {
		s, at := &c.Slots[i], at.item(i)
		at.key("name").name(s.Name)
		at.key("name").unique(names, "the slot name", s.Name)
		c.checkFilaments(at, s)
		if s.Tool < 0 || s.Tool >= gcode.MaxTools {
			at.key("tool").failf("tool = %d is out of range: use 0 to %d", s.Tool, gcode.MaxTools-1)
		}
		c.checkFeeds(at, s, tools)
	}
	for i, s := range c.Stations {
		stations.item(i).key("name").name(s.Name)
		stations.item(i).key("name").unique(names, "the name", s.Name)
		if s.Scale == nil {
			stations.item(i).failf("station %s has no scale: give it one, as a slot has", s.Name)
		}
	}
}

func (c *Config) checkFilaments(at place, s *Slot) {
	if s.Pool != "" && c.Pool(s.Pool) == nil {
		at.key("pool").failf("slot %s names pool %q, which no [[pool]] has as its name", s.Name, s.Pool)
	}
	for _, name := range s.Pools {
		if c.Pool(name) == nil {
			at.key("pools").failf("slot %s names pool %q, which no [[pool]] has as its name", s.Name, name)
		}
	}
	if min(len(s.Pool), 1)+min(len(s.Pools), 1)+min(len(s.Materials), 1) > 1 {
		at.failf("slot %s has more than one of pool, pools and materials: keep one", s.Name)
	}
	usualMM := 1.75
	if len(c.Pools) > 0 {
		usualMM = c.Pools[0].DiameterMM
	}
	at.key("diameter_mm").number(&s.DiameterMM, usualMM, 1, 4)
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
	for i, printer := range c.Printers {
		if !slices.ContainsFunc(c.Slots, func(s Slot) bool { return slices.Contains(s.Feeds(), printer.Name) }) {
			at.key("printer").item(i).failf("no slot feeds printer %s: give it one, or remove it", printer.Name)
		}
	}
}
