package host

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// A printer has this long to confirm that its heaters are off before the
	// emergency stop is used: when the host has to go, and otherwise.
	shutdownLimit, cancelLimit = 10 * time.Second, 3 * time.Minute
	tidyLimit                  = 5 * time.Second
	replyWait                  = time.Second
	coolTries                  = 3
	// coolingProbe lets a few lost lines be made good within shutdownLimit.
	coolingProbe = 100 * time.Millisecond
)

// coolingTime outlasts ctx, since the heaters matter more than the caller's hurry.
func coolingTime(ctx context.Context) (context.Context, func()) {
	limit, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelLimit)
	stop := context.AfterFunc(ctx, func() {
		select {
		case <-limit.Done():
		case <-time.After(shutdownLimit):
			cancel()
		}
	})
	return limit, func() {
		stop()
		cancel()
	}
}

// end turns the heaters off after a job that ended with cause, and tidies up.
func (r *run) end(ctx context.Context, cause error) error {
	c := r.c
	limit, cancel := coolingTime(ctx)
	defer cancel()
	// Moves that an MK3 has taken back are not worth making now.
	c.needsHandshake = c.needsHandshake || cause != nil && c.window.top-c.window.next > maxEchoes
	// After a fault the nozzle's position is in doubt, and nothing more moves.
	orderly := !c.needsHandshake && (errors.Is(cause, ErrCancelled) || errors.Is(cause, errLongPause) || ctx.Err() != nil)
	greeted := c.handshakes
	if err := c.coolDown(limit, cause, r.heated); err != nil || cause == nil || c.fault != nil || c.needsHandshake {
		return err
	}
	tidy := []string{"M107", "M84"}
	if orderly && c.handshakes == greeted && r.head.known[2] {
		tidy = []string{"M107", "G90", r.head.lift(), "M84"}
	}
	if r.holdsMotors && c.runs(gcode.Marlin, gcode.Buddy) {
		tidy = slices.Insert(tidy, 0, stockMotorTimer)
	}
	limit, cancelTidy := context.WithTimeout(context.WithoutCancel(ctx), tidyLimit)
	defer cancelTidy()
	defer c.watch(limit)()
	_ = c.sendAll(limit, tidy...) // the heaters are off, and a fault will show again
	return nil
}

// coolDown returns nil once the printer has shown that no heater is on. It asks
// in order, then outside the numbering, and then uses the emergency stop.
func (c *Conn) coolDown(ctx context.Context, cause error, tools map[int]bool) error {
	defer c.watch(ctx)()
	if !errors.Is(cause, errSilent) && c.coolInOrder(ctx, tools) == nil {
		return nil
	}
	// Bare lines could fill the queue of a printer that is only busy, and shut out M112.
	if c.fault == nil && !c.stopped.Load() && ctx.Err() == nil && c.coolBare(tools) {
		return nil
	}
	if errors.Is(c.fault, ErrUnplugged) {
		return c.fault
	}
	if c.fault == nil && !c.stopped.Load() {
		c.warn("The printer did not turn its heaters off in time, so the emergency stop was used.")
		c.Stop()
	}
	off := errors.Is(c.fault, ErrHalted) || c.confirmStop()
	// Should it wake after all, this is what it finds.
	for _, command := range c.offCommands(tools) {
		_ = c.port.writeUnlogged([]byte(command + "\n"))
	}
	if !off {
		return ErrStillHot
	}
	return nil
}

func (c *Conn) coolInOrder(ctx context.Context, tools map[int]bool) (err error) {
	w := &c.wait
	w.ending = true
	defer func(usual time.Duration) { c.probeAfter = usual }(c.probeAfter)
	c.probeAfter = min(c.probeAfter, coolingProbe)
	// M108 would set a filament change going, with someone's hands at the nozzle.
	if c.fault == nil && !c.stopped.Load() && !c.window.settled() && c.takesM108() && (w.class == heating || w.class == userWait || w.heatWait && w.class != filamentChange) {
		_ = c.sendBare("M108") // a lost port shows in the next step
	}
	for tries := 0; tries < 2*coolTries; tries++ {
		before := c.reports
		if err = c.ready(ctx); err == nil {
			err = c.sendAll(ctx, c.offCommands(tools)...)
		}
		if err == nil {
			before = c.reports
			err = c.poll(ctx)
		}
		if err == nil && c.confirmsCold(before) {
			c.window.forgetOlderLines()
			c.disarm(ctx)
			return nil
		}
		if err != nil && !errors.Is(err, errRebooted) && !errors.Is(err, errRefused) && !errors.As(err, new(complaintError)) {
			return err
		}
	}
	return ErrStillHot
}

// disarm comes last: until the heaters are known to be off, the timer is a backstop.
func (c *Conn) disarm(ctx context.Context) {
	if c.runs(gcode.Marlin) && c.setInactivityTimer(ctx, 0) == nil {
		_ = c.poll(ctx) // it has M85 sent again if that was lost; a fault will show again
	}
}

// confirmsCold reports whether a report since the given count shows no target.
// Of firmware that never gives targets, the acknowledgements have to do.
func (c *Conn) confirmsCold(before int) bool {
	// Some firmware sends the temperatures after the "ok".
	if before > 0 {
		c.listenUntil(func() bool { return c.reports > before })
	}
	return c.reports == 0 || c.reports > before && !c.heating()
}

func (c *Conn) heating() bool {
	return slices.ContainsFunc(c.heaters, func(h reply.Heater) bool { return h.TargetC > 0 })
}

// listenUntil waits a moment for a condition. What goes wrong meanwhile is left in c.down and c.adrift.
func (c *Conn) listenUntil(holds func() bool) bool {
	for deadline := time.Now().Add(replyWait); !holds() && c.fault == nil && time.Now().Before(deadline); {
		_, _, _ = c.listen(deadline)
	}
	return holds()
}

// coolBare is for a printer that takes no numbered line.
func (c *Conn) coolBare(tools map[int]bool) bool {
	c.needsHandshake = true
	before := c.reports
	for range coolTries {
		for _, command := range append(c.offCommands(tools), pollCommand) {
			if c.sendBare(command) != nil {
				return false
			}
		}
		if c.listenUntil(func() bool { return c.reports > before && !c.heating() }) {
			if c.runs(gcode.Marlin) {
				_ = c.sendBare("M85 S0") // at worst the printer halts itself, cold
			}
			return true
		}
	}
	return false
}

// confirmStop repeats M112 until the printer says that it has halted.
func (c *Conn) confirmStop() bool {
	for range coolTries {
		if c.listenUntil(func() bool { return errors.Is(c.fault, ErrHalted) }) {
			return true
		}
		// The line end clears what is left of a damaged line.
		if c.fault != nil || c.port.write([]byte("\nM112\n")) != nil {
			break
		}
	}
	return false
}

// offCommands covers the heaters that the printer reports and the tools that a job heated.
func (c *Conn) offCommands(tools map[int]bool) []string {
	commands, nozzles := []string{"M104 S0", "M140 S0"}, map[int]bool{}
	maps.Copy(nozzles, tools)
	for _, h := range c.heaters {
		switch {
		case h.Letter == 'T' && len(c.heatersOf('T')) > 1:
			nozzles[h.Index] = true
		case h.Letter != 'T' && h.Index > 0:
			commands = append(commands, fmt.Sprintf("M%d P%d S0", map[byte]int{'B': 140, 'C': 141}[h.Letter], h.Index))
		case h.Letter == 'C':
			commands = append(commands, "M141 S0")
		}
	}
	for _, tool := range slices.Sorted(maps.Keys(nozzles)) {
		commands = append(commands, fmt.Sprintf("M104 T%d S0", tool))
	}
	if c.runs(gcode.Klipper) {
		commands = append(commands, "TURN_OFF_HEATERS")
	}
	return commands
}
