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

// prompts holds what the printer and the person at it have asked for.
type prompts struct {
	askedPause    string // why the host should pause, or empty
	selfPaused    bool   // the firmware has parked by itself
	ranOut        bool
	busyOnUser    bool
	resumeRefusal string
	// silentUserWait is set while a command that waits for a person shows no sign of life.
	silentUserWait bool
	draft, shown   prompt
}

type prompt struct {
	text    string
	buttons []string
}

func (p *prompts) awaitsPerson() bool { return p.selfPaused || p.busyOnUser }

// takeAction follows a "//action:" line. Those that it does not know are no concern of a host.
func (c *Conn) takeAction(action string) {
	defer c.publish()
	p := &c.prompts
	name, args, _ := strings.Cut(action, " ")
	name = strings.ToLower(name)
	args = strings.TrimSpace(args[:min(len(args), 100)])
	isRunOut := name == "filament_runout" || name == "out_of_filament" || strings.HasPrefix(name, "pause") && strings.Contains(args, "runout")
	if isRunOut && c.job != nil {
		c.job.beginRunOut(c.job.toolOfSensor(args))
	}
	// Buddy uses the words of a request for what it has done by itself.
	isBuddy := c.runs(gcode.Buddy)
	switch {
	case name == "paused", name == "pause" && isBuddy:
		p.selfPaused, p.askedPause = true, ""
		p.ranOut = false
	case name == "resumed", name == "resume" && isBuddy && p.selfPaused:
		p.selfPaused, p.askedPause = false, ""
	case isRunOut:
		p.askedPause, p.ranOut = "The filament has run out: load more, then resume.", true
	case name == "pause":
		p.askedPause = "It has asked for a pause: resume when ready."
	case name == "resume" && c.job != nil:
		c.job.Control.Resume()
	case name == "cancel" && c.job != nil:
		c.job.cancelledAtPrinter = true
	case !c.isKlipper: // its prompts are for its web pages
		p.takePromptAction(name, args)
	}
}

func (p *prompts) takePromptAction(name, args string) {
	switch name {
	case "prompt_begin":
		p.draft = prompt{text: args}
	case "prompt_button", "prompt_choice":
		if len(p.draft.buttons) < maxButtons {
			p.draft.buttons = append(p.draft.buttons, args)
		}
	case "prompt_show":
		p.shown, p.draft = p.draft, prompt{}
		// With nothing to choose but "Dismiss", it is a notice.
		if !slices.ContainsFunc(p.shown.buttons, func(b string) bool { return b != "Dismiss" }) {
			p.shown = prompt{}
		}
	case "prompt_end":
		p.shown = prompt{}
	}
}

func (c *Conn) setBusyOnUser(onUser bool) {
	p := &c.prompts
	if p.busyOnUser != onUser || p.silentUserWait {
		p.busyOnUser, p.silentUserWait = onUser, false
		c.publish()
	}
}

// commandOver ends the questions that a blocking command had asked.
func (c *Conn) commandOver() {
	p := &c.prompts
	if p.busyOnUser || p.silentUserWait || c.wait.class >= userWait {
		p.busyOnUser, p.silentUserWait = false, false
		p.shown = prompt{}
		c.publish()
	}
}

func (c *Conn) question() (text string, answers []string) {
	const atPanel = "It is waiting for someone: see its display."
	p := &c.prompts
	switch {
	case p.shown.buttons != nil && (c.emergencyParser || c.hasRoom()):
		return p.shown.text, slices.Clone(p.shown.buttons)
	case p.busyOnUser && c.takesM108():
		return atPanel, []string{continueLabel}
	case p.busyOnUser, p.silentUserWait:
		return atPanel, nil
	case c.job == nil:
		return "", nil
	case p.selfPaused && p.resumeRefusal != "":
		return "It refused to resume (" + p.resumeRefusal + "): mend that, then resume.", nil
	case p.selfPaused && c.job.changing:
		return "It has paused for filament: load it, then resume.", nil
	case p.selfPaused:
		return "It has paused by itself: see its display.", nil
	}
	return c.prompts.askedPause, nil
}

// giveAnswer goes by label, because the same button may mean "continue" in one
// prompt and "turn the filament sensor off" in the next.
func (c *Conn) giveAnswer(label string) (err error) {
	_, answers := c.question()
	i := slices.Index(answers, label)
	if i < 0 {
		return nil // the question has gone
	}
	hasButtons := c.prompts.shown.buttons != nil
	// Without an emergency parser, M876 would only queue behind the waiting command.
	wouldQueue := !c.emergencyParser && c.prompts.busyOnUser && len(answers) == 1
	if hasButtons && !wouldQueue {
		err = c.sendBare(fmt.Sprintf("M876 S%d", i))
	} else {
		err = c.sendBare("M108")
	}
	c.prompts.shown, c.prompts.busyOnUser = prompt{}, false
	c.publish()
	return err
}
