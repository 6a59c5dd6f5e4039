package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	handshakeLimit = 15 * time.Second
	renumberEvery  = 1500 * time.Millisecond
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
	errNoAnswer := fmt.Errorf("no printer answers on %s at %d baud: check that it is on, not halted and not busy, and its baud rate (115200 or 250000)",
		c.opts.Port, cmp.Or(c.opts.Baud, DefaultBaud))
	ctx, cancel := context.WithTimeoutCause(ctx, handshakeLimit, errNoAnswer)
	defer cancel()
	defer c.watch(ctx)()
	defer c.briskly()()
	c.needsHandshake = true
	renumbered := false
	for range handshakeTries {
		err = c.renumber(ctx, takeOver)
		renumbered = err == nil
		if renumbered {
			err = c.identify(ctx)
		}
		if !isWorthRetrying(err) {
			break
		}
	}
	switch {
	case err == nil:
		c.needsHandshake, c.restartNoted = false, false
	case !errors.Is(err, errNoAnswer):
	case c.wait.busy, c.isKlipper:
		return fmt.Errorf("%w (on %s): let it finish, or see what its display asks", ErrBusy, c.opts.Port)
	case renumbered:
		return fmt.Errorf("the printer on %s answered, and then gave no \"ok\" to %s: check that it is not busy, and that its firmware is in Marlin mode",
			c.opts.Port, c.window.command(min(c.window.acked, c.window.top-1)))
	}
	return err
}

// identify follows an acknowledged M110.
func (c *Conn) identify(ctx context.Context) error {
	c.window.restart()
	c.window.lossless = c.isKlipper
	c.handshakes++
	c.firmware.Known, c.emergencyParser = false, false
	// The poll comes first, so that it can serve as a probe for the rest.
	c.identifying = true
	err := c.poll(ctx)
	c.identifying = false
	for tries := 0; err == nil && tries < 3 && !c.firmware.Known; tries++ { // the name may come garbled
		err = c.sendAll(ctx, "M115")
	}
	if err == nil && c.runs(gcode.Klipper) {
		err = c.checkKlipperReady(ctx)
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
	frame := appendFrame(nil, 0, []byte("M110 N0"))
	c.begin(quick, 0)
	var (
		sent                  int
		refused, acknowledged bool
		until                 time.Time
	)
	for {
		if err := c.checkRequests(ctx); err != nil {
			return err
		}
		if !time.Now().Before(until) {
			if acknowledged {
				return nil
			}
			if err := c.fail(c.port.write(frame)); err != nil {
				return err
			}
			sent++
			refused, until = false, time.Now().Add(renumberEvery)
			if c.isKlipper && sent >= maxUnanswered {
				until = time.Now().Add(never) // it loses no line, so this one is queued
			}
		}
		r, _, err := c.read(until)
		if err != nil {
			return err
		}
		soon := time.Now().Add(quietAfter)
		// Klipper says nothing like "busy", but it reports temperatures, without power figures, while it heats.
		isKlipperHeating := r.Kind == reply.Report && !strings.Contains(r.Text, "@") && sent > 1
		switch {
		case r.Kind == reply.OK && !refused && sent == 1 && !c.wait.busy:
			return nil
		case r.Kind == reply.OK:
			acknowledged, until = !refused, soon
		case r.Kind == reply.Resend, r.Kind == reply.Unknown && sent == 1:
			refused, acknowledged = true, false
			until = soon
		case r.Kind == reply.Booted, r.Text == klipperRestarts:
			c.noteRestart()
			acknowledged, until = false, soon
		case r.Kind == reply.Halted:
			return c.fail(c.explainHalt(r.Text))
		case r.Kind == reply.Busy, r.Kind == reply.BusyOnUser, r.Heating, isKlipperHeating:
			// Further lines would only fill its queue.
			c.wait.busy, acknowledged = true, false
			until = time.Now().Add(laterProbes)
			if takeOver && (r.Kind == reply.BusyOnUser || r.Heating) {
				takeOver, c.endedWait = false, true
				_ = c.sendBare("M108") // a lost port shows in the next read
			}
		}
	}
}

func recognise(name string) Firmware {
	// The order matters: the MK3 says that it is "based on Marlin".
	for _, known := range []struct {
		word   string
		family gcode.Firmware
	}{
		{"klipper", gcode.Klipper}, {"kalico", gcode.Klipper}, {"reprapfirmware", gcode.RepRapFirmware},
		{"prusa-firmware-buddy", gcode.Buddy}, {"prusa-firmware", gcode.MK3}, {"marlin", gcode.Marlin},
	} {
		if strings.Contains(strings.ToLower(name), known.word) {
			return Firmware{Name: name, Family: known.family, Known: true}
		}
	}
	return Firmware{Name: name}
}
