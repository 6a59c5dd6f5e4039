package dispatch

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// EndPrints books the prints that have ended.
func (d *Dispatcher) EndPrints() {
	for _, printer := range d.layout.Printers {
		job, ended := d.books.PrintingOn(printer.Name), d.devices.Printers[printer.Name].Ended
		if job == nil || job.ID != ended.Job {
			continue
		}
		e := api.Event{Type: api.JobFinished, Job: job.ID, Printer: printer.Name}
		if ended.Failure != "" {
			e.Type, e.Reason, e.Cancelled = api.JobFailed, ended.Failure, ended.Cancelled
		}
		for _, pick := range job.Picks {
			usedG := d.inventory.ExtrudedG(pick.Slot, ended.UsedMM)
			if usedG > 0 {
				usedG += printer.PurgeMM * inventory.GramsPerMM(d.layout.Pool(pick.Pool), d.books.ReelIn(pick.Slot))
			}
			e.Uses = append(e.Uses, api.Use{Slot: pick.Slot, Pool: pick.Pool, Reel: d.books.Slots[pick.Slot].Reel, Grams: books.Round(usedG)})
		}
		d.books.Record(e)
		if !ended.HeatersOff {
			d.books.Raise(books.Alarm{Key: "heaters:" + printer.Name, Sticky: true, Blocks: printer.Name},
				reason.Reason{Code: reason.HeatersOn, Printer: printer.Name})
		}
	}
}

// Progress is the share of a job that has been printed.
func (d *Dispatcher) Progress(job *books.Job) float64 {
	if r := d.devices.Printers[job.Printer].Report; job.State == api.Printing && r.Job == job.ID {
		return min(1, float64(r.Commands)/float64(max(job.Order.Commands, 1)))
	}
	return 0
}
