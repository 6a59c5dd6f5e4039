package printer

import (
	"fmt"
	"hash/crc32"
	"reflect"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
)

// Cell takes inputs without blocking. A newer one replaces a waiting one with the same key.
type Cell interface {
	Post(key string, input cell.Input)
}

// Start implements loop.Printers. The cell starts one job at a time on a printer.
func (p *Printers) Start(s cell.Start) {
	p.drivers[s.Printer].Start(driver.Job{ID: s.Job, Order: s.Order, Tools: s.Tools})
}

// cellListener is a driver.Listener that turns what one driver says into the cell's inputs.
type cellListener struct {
	printer string
	cell    Cell
	latest  driver.Status
}

// Status posts only changes, since each input makes the cell run its rules.
func (l *cellListener) Status(s driver.Status) {
	if reflect.DeepEqual(s, l.latest) {
		return
	}
	l.latest = s
	l.cell.Post("printer:"+l.printer, cell.PrinterReport{
		Printer: l.printer, PrinterStatus: s.PrinterStatus, Family: s.Family, Job: s.Job, Commands: s.Commands, UsedMM: s.UsedMM,
	})
}

func (l *cellListener) Ended(e driver.Ending) {
	l.cell.Post("ended:"+l.printer, cell.PrintEnded{
		Printer: l.printer, Job: e.Job, UsedMM: e.UsedMM,
		Failure: e.Reason, Cancelled: e.Outcome == driver.Cancelled, HeatersOff: !e.MayBeHot,
	})
}

// Warn raises one alarm for each different warning, however many jobs draw it.
func (l *cellListener) Warn(text string) {
	key := fmt.Sprintf("warning:%s:%08x", l.printer, crc32.ChecksumIEEE([]byte(text)))
	l.cell.Post(key, cell.Notice{Key: key, Text: "Printer " + l.printer + ": " + text})
}
