package network

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// catchUp reads the server's history, and ends each print that is over. It changes
// nothing while the server's answers do not yet agree, and is then called again.
func (d *Driver) catchUp(ctx context.Context) error {
	status := d.contact.status
	server := d.opts.Printer.Kind + " " + d.opts.Printer.URL
	// What a server did before the cell first met it is not the cell's to book.
	firstContact := d.journal.Server != server
	cursor := d.journal.Cursor
	if firstContact {
		cursor = ""
	}
	history, err := d.protocol.client.History(ctx, cursor, status)
	if err != nil {
		return d.protocol.explain(err)
	}
	// A print that began or ended between the two requests could be counted twice.
	after, err := d.protocol.client.Status(ctx)
	if err != nil {
		return d.protocol.explain(err)
	}
	if !sameActivity(status, after) {
		d.mailbox.stepSoon()
		return nil
	}
	records, complete := d.withShownEnding(history.Records, status)
	if d.shouldWait(records, complete || firstContact) {
		return nil
	}
	d.endPrints(records, firstContact)
	shown := d.shownEnding(status)
	d.unsaved = d.unsaved || firstContact || d.journal.Cursor != history.Cursor || d.journal.LastShown != shown
	d.journal.Server = server
	d.journal.Cursor = history.Cursor
	d.journal.LastShown = shown
	d.contact.upToDate = true
	d.contact.waitingSince = time.Time{}
	return nil
}

func sameActivity(before, after remote.Status) bool {
	if before.State != after.State || (before.Last == nil) != (after.Last == nil) {
		return false
	}
	if before.Print == nil {
		return before.Last == nil || before.Last.ID == after.Last.ID
	}
	a, b := before.Print, after.Print
	return a.ID == b.ID && a.Path == b.Path && (a.ID != "" || a.Percent <= b.Percent)
}

// withShownEnding adds what the printer itself shows of its last ending to the server's records.
// Complete is false if the server may be about to record more.
func (d *Driver) withShownEnding(records []remote.Record, status remote.Status) (_ []remote.Record, complete bool) {
	complete = !slices.ContainsFunc(records, func(r remote.Record) bool { return r.Outcome == remote.Pending })
	shown := status.Last
	if shown == nil || shown.ID == d.journal.LastShown {
		return records, complete
	}
	last := len(records) - 1
	if last < 0 || records[last].Path != shown.Path {
		// A printer that cannot name the file has no history to wait for.
		return append(records, *shown), complete && shown.Path == ""
	}
	if records[last].Outcome == remote.Pending || records[last].Outcome == remote.Unrecorded {
		records[last] = *shown
	}
	return records, complete
}

// shouldWait gives a server time to record an ending, and a download time to say what the print used.
func (d *Driver) shouldWait(records []remote.Record, complete bool) bool {
	c := &d.contact
	for _, p := range d.journal.prints() {
		if !d.hasVanished(p) {
			continue
		}
		recorded := slices.ContainsFunc(records, p.ownsRecord)
		if !recorded && (c.status.State == remote.Busy || c.status.State == remote.Unknown) {
			c.waitingSince = time.Time{}
			return true // it may still be running
		}
		complete = complete && recorded && p.stopWork == nil
	}
	if complete {
		return false
	}
	if c.waitingSince.IsZero() {
		c.waitingSince = time.Now()
	}
	return time.Since(c.waitingSince) < d.opts.Timing.Short
}

// hasVanished is true of a print that had begun, and is not running now.
func (d *Driver) hasVanished(p *trackedPrint) bool {
	return (p.Phase == phaseRunning || p.Booked) && !p.is(d.contact.status.Print)
}

func (p *trackedPrint) ownsRecord(r remote.Record) bool {
	if r.Path == "" {
		return p.Phase == phaseRunning || p.Phase == phaseAccepted || p.Booked
	}
	return r.Path == p.Path
}

func (d *Driver) endPrints(records []remote.Record, firstContact bool) {
	status := d.contact.status
	// A print that left no record came before any that did.
	for _, p := range d.journal.prints() {
		if !d.hasVanished(p) || slices.ContainsFunc(records, p.ownsRecord) {
			continue
		}
		if p.watched && status.State == remote.Down {
			d.endAs(p, remote.Record{Outcome: remote.Failed, Reason: status.Message})
		} else {
			d.endAs(p, remote.Record{Outcome: remote.Unrecorded})
		}
	}
	for _, record := range records {
		p := d.ownerOf(record)
		// Without a file name, an ending that was not watched could be that of a later print.
		anonymous := record.Path == "" && (p == nil || !p.watched)
		if anonymous || record.Outcome == remote.Pending {
			record.Outcome = remote.Unrecorded
		}
		mayBeOwn := anonymous && d.journal.Own != nil && d.journal.Own.Phase == phaseSent
		switch {
		case p != nil:
			d.endAs(p, record)
		case !firstContact && !mayBeOwn:
			d.endAs(&trackedPrint{ForeignID: strings.ToLower(rand.Text()), Path: record.Path}, record)
			d.disturb()
		}
	}
}

// ownerOf returns the tracked print that a record is about, or nil for one that the driver never saw.
func (d *Driver) ownerOf(record remote.Record) *trackedPrint {
	for _, p := range d.journal.prints() {
		if !p.is(d.contact.status.Print) && p.ownsRecord(record) {
			return p
		}
	}
	return nil
}
