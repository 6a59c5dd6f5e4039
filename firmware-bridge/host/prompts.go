package host

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	maxButtons    = 8
	continueLabel = "Continue"
)

// panel is what the printer and the person at it have asked for.
type panel struct {
	askedPause string // why the host should pause, or empty
	selfPaused bool   // the firmware has parked by itself
	ranOut     bool
	busyOnUser bool
	// silentUserWait is set while a command that waits for a person shows no sign of life.
	silentUserWait bool
	draft, shown   prompt
}

type prompt struct {
	text    string
	buttons []string
}

func (p *panel) awaitsPerson() bool { return p.selfPaused || p.busyOnUser }

// takeAction follows a "//action:" line. Those that it does not know are no concern of a host.
func (c *Conn) takeAction(action string) {
	p := &c.panel
	name, args, _ := strings.Cut(action, " ")
	args = strings.TrimSpace(args[:min(len(args), 100)])
	switch name = strings.ToLower(name); {
	case name == "filament_runout", name == "out_of_filament", name == "pause" && strings.Contains(args, "runout"):
		p.askedPause, p.ranOut = "The filament has run out: load more, then resume.", true
	case name == "pause":
		p.askedPause = "It has asked for a pause: resume when ready."
	case name == "paused":
		p.selfPaused, p.askedPause, p.ranOut = true, "", false
	case name == "resumed":
		p.selfPaused, p.askedPause = false, ""
	case name == "resume" && c.job != nil:
		c.job.Control.Resume()
	case name == "cancel" && c.job != nil:
		c.job.cancelledAtPrinter = true
	case name == "prompt_begin":
		p.draft = prompt{text: args}
	case (name == "prompt_button" || name == "prompt_choice") && len(p.draft.buttons) < maxButtons:
		p.draft.buttons = append(p.draft.buttons, args)
	case name == "prompt_show" && !c.runs(gcode.Klipper): // Klipper's are for its web pages
		// With nothing to choose but "Dismiss", it is a notice.
		if p.shown, p.draft = p.draft, (prompt{}); !slices.ContainsFunc(p.shown.buttons, func(b string) bool { return b != "Dismiss" }) {
			p.shown = prompt{}
		}
	case name == "prompt_end":
		p.shown = prompt{}
	}
	c.publish()
}

func (c *Conn) setBusyOnUser(onUser bool) {
	if p := &c.panel; p.busyOnUser != onUser || p.silentUserWait {
		p.busyOnUser, p.silentUserWait = onUser, false
		c.publish()
	}
}

// commandOver ends the questions that a blocking command had asked.
func (c *Conn) commandOver() {
	if p := &c.panel; p.busyOnUser || p.silentUserWait || c.wait.class >= userWait {
		p.busyOnUser, p.silentUserWait, p.shown = false, false, prompt{}
		c.publish()
	}
}

// takesM108 reports whether M108 ends a wait. Elsewhere it only queues behind it.
func (c *Conn) takesM108() bool { return !c.runs(gcode.MK3, gcode.Klipper, gcode.RepRapFirmware) }

func (c *Conn) question() (text string, answers []string) {
	const atPanel = "It is waiting for someone: see its display."
	switch p := &c.panel; {
	case p.shown.buttons != nil:
		return p.shown.text, slices.Clone(p.shown.buttons)
	case p.busyOnUser && c.takesM108():
		return atPanel, []string{continueLabel}
	case p.busyOnUser, p.silentUserWait:
		return atPanel, nil
	case c.job == nil:
		return "", nil
	case p.selfPaused:
		return "It has paused by itself: see its display.", nil
	}
	return c.panel.askedPause, nil
}

// giveAnswer goes by label, because the same button may mean "continue" in one
// prompt and "turn the filament sensor off" in the next.
func (c *Conn) giveAnswer(label string) (err error) {
	_, answers := c.question()
	i := slices.Index(answers, label)
	if i < 0 {
		return nil // the question has gone
	}
	if c.panel.shown.buttons != nil {
		err = c.sendBare(fmt.Sprintf("M876 S%d", i))
	}
	// Without an emergency parser, M876 would only queue behind the waiting command.
	if err == nil && (c.panel.shown.buttons == nil || !c.emergencyParser && c.panel.busyOnUser && len(answers) == 1) {
		err = c.sendBare("M108")
	}
	c.panel.shown, c.panel.busyOnUser = prompt{}, false
	c.publish()
	return err
}
