package host

import (
	"context"
	"errors"
	"time"
)

// send runs one command.
func (c *Conn) send(ctx context.Context, command []byte) error {
	if err := c.settle(ctx); err != nil {
		return err
	}
	c.begin(classOf(command), dwellOf(command))
	c.window.push(command)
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
	return c.fail(c.port.write([]byte(command + "\n")))
}

func (c *Conn) begin(p commandClass, dwell time.Duration) {
	now := time.Now()
	c.wait = wait{class: p, dwell: dwell, progressAt: now, heardAt: now, sentAt: now}
	if c.job != nil {
		c.wait.extra = c.job.head.planned()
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
		c.learn(c.window.skipped || c.window.rewinds > 0)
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
	probeAt, deadAt := c.probeAt(), c.deadAt()
	if _, heard, err := c.listen(earlier(probeAt, deadAt)); err != nil {
		return err
	} else if heard {
		// A printer that chatters without pause must not hold off the timers.
		probeAt, deadAt = c.probeAt(), c.deadAt()
	}
	switch now := time.Now(); {
	case c.window.settled() || c.window.mayTransmit():
	case !now.Before(deadAt):
		return c.fail(errSilent)
	case !now.Before(probeAt):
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
	if frame := c.window.probe(); frame != nil {
		return c.transmit(frame)
	}
	return nil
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

// checkRequests sees to what other goroutines have asked for.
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
	switch {
	case err == nil:
	case errors.Is(err, ErrUnplugged), errors.Is(err, ErrHalted):
		c.fault = err
	default:
		c.needsHandshake = true
	}
	return err
}
