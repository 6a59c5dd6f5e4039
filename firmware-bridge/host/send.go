package host

import (
	"bytes"
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// maxColdMM is how much a cold nozzle may refuse before the print counts as lost.
	maxColdMM   = 50
	maxWarnings = 10
)

// inFlight is a job's latest command.
type inFlight struct {
	command []byte  // nil once it is over
	fedMM   float64 // 0 once it is acknowledged
	echoed  bool
	unknown bool // the firmware lacks it
}

// send runs a command and counts its filament, once however often it is resent.
func (r *run) send(ctx context.Context, command []byte) error {
	c := r.c
	fedMM := r.meter.Run(command)
	r.inFlight = inFlight{command: command, fedMM: fedMM}
	defer func() { r.inFlight.command = nil }()
	wasKnown := r.head.known
	r.head.follow(command, r.meter.RelativeAxes(), fedMM)
	if fedMM > 0 {
		r.printingC = r.targetC()
	} else {
		r.note(command)
	}
	if fedMM != 0 && r.objects.isSkipping() {
		r.countRefused()
	}
	if err := c.sendFeeding(ctx, command, fedMM); err != nil {
		return err
	}
	if err := r.repeatIfLost(ctx, command); err != nil {
		return err
	}
	class := c.wait.class
	if err := r.checkKlipperError(ctx, command); err != nil {
		return err
	}
	switch {
	case r.inFlight.unknown:
		r.countRefused()
		if class > heating {
			r.head.known = wasKnown
		}
	case r.head.duration > 0 || fedMM != 0:
		r.queue.push(c.heardAt, queuedMove{duration: r.head.duration, fedMM: r.inFlight.fedMM, tools: feedingTools(&r.meter)})
	case hasCode(command, 'M', 400) || hasCode(command, 'G', 4) && !c.isKlipper || hasCode(command, 'G', 28):
		r.queue.clear()
	}
	if c.isKlipper && c.prompts.selfPaused && r.head.moved && !r.meter.RelativeAxes() {
		r.moveInPause = bytes.Clone(command)
	}
	if class == macro || hasCode(command, 'G', 28) {
		r.homed = r.homed || !r.inFlight.unknown
	}
	r.inFlight.fedMM = 0
	return nil
}

// repeatIfLost is for the two firmwares that check no line numbers, where a missing "ok" may mean a missing line.
func (r *run) repeatIfLost(ctx context.Context, command []byte) error {
	c := r.c
	for tries := 0; c.window.skipped && c.runs(gcode.RepRapFirmware, gcode.Klipper); tries++ {
		if !isRepeatable(command) || tries == maxImpossible {
			r.warn("A line may have been lost, which this firmware cannot tell: check the part and the cable.")
			break
		}
		if err := c.send(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) sendOwn(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if err := r.send(ctx, []byte(command)); err != nil {
			return err
		}
	}
	return nil
}

// countRefused takes the filament of the command in flight out of the count.
func (r *run) countRefused() {
	feedingTools(&r.meter).add(&r.refusedMM, r.inFlight.fedMM)
	r.inFlight.fedMM = 0
}

// note remembers what a command changes, above all what the end of the job has to undo.
func (r *run) note(command []byte) {
	letter, number, args := gcode.Code(command)
	if letter == 'G' {
		return
	}
	s, hasS := gcode.Word(args, 'S')
	tool, namesTool := gcode.Word(args, 'T')
	namesTool = namesTool && tool >= 0 && tool < gcode.MaxTools
	switch {
	case letter == 'T':
		r.selected = true
		r.checkToolExists(number)
	case letter == 0:
		r.objects.follow(command)
	case letter != 'M':
	case number == 605:
		r.copies = bits.OnesCount16(uint16(feedingTools(&r.meter))) > 1
	case number == 104 || number == 109:
		if s > 0 {
			r.nozzleC = s
		}
		if namesTool && tool >= 1 {
			r.heated[int(tool)] = true
		}
	case !hasS:
	case number == 18 || number == 84:
		r.holdsMotors = s == 0
	case number == 113 && r.c.busyEvery > 0:
		r.undoWith("M113 S2")
		r.c.busyEvery = seconds(s)
	case number == 220 && s > 0:
		r.undoWith("M220 S100")
		r.head.extraTime = 100/s - 1
	case number == 221 && namesTool:
		r.undoWith(fmt.Sprintf("M221 T%.0f S100", tool))
	case number == 221:
		r.undoWith("M221 S100")
	}
}

func (r *run) undoWith(command string) {
	if !slices.Contains(r.undo, command) {
		r.undo = append(r.undo, command)
	}
}

// targetC falls back on the printer's word, since a macro may have set it.
func (r *run) targetC() float64 {
	targetC := r.nozzleC
	for _, h := range r.c.heaters {
		if r.nozzleC == 0 && h.Letter == 'T' {
			targetC = max(targetC, h.TargetC)
		}
	}
	return targetC
}

// isEcho reports whether a reply is only the text of the M118 in flight, which
// may read "ok" or "start". Actions are what M118 is for, so they stand.
func (r *run) isEcho(said reply.Reply) bool {
	text, echoes := bytes.CutPrefix(r.inFlight.command, []byte("M118 "))
	if !echoes || r.inFlight.echoed || said.Kind == reply.Action {
		return false
	}
	heard := said.Text
	if said.Kind == reply.OK && heard == "" {
		heard = "ok"
	}
	r.inFlight.echoed = heard == strings.TrimSpace(string(text))
	return r.inFlight.echoed
}

// hear takes the replies that concern a job, such as those which show that "ok" will not mean success.
func (r *run) hear(said reply.Reply) error {
	if said.Kind == reply.OK {
		return nil
	}
	r.hearOfRunOut(said)
	r.hearOfHeating(said)
	command := r.inFlight.command
	if r.c.isKlipper && r.began {
		r.objects.hear(said.Text)
		if announcesFile(said) {
			return errOtherPrint
		}
	}
	if command == nil {
		return nil
	}
	isDuetError := said.Kind == reply.Error && r.c.runs(gcode.RepRapFirmware)
	switch {
	case said.Kind == reply.Unknown:
		r.inFlight.unknown = r.inFlight.unknown || callsCommandUnknown(said.Text, command)
	case said.Kind == reply.BadTool && command[0] == 'T':
		return fmt.Errorf("the printer has no tool %s: check the file's tools and the slots' tool numbers", nameOf(command)[1:])
	case isDuetError && (isMove(command) || hasCode(command, 'G', 28)):
		return printerError(said.Text)
	case isDuetError && classOf(command) >= userWait:
		r.inFlight.unknown = true // it pauses only the files that it holds itself
	case said.Kind == reply.TooCold || said.Kind == reply.TooLong:
		return r.hearOfRefusal(said)
	}
	return nil
}

func (r *run) hearOfRefusal(said reply.Reply) error {
	if said.Kind == reply.TooCold {
		r.coldMM += max(r.inFlight.fedMM, 0)
	}
	r.countRefused()
	if r.coldMM > maxColdMM {
		return fmt.Errorf("the nozzle is too cold to extrude (%s): check that the file heats it", said.Text)
	}
	r.warn("The printer left out an extrusion (" + said.Text + ").")
	return nil
}

// warn says each thing once in a job.
func (r *run) warn(text string) {
	if !r.warned[text] && len(r.warned) < maxWarnings {
		r.warned[text] = true
		r.c.warn(text)
	}
}
