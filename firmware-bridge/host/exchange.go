package host

import (
	"context"
	"errors"
	"time"
)

// send runs one command.
func (c *Conn) send(ctx context.Context, command []byte) error {
	return c.sendFeeding(ctx, command, 0)
}

// sendFeeding runs a command that feeds so much filament.
func (c *Conn) sendFeeding(ctx context.Context, command []byte, fedMM float64) error {
	if err := c.settle(ctx); err != nil {
		return err
	}
	c.begin(classOf(command), dwellOf(command))
	c.heatWaitOpen = c.heatWaitOpen || c.wait.class == heating
	c.window.push(command, fedMM)
	return c.settle(ctx)
}

func (c *Conn) sendAll(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if err := c.send(ctx, []byte(command)); err != nil {
			return err
		}
	}
	return nil
}

// poll reads the temperatures, and with that proves that all earlier lines are over.
func (c *Conn) poll(ctx context.Context) error {
	err := c.send(ctx, []byte(pollCommand))
	c.polledAt, c.window.barrierDue = time.Now(), false
	return err
}

// sendBare goes past the numbering, and past a command that blocks. Its "ok"
// may come at any time, so a barrier follows.
func (c *Conn) sendBare(command string) error {
	c.window.barrierDue = true
	c.wait.bareLines++
	return c.fail(c.port.write([]byte(command + "\n")))
}

func (c *Conn) begin(class commandClass, dwell time.Duration) {
	now := time.Now()
	c.wait = wait{class: class, dwell: dwell, instant: c.instant, beganAt: now, sentAt: now, progressAt: now, heardAt: now}
	if c.job != nil {
		c.wait.planned = c.job.head.planned()
	}
	c.window.rewinds, c.window.skipped = 0, false
}

// settle returns once every line so far has been acknowledged.
func (c *Conn) settle(ctx context.Context) error {
	if c.window.settled() {
		return nil
	}
	for !c.window.settled() {
		err := c.checkRequests(ctx)
		switch {
		case err != nil:
		case c.window.mayTransmit():
			err = c.transmit(c.window.transmit())
		default:
			err = c.await()
		}
		if err != nil {
			return err
		}
	}
	if c.wait.probed && c.wait.class == quick {
		c.tuneProbes(c.window.skipped || c.window.rewinds > 0)
	}
	if c.window.skipped {
		c.window.lostOrDamaged++
	}
	c.commandOver()
	return nil
}

func (c *Conn) transmit(frame []byte) error {
	c.wait.sentAt = time.Now()
	if c.port.routine && c.window.rewinds == 0 && !c.wait.probed {
		return c.fail(c.port.writeUnlogged(frame))
	}
	return c.fail(c.port.write(frame))
}

// await takes one reply, or acts on the lack of one.
func (c *Conn) await() error {
	_, _, err := c.listen(earlier(c.probeAt(), c.giveUpAt()))
	if err != nil || c.window.settled() || c.window.mayTransmit() {
		return err
	}
	// The timers are checked after a reply too: a printer that chatters must not hold them off.
	now := time.Now()
	c.noteBlocked(now)
	isOverdue := !now.Before(c.giveUpAt())
	switch {
	case isOverdue && c.wait.lastProbeAt.IsZero() && !c.isKlipper:
		// Nothing should take this long, so the lines count as lost.
		c.wait.lastProbeAt = now
		return c.probe()
	case isOverdue:
		return c.fail(errSilent)
	case !now.Before(c.probeAt()):
		return c.probe()
	}
	return nil
}

func (c *Conn) probe() error {
	if c.window.awaitsResendOK {
		c.window.release()
		return nil
	}
	c.wait.probes++
	c.wait.probed = true
	frame := c.window.probe()
	if frame == nil {
		return nil
	}
	return c.transmit(frame)
}

// rest passes a moment between commands: it polls if that is due, and otherwise
// listens until something happens.
func (c *Conn) rest(ctx context.Context) error {
	if err := c.checkRequests(ctx); err != nil {
		return err
	}
	if c.pollDue() {
		return c.poll(ctx)
	}
	if c.window.settled() {
		c.begin(quick, 0) // an MK3 asks for old lines when it resumes
		if _, _, err := c.listen(c.polledAt.Add(pollEvery)); err != nil {
			return err
		}
	}
	return c.settle(ctx)
}

func (c *Conn) pollDue() bool { return c.window.barrierDue || time.Since(c.polledAt) >= pollEvery }

// checkRequests takes up what other goroutines have asked for.
func (c *Conn) checkRequests(ctx context.Context) error {
	switch {
	case c.fault != nil:
		return c.fault
	case c.stopped.Load():
		return ErrStopped
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	if c.answer.Load() != nil {
		if err := c.giveAnswer(*c.answer.Swap(nil)); err != nil {
			return err
		}
	}
	if c.job != nil {
		return c.job.checkRequests()
	}
	return nil
}

// fail notes what an error means for the connection, and returns it.
func (c *Conn) fail(err error) error {
	if err == nil {
		return nil
	}
	// A halt ends only with a restart.
	if errors.Is(err, ErrRestarted) || errors.Is(err, ErrHalted) {
		c.noteRestart()
	}
	if errors.Is(err, ErrUnplugged) || errors.Is(err, ErrHalted) {
		c.fault = err
	} else {
		c.needsHandshake = true
	}
	return err
}

// noteRestart counts a restart once, however many lines show it.
func (c *Conn) noteRestart() {
	if c.handshakes > 0 && !c.restartNoted {
		c.restarts++
		c.restartNoted = true
	}
}
