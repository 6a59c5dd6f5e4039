package network

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// refreshInfoEvery is how soon a new nozzle or profile is noticed on an idle printer.
const refreshInfoEvery = time.Minute

// contact is what the latest poll found.
type contact struct {
	info   remote.Info
	infoAt time.Time
	status remote.Status
	// live means that the latest poll succeeded, and heard that one ever did.
	live, heard bool
	fault       error
	lostAt      time.Time
	// upToDate means that the server's history has been read since anything last changed.
	upToDate bool
	// waitingSince is when the driver began to wait for the server to note an ending.
	waitingSince time.Time
	busySince    time.Time
}

func cannotPrint(state remote.State) bool { return state == remote.Down || state == remote.Unknown }

// observe polls the printer, and brings the journal up to date with it.
func (d *Driver) observe(ctx context.Context) error {
	if err := d.poll(ctx); err != nil {
		return err
	}
	d.nameLostAttempt()
	status := d.contact.status
	if d.hasChanged(status) {
		d.contact.upToDate = false
	}
	if !d.contact.upToDate {
		if err := d.catchUp(ctx); err != nil {
			return err
		}
	}
	d.contact.lostAt = time.Time{}
	if d.contact.upToDate && status.Print != nil {
		d.follow(ctx, *status.Print)
	}
	return nil
}

func (d *Driver) poll(ctx context.Context) error {
	c := &d.contact
	mayHaveChanged := c.status.State == remote.Idle && time.Since(c.infoAt) > refreshInfoEvery
	if !c.live || mayHaveChanged {
		if err := d.askInfo(ctx); err != nil {
			return err
		}
	}
	status, err := d.protocol.client.Status(ctx)
	if err != nil {
		return d.protocol.explain(err)
	}
	// The firmware may have come back with another config.
	if c.live && cannotPrint(c.status.State) && !cannotPrint(status.State) {
		if err := d.askInfo(ctx); err != nil {
			return err
		}
	}
	if status.State != remote.Busy || c.status.State != remote.Busy {
		c.busySince = time.Now()
	}
	c.status = status
	c.live = true
	c.heard = true
	return nil
}

func (d *Driver) askInfo(ctx context.Context) error {
	info, err := d.protocol.client.Info(ctx)
	if err != nil {
		return d.protocol.explain(err)
	}
	if info.Outdated != "" {
		return outdated(info)
	}
	d.contact.info = info
	d.contact.infoAt = time.Now()
	return nil
}

func (d *Driver) loseContact(err error) {
	c := &d.contact
	if c.lostAt.IsZero() {
		c.lostAt = time.Now()
	}
	c.fault = err
	c.live = false
	c.upToDate = false
	c.waitingSince = time.Time{}
	for _, p := range d.journal.prints() {
		p.watched = false
	}
}

// offline lets a poll or two fail unreported, as they do on Wi-Fi.
func (d *Driver) offline() bool {
	c := &d.contact
	return !c.live && (!c.heard || time.Since(c.lostAt) > d.opts.Timing.Short)
}

// hasChanged reports whether a print may have begun or ended since the last poll.
func (d *Driver) hasChanged(status remote.Status) bool {
	for _, p := range d.journal.prints() {
		if p.Phase != phaseUploading && !p.is(status.Print) {
			return true
		}
	}
	isNew := status.Print != nil && d.runningPrint() == nil
	return isNew || d.shownEnding(status) != d.journal.LastShown
}

// shownEnding is the ID of the ending that the printer shows. One that is only hidden for the moment still counts.
func (d *Driver) shownEnding(status remote.Status) string {
	switch {
	case status.Last != nil:
		return status.Last.ID
	case status.State == remote.Idle || status.Print != nil:
		return ""
	}
	return d.journal.LastShown
}

// runningPrint returns the tracked print that the latest poll found running, or nil.
func (d *Driver) runningPrint() *trackedPrint {
	for _, p := range d.journal.prints() {
		if p.is(d.contact.status.Print) {
			return p
		}
	}
	return nil
}

// follow notes a running print's progress, and takes it on if it is new.
func (d *Driver) follow(ctx context.Context, running remote.Print) {
	p := d.runningPrint()
	if p == nil {
		// A print that was booked as over may come back, as after a Prusa's power panic.
		booked := running.ID != "" && running.ID+running.Path == d.journal.LastEnded
		p = &trackedPrint{ForeignID: strings.ToLower(rand.Text()), Path: running.Path, Booked: booked}
		d.journal.Other = p
		d.disturb()
	}
	firstSight := !p.watched
	d.unsaved = d.unsaved || p.Phase != phaseRunning
	p.seen(running, d.contact.status.State)
	if firstSight && !p.Booked && !p.Filament.exact() && p.stopWork == nil {
		d.readFile(ctx, p, running)
	}
}

const othersPrint = "someone else has used the printer"

// disturb keeps a job from starting on a bed that another's print has touched since it was confirmed.
func (d *Driver) disturb() {
	d.obstacle = othersPrint
	if own := d.journal.Own; own != nil && own.Phase == phaseUploading {
		own.Refusal = othersPrint
	}
}

func (d *Driver) findObstacle() string {
	switch {
	case d.opts.Printer.WatchOnly:
		return "the printer is only watched"
	case d.journal.hasOthersPrint():
		return othersPrint
	}
	return ""
}
