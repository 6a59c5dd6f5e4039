package printer

import (
	"context"
	"fmt"
	"hash/crc32"
	"reflect"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
)

// changeLeewayMM is how much sooner than it must a planned change is due, so that a path can end first.
const changeLeewayMM = 100

// Cell takes the printers' inputs. A *loop.Loop is one.
type Cell interface {
	// Post does not block. A newer input replaces a waiting one with the same key.
	Post(key string, input cell.Input)
	// Do returns once what follows from an input is on disk.
	Do(context.Context, cell.Input) (job int, err error)
}

// Start implements loop.Printers. The cell starts one job at a time on a printer.
func (p *Printers) Start(s cell.Start) {
	job := driver.Job{ID: s.Job, Attempt: s.Attempt, FollowOnly: s.FollowOnly, Order: s.Order, Tools: s.Tools}
	for _, pause := range s.Pauses {
		dueMM := max(pause.AtMM-changeLeewayMM, pause.AtMM/2)
		job.Changes = append(job.Changes, driver.Change{Tool: pause.Tool, AtMM: dueMM, ByMM: pause.AtMM})
	}
	p.drivers[s.Printer].Start(job)
}

// cellListener is a driver.Listener that turns what one driver says into the cell's inputs.
type cellListener struct {
	printer config.Printer
	can     driver.Abilities
	cell    Cell

	latest driver.Status
	// outages counts as restarts, since the cell may get only the last of several reports.
	outages int
}

// Status posts only changes, since each input makes the cell run its rules.
func (l *cellListener) Status(s driver.Status) {
	if reflect.DeepEqual(s, l.latest) {
		return
	}
	if l.latest.Online && !s.Online {
		l.outages++
	}
	l.latest = s
	profile := l.printer.Over(s.Profile)
	waits := map[driver.WaitKind]devices.WaitKind{
		driver.ColourChange: devices.ColourChange, driver.RunOut: devices.RunOut, driver.PlannedChange: devices.PlannedPause,
	}
	l.cell.Post("printer:"+l.printer.Name, cell.PrinterReport{
		Printer: l.printer.Name, PrinterStatus: s.PrinterStatus, Family: profile.Firmware, Profile: profile,
		Can:          api.Abilities{Pause: l.can.Pause, Stop: l.can.EmergencyStop, Traffic: true, PauseAtLength: l.can.PauseAtLength},
		RunoutSensor: l.printer.HasRunoutSensor(s.RunoutSensor), Restarts: s.Restarts + l.outages, InUse: s.InUse, InSpoolman: s.BooksToSpoolman,

		Job: s.Job, Foreign: foreignPrint(s.Foreign), Commands: s.Commands, Progress: s.Share, UsedMM: s.UsedMM,
		Wait: devices.FilamentWait{Kind: waits[s.Wait.Kind], Tool: s.Wait.Tool},
	})
}

func foreignPrint(from *driver.ForeignPrint) *devices.ForeignPrint {
	if from == nil {
		return nil
	}
	foreign := &devices.ForeignPrint{ID: from.ID, Name: from.Name}
	var needs []api.Need
	for tool, mm := range from.NeedsMM {
		if mm > 0 {
			needs = append(needs, api.Need{Tool: tool, MM: mm})
		}
	}
	if needs != nil {
		foreign.Order = &api.Order{Name: from.Name, Needs: needs}
	}
	return foreign
}

func (l *cellListener) Ended(e driver.Ending) { l.cell.Post("ended:"+l.printer.Name, l.printEnded(e)) }

func (l *cellListener) Book(ctx context.Context, e driver.Ending) error {
	_, err := l.cell.Do(ctx, l.printEnded(e))
	return err
}

func (l *cellListener) printEnded(e driver.Ending) cell.PrintEnded {
	ended := cell.PrintEnded{
		Printer: l.printer.Name, Job: e.Job, UsedMM: e.UsedMM, DoubtMM: e.QueuedMM, AtLeast: e.LowerBound,
		Cancelled: e.Outcome == driver.Cancelled, HeatersOff: !e.MayBeHot, InSpoolman: e.InSpoolman,
	}
	switch e.Outcome {
	case driver.Unseen, driver.InDoubt:
		ended.Unseen = true
	case driver.NeverStarted:
		ended.Failure = "it was not started, as " + e.Reason
	default:
		ended.Failure = e.Reason
	}
	if e.ForeignID != "" {
		ended.Foreign = &devices.ForeignPrint{ID: e.ForeignID, Name: e.Name}
	}
	return ended
}

// Warn raises one alarm for each different warning, however many jobs draw it.
func (l *cellListener) Warn(text string) {
	key := fmt.Sprintf("warning:%s:%08x", l.printer.Name, crc32.ChecksumIEEE([]byte(text)))
	l.cell.Post(key, cell.Notice{Key: key, Text: "Printer " + l.printer.Name + ": " + text})
}
