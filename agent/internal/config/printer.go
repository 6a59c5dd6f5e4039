package config

import (
	"cmp"

	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// Printer is a [[printer]] table.
type Printer struct {
	Name         string  `toml:"name"`
	Port         string  `toml:"port"`
	Baud         int     `toml:"baud"`
	ClearsOwnBed bool    `toml:"clears_own_bed"`
	TailMM       float64 `toml:"tail_mm"`
	PurgeMM      float64 `toml:"purge_mm"`

	LoadGCode   host.Script `toml:"load_gcode"`
	UnloadGCode host.Script `toml:"unload_gcode"`
	ParkGCode   host.Script `toml:"park_gcode"`
}

func checkPrinters(at place, printers []Printer) {
	names, ports := map[string]place{}, map[string]place{}
	for i := range printers {
		p, at := &printers[i], at.item(i)
		at.key("name").name(p.Name)
		at.key("name").unique(names, "the printer name", p.Name)
		if p.Port = at.key("port").file(p.Port); p.Port == "" {
			at.failf("printer %s has no port: add one from /dev/serial/by-id/", p.Name)
		}
		at.key("port").unique(ports, "port", p.Port)
		if p.Baud = cmp.Or(p.Baud, host.DefaultBaud); p.Baud < 1200 || p.Baud > 4_000_000 {
			at.key("baud").failf("baud = %d is out of range: most printers use 115200 or 250000", p.Baud)
		}
		at.key("tail_mm").number(&p.TailMM, 1000, 0, 20_000)
		at.key("purge_mm").number(&p.PurgeMM, 0, 0, 20_000)
		at.key("load_gcode").script(p.LoadGCode)
		at.key("unload_gcode").script(p.UnloadGCode)
		at.key("park_gcode").script(p.ParkGCode)
	}
}

func (p place) script(s host.Script) {
	if err := s.Check(); err != nil {
		p.failf("in %s, %v", p.last(), err)
	}
}
