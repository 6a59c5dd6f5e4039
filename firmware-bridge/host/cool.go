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
	replyWait                  = time.Second
	coolTries                  = 3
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

// coolDown returns nil once the printer has shown that no heater is on. It asks
// in order, then outside the numbering, and then uses the emergency stop.
func (c *Conn) coolDown(ctx context.Context, cause error, tools map[int]bool) error {
	defer c.watch(ctx)()
	// More lines could fill the queue of a silent printer, and shut out M112.
	if !errors.Is(cause, errSilent) {
		err := c.coolInOrder(ctx, tools)
		if err == nil || errors.Is(err, errUnreadable) {
			return err
		}
		mayTryBare := c.fault == nil && !c.stopped.Load() && ctx.Err() == nil && !errors.Is(err, errSilent)
		if mayTryBare && c.coolBare(tools) {
			return nil
		}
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

func (c *Conn) coolInOrder(ctx context.Context, tools map[int]bool) error {
	c.wait.ending = true
	defer c.briskly()()
	c.interruptWait()
	for range 2 * coolTries {
		err := c.turnOff(ctx, tools)
		if err == nil {
			c.window.forgetOlderLines()
			c.disarm(ctx)
			if c.reports == 0 {
				return errUnreadable // the acknowledgements confirm nothing
			}
			return nil
		}
		if !errors.Is(err, ErrStillHot) && !isWorthRetrying(err) {
			return err
		}
	}
	return ErrStillHot
}

// interruptWait ends a wait for heat or for a button. It leaves a filament change
// alone, which M108 would set going with someone's hands at the nozzle.
func (c *Conn) interruptWait() {
	w := &c.wait
	mayInterrupt := w.class == heating || w.class == userWait || w.heatWait && w.class != filamentChange
	if mayInterrupt && c.fault == nil && !c.stopped.Load() && !c.window.settled() && c.takesM108() {
		_ = c.sendBare("M108") // a lost port shows in the next step
	}
}

// turnOff returns ErrStillHot if the printer has reported targets before, and does not now report them all off.
func (c *Conn) turnOff(ctx context.Context, tools map[int]bool) error {
	if err := c.ready(ctx); err != nil {
		return err
	}
	if err := c.sendAll(ctx, c.offCommands(tools)...); err != nil {
		return err
	}
	before := c.reports
	if err := c.poll(ctx); err != nil {
		return err
	}
	// Some firmware sends the temperatures after the "ok".
	isReported := c.listenUntil(func() bool { return c.reports > before })
	if isReported && c.isKlipper {
		c.findFans()
	}
	if c.reports > 0 && (!isReported || c.heating()) {
		return ErrStillHot
	}
	return nil
}

// disarm comes last: until the heaters are known to be off, the timer is a backstop.
func (c *Conn) disarm(ctx context.Context) {
	if c.runs(gcode.Marlin) && c.setInactivityTimer(ctx, 0) == nil {
		_ = c.poll(ctx) // it has M85 sent again if that was lost; a fault will show again
	}
}

func (c *Conn) heating() bool {
	return slices.ContainsFunc(c.heaters, func(h reply.Heater) bool { return h.TargetC > 0 })
}

// listenUntil waits a moment for a condition. What goes wrong meanwhile is left in c.fault and c.needsHandshake.
func (c *Conn) listenUntil(holds func() bool) bool {
	deadline := time.Now().Add(replyWait)
	for !holds() && c.fault == nil && time.Now().Before(deadline) {
		_, _, _ = c.listen(deadline)
	}
	return holds()
}

// coolBare is for a printer that answers, but takes no numbered line.
func (c *Conn) coolBare(tools map[int]bool) bool {
	c.needsHandshake = true
	before := c.reports
	unanswered := 0
	for range coolTries {
		for _, command := range append(c.offCommands(tools), pollCommand) {
			heard := c.linesHeard
			if unanswered == maxUnanswered || c.sendBare(command) != nil {
				return false
			}
			if !c.listenUntil(func() bool { return c.linesHeard > heard }) {
				unanswered++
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

// offCommands covers the heaters that the printer reports and the tools that a job heated.
func (c *Conn) offCommands(tools map[int]bool) []string {
	commands := []string{"M104 S0", "M140 S0"}
	if c.isKlipper {
		return append(commands, "TURN_OFF_HEATERS")
	}
	nozzles := map[int]bool{}
	maps.Copy(nozzles, tools)
	for _, h := range c.heaters {
		switch {
		case h.Letter == 'T' && len(c.heatersOf('T')) > 1:
			nozzles[h.Index] = true
		case h.Letter == 'C', h.Letter == 'B' && h.Index > 0:
			commands = append(commands, c.heaterCommand(h, 0, false))
		}
	}
	for _, tool := range slices.Sorted(maps.Keys(nozzles)) {
		commands = append(commands, fmt.Sprintf("M104 T%d S0", tool))
	}
	return commands
}

// heaterCommand sets a heater's target, and may wait for it.
func (c *Conn) heaterCommand(h reply.Heater, targetC float64, waits bool) string {
	codes := map[byte][2]string{'T': {"M104", "M109"}, 'B': {"M140", "M190"}, 'C': {"M141", "M191"}}[h.Letter]
	command := codes[0]
	if waits {
		command = codes[1]
	}
	switch {
	case h.Letter == 'T' && len(c.heatersOf('T')) > 1:
		command += fmt.Sprint(" T", h.Index)
	case h.Letter != 'T' && h.Index > 0:
		command += fmt.Sprint(" P", h.Index)
	}
	return fmt.Sprintf("%s S%.0f", command, targetC)
}
