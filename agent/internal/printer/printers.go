// Package printer gives each of a cell's printers its driver, and translates
// between the drivers and the cell.
package printer

import (
	"context"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/printer/network"
	"github.com/lastgram/lastgram/agent/internal/printer/serial"
)

// Files opens the jobs' files.
type Files interface {
	serial.Files
	network.Files
}

// Printers are a cell's printers. They implement loop.Printers.
type Printers struct{ drivers map[string]driver.Driver }

// New returns the printers of a config. It connects to none of them until Run.
func New(cfg *config.Config, files Files, c Cell) *Printers {
	p := &Printers{drivers: map[string]driver.Driver{}}
	for _, printer := range cfg.Printers {
		severalTools := slices.ContainsFunc(cfg.Slots, func(s config.Slot) bool {
			return s.Tool > 0 && slices.Contains(s.Feeds(), printer.Name)
		})
		listener := &cellListener{printer: printer, cell: c}
		if printer.OnNetwork() {
			p.drivers[printer.Name] = network.New(network.Options{
				Printer: printer, SeveralTools: severalTools, Dir: cfg.Dir, Files: files, Listener: listener, Timing: network.TimingFor(printer.Poll()),
			})
		} else {
			p.drivers[printer.Name] = serial.New(printer, severalTools, files, listener)
		}
		listener.can = p.drivers[printer.Name].Abilities()
	}
	return p
}

// Run returns once the context has ended and every serial print with it, heaters off.
// Network printers print on.
func (p *Printers) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, d := range p.drivers {
		wg.Go(func() { d.Run(ctx) })
	}
	wg.Wait()
}

// Order implements loop.Printers: it passes an operator's command to its printer.
func (p *Printers) Order(a api.Action) { p.drivers[a.Printer].Send(a) }

// Traffic returns the latest exchanges with a printer.
func (p *Printers) Traffic(printer string) (_ api.Traffic, exists bool) {
	d := p.drivers[printer]
	if d == nil {
		return api.Traffic{}, false
	}
	return api.Traffic{Printer: printer, Lines: d.Traffic()}, true
}
