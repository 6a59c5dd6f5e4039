package network

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// takeJob takes on a job from the cell.
func (d *Driver) takeJob(job driver.Job) {
	j := &d.journal
	switch {
	case j.Own != nil && j.Own.Attempt == job.Attempt:
		j.Own.job = job
		j.Own.waitingFor = nil // only the job tells what a pause is for
		return
	case j.LastOwn.Outcome != "" && j.LastOwn.Attempt == job.Attempt:
		if !slices.Contains(j.Unbooked, j.LastOwn) {
			j.Unbooked = slices.Insert(j.Unbooked, 0, j.LastOwn)
		}
		return
	case j.Own != nil:
		d.disown()
	}
	d.contact.upToDate = false
	j.Own = &trackedPrint{Job: job.ID, Attempt: job.Attempt, Phase: phaseUploading, Refusal: d.obstacle, job: job, upload: uploadDue}
	d.unsaved = true
	if job.FollowOnly {
		// The journal does not know this attempt, so its start may have been sent.
		j.Own.Phase = phaseSent
	}
}

// disown keeps following an attempt that the cell's books no longer have, as another's print.
func (d *Driver) disown() {
	j := &d.journal
	old := j.Own
	old.endWork()
	j.Own = nil
	if old.Path != "" {
		j.addLeftover(old.Path)
	}
	if old.Phase == phaseRunning && j.Other == nil {
		old.ForeignID = fmt.Sprintf("%x", sha256.Sum256([]byte(old.Attempt)))[:16]
		j.Other = old
		d.obstacle = othersPrint
	}
}

// nameLostAttempt works out the file of an attempt that the journal did not know. It needs the printer's Info.
func (d *Driver) nameLostAttempt() {
	own := d.journal.Own
	if own == nil || own.Phase != phaseSent || own.Path != "" {
		return
	}
	own.Path = fileName(own.job, d.sendsAsItIs(own.job))
	// The print may have been met already, and taken for another's.
	if other := d.journal.Other; other != nil && other.Path == own.Path {
		d.end(other, driver.Ending{Outcome: driver.NeverStarted, Reason: "it is the cell's own job"})
		d.journal.LastEnded = ""
	}
}

// advanceOwn takes the cell's job a step towards being seen on the printer.
func (d *Driver) advanceOwn(ctx context.Context) {
	own := d.journal.Own
	switch {
	case own == nil || own.Phase == phaseRunning:
	case own.awaitsProof():
		d.awaitProof(ctx, own)
	case own.Cancel:
		d.end(own, driver.Ending{Outcome: driver.Cancelled, Reason: "the print was cancelled before it began"})
	case own.upload == uploadAbandoned:
		// Someone may have started the uploaded file at the printer, so the history is read first.
		if d.contact.upToDate {
			d.neverStarted(own, "the agent stopped before it had started the print")
		}
	case own.Refusal != "":
		d.neverStarted(own, own.Refusal)
	case d.offline():
		d.neverStarted(own, d.contact.fault.Error())
	case !d.contact.upToDate:
	case cannotPrint(d.contact.status.State):
		d.neverStarted(own, d.contact.status.Message)
	case own.upload == uploadDue:
		d.beginUpload(ctx, own)
	case own.upload == uploadRunning:
	case d.contact.status.State == remote.Idle:
		d.sendStart(ctx, own)
	case time.Since(own.waitingSince) > d.opts.Timing.Long:
		d.neverStarted(own, "the printer stayed busy with something else")
	}
}

func (d *Driver) neverStarted(own *trackedPrint, reason string) {
	if own.upload != uploadDone {
		d.removeAt = time.Now().Add(d.opts.Timing.Short) // the server may still be storing the file
	}
	d.end(own, driver.Ending{Outcome: driver.NeverStarted, Reason: reason})
}

// sendStart is the only place that starts a print. It is reached once for an
// attempt, since the phase leaves phaseUploading on disk before the request goes out.
func (d *Driver) sendStart(ctx context.Context, own *trackedPrint) {
	own.Phase = phaseSent
	d.unsaved = true
	if err := d.save(); err != nil {
		d.neverStarted(own, "the start could not be noted on the disk: "+err.Error())
		return
	}
	// An agent that is stopping still waits for the reply, which saves a doubt.
	err := d.protocol.client.Start(context.WithoutCancel(ctx), own.Path)
	own.waitingSince = time.Now()
	own.watched = true
	d.unsaved = true
	d.mailbox.stepSoon()
	switch {
	case err == nil:
		own.Phase = phaseAccepted
	case errors.Is(err, remote.ErrNotSent):
		d.neverStarted(own, d.protocol.explain(err).Error())
	case remote.Code(err)/100 == 4:
		// OctoPrint has been known to refuse a start and carry it out, so this too is checked.
		own.Phase = phaseRefused
		own.Refusal = fmt.Sprintf("%s refused to start it: %v", d.protocol.server, err)
	}
}

// awaitProof ends an attempt whose start has left no trace on the printer.
func (d *Driver) awaitProof(ctx context.Context, own *trackedPrint) {
	state := d.contact.status.State
	mayYetShow := !d.contact.upToDate || state == remote.Busy || state == remote.Unknown
	if mayYetShow || own.waitingSince.IsZero() {
		own.waitingSince = time.Now()
		return
	}
	limit := d.opts.Timing.Short
	if own.Phase == phaseAccepted {
		limit = d.opts.Timing.Long
	}
	switch {
	case time.Since(own.waitingSince) < limit:
	case !own.removalTried:
		// Without its file, a start that is still on its way can do nothing. One more look follows.
		err := d.protocol.client.Remove(ctx, own.Path)
		own.fileRemoved = isGone(err)
		own.removalTried = own.fileRemoved || remote.Code(err) != 0
	case own.Phase == phaseRefused && own.watched:
		d.neverStarted(own, own.Refusal)
	default:
		d.end(own, driver.Ending{Outcome: driver.InDoubt, LowerBound: true, Reason: "the printer shows no sign of the start that was sent to it"})
	}
}
