// Package printer keeps each printer connected and prints what the cell starts.
package printer

import (
	"context"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// Files opens the jobs' files.
type Files interface {
	Open(api.Order) (*jobfile.Reader, error)
}

// Cell takes news of the printers, without blocking.
type Cell interface {
	Post(key string, news cell.Input)
}

// Printers are a cell's printers. They implement loop.Printers.
type Printers struct{ runners map[string]*runner }

// New opens no port.
func New(cfg *config.Config, files Files, c Cell) *Printers {
	p := &Printers{runners: map[string]*runner{}}
	for _, printer := range cfg.Printers {
		severalTools := slices.ContainsFunc(cfg.Slots, func(s config.Slot) bool {
			return s.Tool > 0 && slices.Contains(s.Feeds(), printer.Name)
		})
		p.runners[printer.Name] = &runner{printer: printer, severalTools: severalTools, files: files, cell: c}
	}
	return p
}

// Run returns once the context has ended and every print with it, heaters off.
func (p *Printers) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, r := range p.runners {
		wg.Go(func() { r.run(ctx) })
	}
	wg.Wait()
}

// Start implements loop.Printers. The cell starts one job at a time on a printer.
func (p *Printers) Start(s cell.Start) { p.runners[s.Printer].start(s) }

// Order implements loop.Printers.
func (p *Printers) Order(a api.Action) { p.runners[a.Printer].order(a) }

// Traffic is a printer's latest lines, through reconnections too.
func (p *Printers) Traffic(printer string) (_ api.Traffic, exists bool) {
	r := p.runners[printer]
	if r == nil {
		return api.Traffic{}, false
	}
	lines := []api.TrafficLine{}
	for _, l := range r.traffic.Lines() {
		lines = append(lines, api.TrafficLine{Time: l.Time, From: string(l.From), Text: l.Text, Repeats: l.Repeats})
	}
	return api.Traffic{Printer: printer, Lines: lines}, true
}
