package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// AssignJobs places the jobs that wait, and those whose equipment has broken down.
func (d *Dispatcher) AssignJobs() {
	for _, job := range d.books.Jobs {
		stranded := job.State == api.Assigned && !job.Pinned && d.stranded(job)
		if job.State != api.Waiting && !stranded {
			continue
		}
		p, whyNot := d.place(job, nil)
		if !whyNot.Exists() {
			d.assign(job, p, api.Event{})
		} else if stranded || d.books.Word(whyNot) != job.Reason {
			d.wait(job, whyNot)
		}
	}
}

func (d *Dispatcher) wait(job *books.Job, why reason.Reason) {
	d.books.RecordWhy(api.Event{Type: api.JobWaiting, Job: job.ID}, why)
}

// place has a job chosen for. Pins, if given, are the operator's slot for each need.
func (d *Dispatcher) place(job *books.Job, pins []*layout.Slot) (Schedule, reason.Reason) {
	snapshot, whyNot := d.snapshot(job, pins)
	if whyNot.Exists() {
		return Schedule{}, whyNot
	}
	schedule := Choose(snapshot)
	for _, broken := range schedule.Broken {
		d.books.Raise(books.Alarm{Key: "scores:" + broken.Pool.Name, Sticky: true}, broken)
	}
	return schedule, schedule.WhyNot
}

func (d *Dispatcher) assign(job *books.Job, s Schedule, e api.Event) {
	e.Type, e.Job = api.JobAssigned, job.ID
	e.Printer = s.Printer
	why := reason.Reason{Code: reason.Each}
	for _, p := range s.Picks {
		pick := api.Pick{Tool: p.Tool, Slot: p.Slot, Pool: p.Pool, Grams: p.Grams, Swap: p.Swap, Policy: p.Policy}
		for _, row := range p.Candidates {
			pick.Candidates = append(pick.Candidates, api.Candidate{
				Slot: row.Slot.Name, PlannedG: row.PlannedG, Fits: row.Fits, Score: row.Score, LeftOut: d.books.Word(row.LeftOut),
			})
		}
		e.Picks = append(e.Picks, pick)
		why.Parts = append(why.Parts, explain(p, e.Pinned))
	}
	d.books.RecordWhy(e, why)
}

// stranded reports whether an assigned job's equipment has broken down. An open
// question about a reel does not count: it is usually gone in a moment.
func (d *Dispatcher) stranded(job *books.Job) bool {
	return d.printerDown(job.Printer).Exists() || slices.ContainsFunc(job.Picks, func(p books.Pick) bool {
		return d.devices.Scales[p.Slot].Report.State == api.ScaleFault
	})
}

func (d *Dispatcher) printerDown(name string) reason.Reason {
	if !d.devices.Printers[name].Report.Online {
		return reason.Reason{Code: reason.PrinterOffline, Printer: name}
	}
	if slices.ContainsFunc(d.books.Alarms, func(a books.Alarm) bool { return a.Blocks == name }) {
		return reason.Reason{Code: reason.PrinterAlarm, Printer: name}
	}
	return reason.Reason{}
}

// LeftOut says why a slot can take no job now, if so.
func (d *Dispatcher) LeftOut(slot *layout.Slot) reason.Reason {
	switch d.devices.Scales[slot.Name].Report.State {
	case api.ScaleFault:
		return reason.Reason{Code: reason.ScaleFaulty}
	case api.ScaleCalibrating:
		return reason.Reason{Code: reason.ScaleCalibrating}
	}
	if d.inventory.Question(slot) != nil {
		return reason.Reason{Code: reason.ReelUnknown}
	}
	if slices.ContainsFunc(slot.Printers, func(p string) bool { return !d.printerDown(p).Exists() }) {
		return reason.Reason{}
	}
	return d.printerDown(slot.Printers[0])
}

func explain(pick Pick, pinned bool) reason.Reason {
	line := reason.Reason{Code: reason.TakesJob, Slot: pick.Slot, OtherG: pick.Grams}
	ranked, fitting := 0, 0
	for _, row := range pick.Candidates {
		if row.Slot.Name == pick.Slot {
			line.Grams = row.PlannedG
		}
		if !row.LeftOut.Exists() {
			ranked++
			if row.Fits {
				fitting++
			}
		}
	}
	why := reason.Reason{Code: reason.RankedFirst, Text: pick.Policy, Number: float64(ranked)}
	switch {
	case pinned:
		why.Code = reason.Pinned
	case ranked == 1:
		why.Code = reason.OnlyChoice
	case pick.Swap && fitting == 0:
		why.Code = reason.NoneFits
	case pick.Swap:
		why.Code = reason.LessWaste
	}
	if pick.Swap {
		line.Code = reason.GetsNewReel
	}
	line.Parts = []reason.Reason{why}
	return line
}
