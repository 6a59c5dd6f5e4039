package celltest

import (
	"fmt"
	"reflect"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Printer is a printer as it truly is.
type Printer struct {
	Offline, BedClear, RunoutSensor bool
	Profile                         suit.Printer
	Restarts                        int
	Print                           *Print

	threaded map[int]*Reel // by tool: the reel that it last printed from, while that stays
	reported *cell.PrinterReport
}

// Print is a job that a printer is printing.
type Print struct {
	cell.Start
	// Slots are by the printer's tool.
	Slots map[int]string
	Wait  devices.FilamentWait

	// share of it had been printed at since.
	share  float64
	since  time.Time
	useErr float64
	usedMM devices.Usage
}

const nominalDensity = 1.24

// MM is the length of some grams of the shop's filament.
func MM(grams float64) float64 { return grams / gcode.GramsPerMM(1.75, nominalDensity) }

// begin checks a start against the truth, and starts its print.
func (w *World) begin(start cell.Start) {
	p := w.Printers[start.Printer]
	fault := func(format string, args ...any) {
		w.Faults = append(w.Faults, fmt.Sprintf("job %d on %s: ", start.Job, start.Printer)+fmt.Sprintf(format, args...))
	}
	if p.Offline || p.Print != nil || !p.BedClear {
		fault("the printer is offline, busy or not clear")
	}
	job := w.Stored.Job(start.Job)
	if mismatches := suit.Check(start.Order.Target, p.Profile, start.Tools); len(mismatches) > 0 && !job.Forced {
		fault("%v", mismatches[0])
	}
	printing := &Print{Start: start, Slots: map[int]string{}, since: w.Now, useErr: w.normal(w.Errors.Use)}
	for i, pick := range job.Picks {
		need, reel := start.Order.Needs[i], w.On[pick.Slot]
		printing.Slots[start.Tools[pick.Tool]] = pick.Slot
		switch {
		case reel == nil:
			fault("slot %s is empty", pick.Slot)
			w.On[pick.Slot] = &Reel{Density: 1}
		case !job.Pinned && len(job.Matches) == 0 && (reel.Material != need.Material || reel.Colour != need.Colour):
			fault("it needs %s %s, and slot %s has %s %s", need.Colour, need.Material, pick.Slot, reel.Colour, reel.Material)
		}
	}
	p.Print, p.BedClear = printing, false
	w.Starts++
	w.countChanges(p)
	if w.OnStart != nil {
		w.OnStart(start)
	}
}

func (w *World) countChanges(p *Printer) {
	if p.threaded == nil {
		p.threaded = map[int]*Reel{}
	}
	for tool, slot := range p.Print.Slots {
		if p.threaded[tool] != w.On[slot] {
			w.Changes++
		}
		p.threaded[tool] = w.On[slot]
	}
}

func (w *World) gramsPerMM(p *Print, reel *Reel) float64 {
	return reel.Density * (1 + p.useErr) / MM(1)
}

func (w *World) tailG(printer string, reel *Reel) float64 {
	return w.Layout.Printer(printer).TailMM * reel.Density / MM(1)
}

// fedMM is what a print's tools have fed by now.
func (w *World) fedMM(p *Print) devices.Usage {
	share := p.share
	if p.Wait.Kind == devices.NoWait {
		share = min(1, share+w.Now.Sub(p.since).Seconds()/max(p.Order.Seconds, 1))
	}
	return p.at(share)
}

func (p *Print) at(share float64) (usedMM devices.Usage) {
	for _, need := range p.Order.Needs {
		usedMM[p.Tools[need.Tool]] = share * need.MM
	}
	return usedMM
}

// feed takes filament off a print's reels, up to these lengths.
func (w *World) feed(printer string, usedMM devices.Usage) {
	p := w.Printers[printer].Print
	for tool, slot := range p.Slots {
		reel := w.On[slot]
		if usedMM[tool] <= p.usedMM[tool] || reel == nil {
			continue
		}
		grams := (usedMM[tool] - p.usedMM[tool] + w.Layout.Printer(printer).PurgeMM) * w.gramsPerMM(p, reel)
		if mostG := reel.Grams - w.tailG(printer, reel); grams > mostG+1e-6 {
			w.Runouts++
			grams = max(mostG, 0)
		}
		reel.Grams, reel.Sealed = reel.Grams-grams, false
		w.UsedG += grams
	}
	p.usedMM = usedMM
}

// nextStop is the share of a print at which it next waits for a reel, or 1.
func (w *World) nextStop(printer string) (share float64, wait devices.FilamentWait) {
	p, share := w.Printers[printer].Print, 1.0
	for _, need := range p.Order.Needs {
		tool := p.Tools[need.Tool]
		stop := func(mm float64, kind devices.WaitKind) {
			if mm > p.usedMM[tool]+1e-6 && mm/need.MM < share {
				share, wait = mm/need.MM, devices.FilamentWait{Kind: kind, Tool: tool}
			}
		}
		fromMM := 0.0
		for _, segment := range need.Segments {
			stop(fromMM, devices.ColourChange)
			fromMM += segment.MM
		}
		for _, pause := range p.Pauses {
			if pause.Tool == tool {
				stop(pause.AtMM, devices.PlannedPause)
			}
		}
		if reel := w.On[p.Slots[tool]]; reel != nil && w.Printers[printer].RunoutSensor {
			stop(p.usedMM[tool]+max(1e-3, (reel.Grams-w.tailG(printer, reel))/w.gramsPerMM(p, reel)), devices.RunOut)
		}
	}
	return share, wait
}

// NextStop is when a printer next ends its print or waits for a reel. It is zero if it is not moving.
func (w *World) NextStop(printer string) time.Time {
	p := w.Printers[printer].Print
	if p == nil || p.Wait.Kind != devices.NoWait {
		return time.Time{}
	}
	share, _ := w.nextStop(printer)
	return p.since.Add(time.Duration((share - p.share) * p.Order.Seconds * float64(time.Second)))
}

// Advance takes a print to its next stop, whatever the time.
func (w *World) Advance(printer string) {
	p := w.Printers[printer].Print
	share, wait := w.nextStop(printer)
	if wait.Kind == devices.NoWait {
		w.End(printer, 1)
		return
	}
	runouts := w.Runouts
	w.feed(printer, p.at(share))
	if wait.Kind == devices.RunOut { // the sensor has stopped it in time
		w.Runouts = runouts
	}
	p.share, p.Wait = share, wait
	w.Report()
}

// Pause makes a print wait where it is, as for a colour change that its file does not have.
func (w *World) Pause(printer string) {
	p := w.Printers[printer].Print
	w.feed(printer, w.fedMM(p))
	p.share += w.Now.Sub(p.since).Seconds() / p.Order.Seconds
	p.Wait.Kind = devices.ColourChange
	w.Report()
}

// Resume ends a print's wait.
func (w *World) Resume(printer string) {
	p := w.Printers[printer]
	p.Print.Wait, p.Print.since = devices.FilamentWait{}, w.Now
	w.countChanges(p)
	w.Report()
}

// End stops a print after a share of it. Less than all is a failure.
func (w *World) End(printer string, share float64) {
	p := w.Printers[printer]
	printing := p.Print
	w.feed(printer, printing.at(max(share, printing.share)))
	ended := cell.PrintEnded{Printer: printer, Job: printing.Job, UsedMM: printing.usedMM, HeatersOff: true}
	if share < 1 {
		ended.Failure = "it came off the bed"
	}
	p.Print, p.BedClear = nil, share == 1 && w.Layout.Printer(printer).ClearsOwnBed
	w.Tell(append(w.reports(), ended)...)
	w.Report()
}

func (w *World) printerReport(name string) (_ cell.PrinterReport, changed bool) {
	p := w.Printers[name]
	r := cell.PrinterReport{
		Printer: name, PrinterStatus: api.PrinterStatus{Online: !p.Offline, Fault: "unplugged"}, Profile: p.Profile, Restarts: p.Restarts,
		RunoutSensor: p.RunoutSensor, Can: api.Abilities{Pause: true, Stop: true, PauseAtLength: true},
	}
	if printing := p.Print; printing != nil {
		r.Job, r.UsedMM = printing.Job, w.fedMM(printing)
		r.Wait, r.Paused = printing.Wait, printing.Wait.Kind != devices.NoWait
		need := printing.Order.Needs[0]
		r.Progress = r.UsedMM[printing.Tools[need.Tool]] / need.MM
	}
	if p.reported != nil && reflect.DeepEqual(r, *p.reported) {
		return r, false
	}
	p.reported = &r
	return r, true
}
