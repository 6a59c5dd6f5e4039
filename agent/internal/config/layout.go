package config

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

// Layout is the part of the config that the cell's rules use.
func (c *Config) Layout() cell.Layout {
	l := cell.Layout{Name: c.Name}
	for _, p := range c.Pools {
		l.Pools = append(l.Pools, cell.Pool{
			Name: p.Name, Material: p.Material, Colour: p.Colour, MaterialAliases: p.MaterialAliases, ColourAliases: p.ColourAliases,
			DiameterMM: p.DiameterMM, Density: p.Density, ReelG: p.ReelG, PricePerKg: p.PricePerKg,
			Spool: api.Spool{Name: p.Spool, Grams: p.SpoolG, ErrorG: p.SpoolErrorG}, Floor: p.Floor, LongestWait: p.wait,
		})
	}
	for _, p := range c.Printers {
		l.Printers = append(l.Printers, cell.Printer{Name: p.Name, ClearsOwnBed: p.ClearsOwnBed, TailMM: p.TailMM, PurgeMM: p.PurgeMM})
	}
	for _, s := range c.Slots {
		l.Slots = append(l.Slots, cell.Slot{
			Name: s.Name, Pool: s.Pool, Printers: s.Feeds(), Tool: s.Tool, ByHand: s.Printer == "", HasScale: s.Scale != nil,
		})
	}
	return l
}
