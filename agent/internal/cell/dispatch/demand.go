package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
	"github.com/lastgram/lastgram/policy"
)

// demand is what a job asks of the cell, as far as that follows from its file,
// the pools and the printers' profiles.
type demand struct {
	seq      uint64 // of the job, and revision of the devices, when it was worked out
	revision int

	tools []toolDemand
	// printers are the places in the layout of those that the file suits.
	printers []int
	hours    float64
	// why is set if no plan could start the job.
	why reason.Reason
}

// toolDemand is what one of a file's tools draws.
type toolDemand struct {
	need  *api.Need
	parts []part
	// slots are the places in the layout of the only ones that will do. Nil allows any.
	slots []int
}

// part is a stretch of a tool's filament that comes from one pool.
type part struct {
	pool       *layout.Pool
	fromMM, mm float64
	grams      float64 // on the printer that takes most
}

func (d *Dispatcher) demandOf(job *books.Job) *demand {
	m := d.demands[job.ID]
	if m == nil || m.seq != job.Seq || m.revision != d.devices.Revision {
		m = d.workOut(job)
		d.demands[job.ID] = m
	}
	return m
}

func (d *Dispatcher) workOut(job *books.Job) *demand {
	m := &demand{seq: job.Seq, revision: d.devices.Revision, printers: []int{}}
	var unsuited reason.Reason
	for i, printer := range d.layout.Printers {
		if printer.WatchOnly || job.Pinned && job.Printer != printer.Name && d.layout.Printer(job.Printer) != nil {
			continue
		}
		why := d.unsuited(job.Order, printer.Name, nil, job.Forced && job.Printer == printer.Name)
		if !why.Exists() {
			m.printers = append(m.printers, i)
		} else if !unsuited.Exists() {
			unsuited = why
		}
	}
	totalG := 0.0
	for i := range job.Order.Needs {
		tool, why := d.toolDemand(job, i, m.printers)
		if why.Exists() {
			m.why = why
			return m
		}
		for _, p := range tool.parts {
			totalG += p.grams
		}
		m.tools = append(m.tools, tool)
	}
	m.hours = hoursOf(job.Order, totalG)
	if len(m.printers) == 0 {
		m.why = unsuited
	}
	return m
}

// hoursOf is a job's printing time. A file that states none is taken to print at a usual rate.
func hoursOf(order *api.Order, grams float64) float64 {
	// mostH keeps one file's wild figure from spoiling the whole queue's plan.
	const setUpH, gramsPerHour, mostH = 0.25, 20, 1000
	if order.Seconds > 0 {
		return min(order.Seconds/3600, mostH)
	}
	return min(setUpH+grams/gramsPerHour, mostH)
}

// unsuited says why a file should not go to a printer, if so. Tools, if they are
// chosen, map the file's to the printer's. Forced leaves only what makes printing impossible.
func (d *Dispatcher) unsuited(order *api.Order, printer string, tools map[int]int, forced bool) reason.Reason {
	profile := d.devices.Printers[printer].Profile
	if text := order.Unfit[profile.Firmware]; text != "" && order.Target.Dialect == "" {
		return reason.Reason{Code: reason.Unfit, Printer: printer, Text: text}
	}
	mismatches := suit.Check(order.Target, profile, tools)
	// A firmware that has not named itself is still none of those that no driver speaks to.
	_, undriven := gcode.FirmwareNamed(order.Target.Dialect)
	if order.Target.Dialect != "" && undriven != nil && profile.Firmware == "" {
		mismatches = append(mismatches, suit.Mismatch{Kind: suit.Firmware, JobName: order.Target.Dialect, PrinterName: "another"})
	}
	if forced || len(mismatches) == 0 {
		return reason.Reason{}
	}
	return reason.Reason{Code: reason.Unsuited, Printer: printer, Mismatches: mismatches}
}

func (d *Dispatcher) toolDemand(job *books.Job, i int, printers []int) (toolDemand, reason.Reason) {
	need := &job.Order.Needs[i]
	tool := toolDemand{need: need, slots: d.slotsFor(job, i, printers)}
	fromMM := 0.0
	for n, segment := range segmentsOf(need) {
		pool, why := d.poolOf(job, wantedBy(need, segment))
		pinned := job.Pinned && d.layout.Pool(job.Picks[i].Pool) != nil
		switch {
		case n == 0 && pinned:
			pool = d.layout.Pool(job.Picks[i].Pool)
		case n > 0 && (segment.Colour == "" || pool == nil && pinned):
			pool = tool.parts[len(tool.parts)-1].pool // the operator chooses at the pause
		case pool == nil:
			return tool, why
		}
		if last := len(tool.parts) - 1; last >= 0 && tool.parts[last].pool == pool {
			tool.parts[last].mm += segment.MM
		} else {
			tool.parts = append(tool.parts, part{pool: pool, fromMM: fromMM, mm: segment.MM})
		}
		fromMM += segment.MM
	}
	for n := range tool.parts {
		p := &tool.parts[n]
		p.grams = books.Round(p.mm * p.pool.GramsPerMM())
		for _, printer := range printers {
			name := d.layout.Printers[printer].Name
			if d.reaches(tool.parts[0].pool, name) {
				p.grams = max(p.grams, d.gramsOn(need, p, name))
			}
		}
		p.grams = min(max(p.grams, 0), 3*policy.MaxReelG) // no reel holds as much, and the planner takes no more
	}
	return tool, reason.Reason{}
}

func segmentsOf(need *api.Need) []api.Segment {
	if len(need.Segments) > 0 {
		return need.Segments
	}
	return []api.Segment{{MM: need.MM, Colour: need.Colour}}
}

func wantedBy(need *api.Need, segment api.Segment) filament.Wanted {
	w := filament.Wanted{Material: need.Material, Colour: segment.Colour, DiameterMM: need.DiameterMM}
	// The tool's own colour is that of its start, and a person may have overruled the file's.
	if len(need.Segments) == 0 || segment == need.Segments[0] {
		w.Colour, w.StockColour = need.Colour, need.StockColour
	}
	return w
}

func (d *Dispatcher) reaches(pool *layout.Pool, printer string) bool {
	return slices.ContainsFunc(d.layout.Slots, func(s layout.Slot) bool { return s.Feeds(printer) && s.Takes(pool) })
}

// gramsOn is what a part takes on one printer, by its firmware's rules and with its purge.
func (d *Dispatcher) gramsOn(need *api.Need, p *part, printer string) float64 {
	mm := p.mm
	if firmwareMM, differs := need.FirmwareMM[d.devices.Printers[printer].Profile.Firmware]; differs && need.MM > 0 {
		mm *= firmwareMM / need.MM
	}
	return books.Round((mm + d.layout.Printer(printer).PurgeMM) * p.pool.GramsPerMM())
}

// slotsFor narrows a tool's slots to the one that a person chose, or to those with the right tool and nozzle.
func (d *Dispatcher) slotsFor(job *books.Job, i int, printers []int) []int {
	need := &job.Order.Needs[i]
	pinned := job.Pinned && d.layout.Slot(job.Picks[i].Slot) != nil
	slots := []int{}
	for n := range d.layout.Slots {
		slot := &d.layout.Slots[n]
		wrongNozzle := func(p int) bool {
			name := d.layout.Printers[p].Name
			differ := len(d.devices.Printers[name].Profile.NozzlesMM) > 1
			return differ && slot.Feeds(name) && d.unsuited(job.Order, name, map[int]int{need.Tool: slot.Tool}, job.Forced).Exists()
		}
		switch {
		case pinned && slot.Name != job.Picks[i].Slot:
		case need.Together && slot.Tool != need.Tool:
		case slices.ContainsFunc(printers, wrongNozzle):
		default:
			slots = append(slots, n)
		}
	}
	if len(slots) == len(d.layout.Slots) && !pinned {
		return nil
	}
	return slots
}

// poolOf finds the one pool that holds a filament, or says why there is not exactly one.
func (d *Dispatcher) poolOf(job *books.Job, w filament.Wanted) (*layout.Pool, reason.Reason) {
	for _, match := range job.Matches {
		pool := d.layout.Pool(match.Pool)
		if pool != nil && match.Wanted == (api.Wanted{Material: w.Material, Colour: w.Colour}) && filament.SameDiameter(w.DiameterMM, pool.DiameterMM) {
			return pool, reason.Reason{}
		}
	}
	found := filament.Match(d.layout.Kinds(), w)
	if len(found) == 1 {
		return &d.layout.Pools[found[0]], reason.Reason{}
	}
	why := reason.Reason{Code: reason.NoPool, Wanted: w}
	for _, i := range found {
		why.Code, why.Names = reason.SeveralPools, append(why.Names, d.layout.Pools[i].Name)
	}
	return nil, why
}

// midway reports whether a job may change reels midway.
func (m *demand) midway(job *books.Job) bool {
	return job.Options.Midway || len(m.tools) > 0 && !slices.ContainsFunc(m.tools, func(t toolDemand) bool { return !t.parts[0].pool.Midway })
}
