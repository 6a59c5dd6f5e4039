package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	handshakeLimit = 15 * time.Second
	helloEvery     = 1500 * time.Millisecond
	// quietAfter is the silence that marks the end of a banner or of late replies.
	quietAfter     = 250 * time.Millisecond
	handshakeTries = 5
)

// ready makes sure that numbered lines can be sent.
func (c *Conn) ready(ctx context.Context) error {
	if c.needsHandshake && c.fault == nil {
		return c.handshake(ctx, true)
	}
	return c.fault
}

// handshake agrees on line numbers and learns the firmware. With takeOver it
// breaks into a wait that an earlier host left running.
func (c *Conn) handshake(ctx context.Context, takeOver bool) (err error) {
	errNoAnswer := fmt.Errorf("no printer answers on %s at %d baud: check that it is on and not halted, and its baud rate (115200 or 250000)",
		c.opts.Port, cmp.Or(c.opts.Baud, DefaultBaud))
	ctx, cancel := context.WithTimeoutCause(ctx, handshakeLimit, errNoAnswer)
	defer cancel()
	defer c.watch(ctx)()
	c.needsHandshake = true
	for range handshakeTries {
		if err = c.greet(ctx, takeOver); !errors.Is(err, errRebooted) && !errors.Is(err, errRefused) {
			break
		}
	}
	if errors.Is(err, errNoAnswer) && c.wait.busy {
		return fmt.Errorf("the printer on %s is busy with something else: let it finish, or see what its display asks", c.opts.Port)
	}
	c.needsHandshake = err != nil
	return err
}

func (c *Conn) greet(ctx context.Context, takeOver bool) error {
	if err := c.renumber(ctx, takeOver); err != nil {
		return err
	}
	c.window.restart()
	c.handshakes++
	c.firmware.Known, c.emergencyParser = false, false
	// The poll comes first, so that it can serve as a probe for the rest.
	err := c.poll(ctx)
	for tries := 0; err == nil && tries < 3 && !c.firmware.Known; tries++ { // the name may come garbled
		err = c.sendAll(ctx, "M115")
	}
	if err == nil && c.runs(gcode.Klipper) {
		err = c.sendAll(ctx, "STATUS") // an error unless it is ready
	}
	if err == nil {
		err = c.poll(ctx)
	}
	c.window.forgetOlderLines()
	return err
}

// renumber repeats M110 until it is acknowledged. A banner is not waited for,
// since boards with native USB send none. A resend request is in the old
// numbering, and only says that M110 was damaged.
func (c *Conn) renumber(ctx context.Context, takeOver bool) error {
	hello := appendFrame(nil, 0, []byte("M110 N0"))
	c.begin(quick, 0)
	sent, refused, acknowledged := 0, false, false
	for until := (time.Time{}); ; {
		if err := c.checkRequests(ctx); err != nil {
			return err
		}
		if !time.Now().Before(until) {
			if acknowledged {
				return nil
			}
			if err := c.fail(c.port.write(hello)); err != nil {
				return err
			}
			sent, refused, until = sent+1, false, time.Now().Add(helloEvery)
		}
		r, _, err := c.port.read(until)
		if err != nil {
			return c.fail(err)
		}
		switch soon := time.Now().Add(quietAfter); {
		case r.Kind == reply.OK && !refused && sent == 1 && !c.wait.busy:
			return nil
		case r.Kind == reply.OK:
			acknowledged, until = !refused, soon
		case r.Kind == reply.Resend, r.Kind == reply.Unknown && sent == 1:
			refused, acknowledged, until = true, false, soon
		case r.Kind == reply.Booted:
			acknowledged, until = false, soon
		case r.Kind == reply.Halted:
			return c.fail(haltedBy(c.causeOfHalt(r.Text)))
		case r.Kind == reply.Busy, r.Kind == reply.BusyOnUser, r.Heating:
			// Further lines would only fill its queue.
			c.wait.busy, acknowledged, until = true, false, time.Now().Add(laterProbes)
			if takeOver && r.Kind != reply.Busy {
				takeOver = false
				_ = c.sendBare("M108") // a lost port shows in the next read
			}
		}
	}
}
