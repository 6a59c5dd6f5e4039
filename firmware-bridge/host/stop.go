package host

import (
	"errors"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Stop is the emergency stop: M112, past anything that is waiting. RepRapFirmware
// alone takes it only after its running command. Most printers need a reset afterwards.
func (c *Conn) Stop() {
	if !c.stopped.Load() {
		c.stoppedAt.Store(new(time.Now()))
	}
	c.stopped.Store(true)
	_ = c.port.write([]byte("M112\n")) // confirmStop finds out whether it arrived
	c.port.lines.Wake()
}

// confirmStop repeats M112 until the printer says that it has halted.
func (c *Conn) confirmStop() bool {
	isHalted := func() bool { return errors.Is(c.fault, ErrHalted) }
	wasAnswering := time.Since(c.heardAt) <= laterProbes
	for try := range coolTries {
		if c.listenUntil(isHalted) {
			return true
		}
		if try == 0 && c.runs(gcode.RepRapFirmware) {
			c.warn("RepRapFirmware takes an emergency stop over USB only after its running command: if it cannot wait, switch it off at the mains.")
		}
		// The line end clears what is left of a damaged line.
		if c.fault != nil || c.port.write([]byte("\nM112\n")) != nil {
			break
		}
		if try == 0 && wasAnswering && c.runs(gcode.Buddy) && c.confirmSilence() {
			return true
		}
	}
	return isHalted()
}

// confirmSilence is for Buddy, which halts without a word. A running one would answer a poll, or say "busy".
func (c *Conn) confirmSilence() bool {
	heard := c.linesHeard
	if c.sendBare(pollCommand) != nil {
		return false
	}
	deadline := time.Now().Add(slowestProbe)
	for time.Now().Before(deadline) {
		_, _, _ = c.listen(deadline) // a fault is left in c.fault
		if c.linesHeard > heard || c.fault != nil {
			return false
		}
	}
	c.clearTargets()
	_ = c.fail(haltedBy("emergency stop"))
	return true
}
