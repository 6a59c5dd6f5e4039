package config

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Layout is the part of the config that the cell's rules use.
func (c *Config) Layout() layout.Layout {
	l := layout.Layout{Name: c.Name, Queue: &layout.Queue{Delay: c.Queue.delay, ChangeG: c.Queue.ChangeG, StrictOrder: c.Queue.StrictOrder}}
	for _, p := range c.Pools {
		l.Pools = append(l.Pools, layout.Pool{
			Name: p.Name, Material: p.Material, Colour: p.Colour, MaterialAliases: p.MaterialAliases, ColourAliases: p.ColourAliases,
			DiameterMM: p.DiameterMM, Density: p.Density, ReelG: p.ReelG, PricePerKg: p.PricePerKg,
			Spool: api.Spool{Name: p.Spool, Grams: p.SpoolG, ErrorG: p.SpoolErrorG}, Floor: p.Floor, RunoutRisk: p.RunoutRisk,
			LongestWait: p.wait, OpenReels: p.OpenReels, Midway: p.Midway, DryAfter: time.Duration(p.DryAfterDays * 24 * float64(time.Hour)),
		})
	}
	for _, p := range c.Printers {
		l.Printers = append(l.Printers, layout.Printer{
			Name: p.Name, ClearsOwnBed: p.ClearsOwnBed, TailMM: p.TailMM, PurgeMM: p.PurgeMM,
			OutlivesAgent: p.OnNetwork(), WatchOnly: p.WatchOnly, PauseWhenShort: p.PauseIfShort,
		})
	}
	for _, s := range c.Slots {
		l.Slots = append(l.Slots, layout.Slot{
			Name: s.Name, Pool: s.Pool, Pools: s.Pools, Materials: s.Materials, DiameterMM: s.DiameterMM,
			Printers: s.Feeds(), Tool: s.Tool, ByHand: s.Printer == "", HasScale: s.Scale != nil,
		})
	}
	for _, s := range c.Stations {
		l.Stations = append(l.Stations, s.Name)
	}
	return l
}
