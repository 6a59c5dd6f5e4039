package network

import (
	"context"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// sentCommand is the last request of one kind.
type sentCommand struct {
	target   *trackedPrint
	inFlight bool
	endedAt  time.Time
}

// Send implements driver.Driver. A printer that is only watched takes nothing but the pause that its config asks for.
func (d *Driver) Send(a api.Action) {
	printer := d.opts.Printer
	if printer.WatchOnly && (a.Do != api.DoPause || !printer.PauseIfShort) {
		return
	}
	if s, canStop := d.protocol.client.(stopper); canStop && a.Do == api.DoStop {
		// It goes round the driver's goroutine, which may be waiting for a poll.
		go d.emergencyStop(s)
	}
	d.mailbox.post(func() { d.takeCommand(a) })
}

func (d *Driver) emergencyStop(s stopper) {
	if err := s.EmergencyStop(context.Background()); err != nil {
		d.opts.Listener.Warn("the emergency stop was not confirmed (" + err.Error() + "): switch it off at the mains.")
	}
	d.mailbox.stepSoon()
}

// takeCommand binds a command to the print that it was meant for, so that it can never reach a later one.
func (d *Driver) takeCommand(a api.Action) {
	p := d.journal.Own
	if p == nil {
		p = d.journal.Other
	}
	switch {
	case p == nil:
	case a.Do == api.DoCancel && (a.Job == p.Job || a.Job == 0 && p != d.journal.Own):
		p.Cancel = true
		d.unsaved = true
	case a.Do == api.DoPause, a.Do == api.DoResume:
		p.wish = a.Do
		d.commands[a.Do].target = nil
	case a.Do == api.DoStop && p.Phase == phaseUploading:
		p.Refusal = "the emergency stop was used"
	}
}

// sendCommands repeats a pause or a cancel until the printer's state shows it. A resume
// is sent once or not at all, since nobody would expect the printer to move later.
func (d *Driver) sendCommands(ctx context.Context) {
	for _, p := range d.journal.prints() {
		status := d.contact.status
		running := d.contact.live && p.is(status.Print)
		wish := p.wish
		if running {
			p.pausedOnRequest = wish == api.DoPause || p.pausedOnRequest && status.State == remote.Paused
		}
		if wish == api.DoResume || running && status.State == remote.Paused {
			p.wish = ""
		}
		switch {
		case p.Cancel && running:
			p.cancelledAt = time.Time{}
			d.request(ctx, api.DoCancel, p, d.protocol.client.Cancel)
		case p.Cancel:
			d.giveUpWhenDue(p)
		case wish == api.DoPause && running && status.State == remote.Printing:
			d.request(ctx, api.DoPause, p, d.protocol.client.Pause)
		case wish == api.DoResume && running && status.State == remote.Paused:
			d.request(ctx, api.DoResume, p, d.protocol.client.Resume)
		case wish == api.DoResume && !d.contact.live:
			d.opts.Listener.Warn("it could not be reached to resume its print: try again.")
		}
	}
}

// request sends a command beside the polls, since Klipper answers only after any heat wait.
func (d *Driver) request(ctx context.Context, verb api.Verb, p *trackedPrint, send func(context.Context, remote.Print) error) {
	last := d.commands[verb]
	justSent := last.target == p && time.Since(last.endedAt) < d.opts.Timing.Short
	if last.inFlight || justSent {
		return
	}
	*last = sentCommand{target: p, inFlight: true}
	running := *d.contact.status.Print
	d.workers.Go(func() {
		err := send(ctx, running)
		if ctx.Err() != nil {
			return
		}
		if refusesKey(err) || err != nil && verb == api.DoResume {
			d.opts.Listener.Warn("the " + string(verb) + " was not confirmed (" + err.Error() + "): do it at the printer.")
		}
		d.mailbox.post(func() {
			last.inFlight = false
			last.endedAt = time.Now()
		})
	})
}

// giveUpWhenDue lets a person cancel a job on a printer that will not say what became of it.
// Should the print turn out to be running, it is cancelled then, and not booked again.
func (d *Driver) giveUpWhenDue(p *trackedPrint) {
	if p.cancelledAt.IsZero() {
		p.cancelledAt = time.Now()
	}
	if p.Booked || time.Since(p.cancelledAt) < d.opts.Timing.Long {
		return
	}
	d.end(p, driver.Ending{Outcome: driver.Cancelled, UsedMM: p.UsedMM, LowerBound: true, Reason: "the print was cancelled, and the printer did not confirm it"})
	d.opts.Listener.Warn("it has not confirmed a cancel: check that it has stopped.")
	if d.journal.Other == nil {
		p.Booked = true
		d.journal.Other = p
	}
}
