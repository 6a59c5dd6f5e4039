package network

import (
	"cmp"
	"context"
	"net/http"
	"path"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// endAs ends a print as its record says.
func (d *Driver) endAs(p *trackedPrint, record remote.Record) {
	var ending driver.Ending
	ending.UsedMM, ending.LowerBound = p.finalUsage(record)
	switch {
	case record.Outcome == remote.Finished:
		ending.Outcome = driver.Finished
	case record.Outcome == remote.Unrecorded:
		ending.Outcome = driver.Unseen
		ending.Reason = "the print ended without a record of how"
	case p.Cancel && d.contact.status.State != remote.Down:
		ending.Outcome = driver.Cancelled
		ending.Reason = "the print was cancelled"
	case record.Outcome == remote.Cancelled:
		ending.Outcome = driver.Cancelled
		ending.Reason = "the print was cancelled at the printer or in " + d.protocol.server
	default:
		ending.Outcome = driver.Failed
		ending.Reason = cmp.Or(record.Reason, "the printer reported an error")
	}
	d.end(p, ending)
}

// end lets go of a print, and queues its ending for the cell.
func (d *Driver) end(p *trackedPrint, ending driver.Ending) {
	j := &d.journal
	d.unsaved = true
	p.endWork()
	ending.InSpoolman = d.contact.info.BooksToSpoolman
	if p.PrinterID != "" {
		j.LastEnded = p.PrinterID + p.Path
	}
	if p == j.Other {
		j.Other = nil
	}
	switch {
	case p.Booked:
	case p == j.Own:
		ending.Job = p.Job
		ending.Attempt = p.Attempt
		j.Own = nil
		j.LastOwn = ending
		j.Unbooked = slices.Insert(j.Unbooked, 0, ending)
		if p.Path != "" && !p.fileRemoved {
			j.addLeftover(p.Path)
		}
	default:
		ending.ForeignID = p.ForeignID
		ending.Name = p.name()
		j.Unbooked = append(j.Unbooked, ending)
	}
}

func (p *trackedPrint) name() string {
	if p.Path == "" {
		return "an unknown file"
	}
	return path.Base(p.Path)
}

// bookEndings hands the endings to the cell. Others' wait while the cell has a job of its own on the printer.
func (d *Driver) bookEndings(ctx context.Context) {
	j := &d.journal
	if len(j.Unbooked) == 0 {
		return
	}
	for len(j.Unbooked) > 0 {
		ending := j.Unbooked[0]
		waits := ending.ForeignID != "" && j.Own != nil
		if waits || d.opts.Listener.Book(ctx, ending) != nil {
			break
		}
		j.Unbooked = j.Unbooked[1:]
		d.unsaved = true
	}
	_ = d.save() // at worst an ending is handed in again, which the cell ignores
	d.publish()
}

// removeLeftovers deletes one of the cell's files at each step. OctoPrint's record goes with
// a file, so this waits until all has been booked.
func (d *Driver) removeLeftovers(ctx context.Context) {
	j := &d.journal
	due := len(j.Leftovers) > 0 && time.Now().After(d.removeAt)
	if !due || !d.contact.upToDate || len(j.Unbooked) > 0 {
		return
	}
	file := j.Leftovers[0]
	j.Leftovers = j.Leftovers[1:]
	inUse := j.Other != nil && j.Other.Path == file
	if inUse || !isGone(d.protocol.client.Remove(ctx, file)) {
		j.addLeftover(file)
		d.removeAt = time.Now().Add(d.opts.Timing.Long)
		return
	}
	d.unsaved = true
}

// isGone reads the reply to a removal. Moonraker calls a missing file a bad request.
func isGone(err error) bool {
	return err == nil || remote.Code(err) == http.StatusNotFound || remote.Code(err) == http.StatusBadRequest
}
