package printer

import (
	"context"
	"fmt"
	"hash/crc32"
	"reflect"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
)

// Cell takes inputs without blocking. A newer one replaces a waiting one with the same key.
type Cell interface {
	Post(key string, input cell.Input)
}

// Start implements loop.Printers. The cell starts one job at a time on a printer.
func (p *Printers) Start(s cell.Start) {
	p.drivers[s.Printer].Start(driver.Job{ID: s.Job, Attempt: s.Attempt, FollowOnly: s.FollowOnly, Order: s.Order, Tools: s.Tools})
}

// cellListener is a driver.Listener that turns what one driver says into the cell's inputs.
type cellListener struct {
	printer config.Printer
	cell    Cell
	latest  driver.Status
}

// Status posts only changes, since each input makes the cell run its rules.
func (l *cellListener) Status(s driver.Status) {
	if reflect.DeepEqual(s, l.latest) {
		return
	}
	l.latest = s
	l.cell.Post("printer:"+l.printer.Name, cell.PrinterReport{
		Printer: l.printer.Name, PrinterStatus: s.PrinterStatus, Family: l.printer.Over(s.Profile).Firmware, Job: s.Job, Commands: s.Commands, UsedMM: s.UsedMM,
		Profile: l.printer.Over(s.Profile), Can: api.Abilities{Pause: true, Stop: true, Traffic: true},
	})
}

func (l *cellListener) Ended(e driver.Ending) {
	l.cell.Post("ended:"+l.printer.Name, cell.PrintEnded{
		Printer: l.printer.Name, Job: e.Job, UsedMM: e.UsedMM,
		Failure: e.Reason, Cancelled: e.Outcome == driver.Cancelled, HeatersOff: !e.MayBeHot,
	})
}

func (l *cellListener) Book(_ context.Context, e driver.Ending) error {
	if e.Job != 0 {
		l.Ended(e)
	}
	return nil
}

// Warn raises one alarm for each different warning, however many jobs draw it.
func (l *cellListener) Warn(text string) {
	key := fmt.Sprintf("warning:%s:%08x", l.printer.Name, crc32.ChecksumIEEE([]byte(text)))
	l.cell.Post(key, cell.Notice{Key: key, Text: "Printer " + l.printer.Name + ": " + text})
}
