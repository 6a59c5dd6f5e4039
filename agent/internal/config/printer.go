package config

import (
	"cmp"

	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// The kinds of printer.
const (
	Serial    = "serial"
	Moonraker = "moonraker"
	OctoPrint = "octoprint"
	PrusaLink = "prusalink"
)

// Printer is a [[printer]] table.
type Printer struct {
	Name         string  `toml:"name"`
	Kind         string  `toml:"kind"`
	ClearsOwnBed bool    `toml:"clears_own_bed"`
	TailMM       float64 `toml:"tail_mm"`
	PurgeMM      float64 `toml:"purge_mm"`

	Port        string      `toml:"port"`
	Baud        int         `toml:"baud"`
	LoadGCode   host.Script `toml:"load_gcode"`
	UnloadGCode host.Script `toml:"unload_gcode"`
	ParkGCode   host.Script `toml:"park_gcode"`

	NetworkPrinter
	Profile
}

// OnNetwork reports whether the printer is behind a server, and not on a port of this board.
func (p *Printer) OnNetwork() bool { return p.Kind != "" && p.Kind != Serial }

func checkPrinters(at place, printers []Printer) {
	names := map[string]place{}
	addresses := map[string]place{}
	for i := range printers {
		p := &printers[i]
		at := at.item(i)
		at.key("name").name(p.Name)
		at.key("name").unique(names, "the printer name", p.Name)
		p.Kind = at.key("kind").oneOf(cmp.Or(p.Kind, Serial), Serial, Moonraker, OctoPrint, PrusaLink)
		if p.OnNetwork() {
			p.checkNetwork(at)
			at.key("url").unique(addresses, "the address", p.URL)
		} else {
			p.checkSerial(at)
			at.key("port").unique(addresses, "port", p.Port)
		}
		at.key("tail_mm").number(&p.TailMM, 1000, 0, 20_000)
		at.key("purge_mm").number(&p.PurgeMM, 0, 0, 20_000)
		p.check(at)
	}
}

func (p *Printer) checkSerial(at place) {
	for _, key := range []string{"url", "api_key_file", "watch_only", "pause_if_short", "poll_s"} {
		if at.key(key).given() {
			at.key(key).failf("%s is for printers on the network: add kind = \"moonraker\", \"octoprint\" or \"prusalink\"", key)
		}
	}
	p.Port = at.key("port").file(p.Port)
	if p.Port == "" {
		at.failf("printer %s has no port: add one from /dev/serial/by-id/", p.Name)
	}
	p.Baud = cmp.Or(p.Baud, host.DefaultBaud)
	if p.Baud < 1200 || p.Baud > 4_000_000 {
		at.key("baud").failf("baud = %d is out of range: most printers use 115200 or 250000", p.Baud)
	}
	at.key("load_gcode").script(p.LoadGCode)
	at.key("unload_gcode").script(p.UnloadGCode)
	at.key("park_gcode").script(p.ParkGCode)
}

func (p place) script(s host.Script) {
	if err := s.Check(); err != nil {
		p.failf("in %s, %v", p.last(), err)
	}
}
