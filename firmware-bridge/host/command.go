package host

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// maxCommandBytes leaves room for a number and a checksum in Marlin's buffer.
	maxCommandBytes = 80
	// maxColdMM is how much a cold nozzle may refuse before the print counts as lost.
	maxColdMM   = 50
	maxWarnings = 10
)

// fit returns a job's command as this printer can take it, or nil to leave it out.
func (r *run) fit(command []byte) ([]byte, error) {
	letter, number, args := gcode.Code(command)
	limit := r.meter.Firmware.MaxCommandBytes()
	switch {
	case len(command) == 0, letter == 'M' && number == 110:
		return nil, nil
	case letter == 'M' && (number == 117 || number == 118):
		return displayText(command, len(command)-len(args), number == 118), nil
	}
	if len(command) > limit && letter == 0 {
		return nil, nil // a Klipper macro, which this firmware would not know anyway
	}
	if len(command) > limit || slices.ContainsFunc(command, breaksFrame) {
		return nil, fmt.Errorf("command %d (%.40s) is too long or holds a byte that no printer takes: slice the file again",
			r.c.progress.Commands+1, reply.Printable(command))
	}
	if bytes.Contains(command, []byte("M110")) && !r.c.runs(gcode.Klipper, gcode.RepRapFirmware) {
		if command = hideM110(command); command == nil {
			return nil, nil
		}
	}
	return toolMap(r.Tools).apply(command, r.meter.Firmware), nil
}

func breaksFrame(b byte) bool { return b < ' ' || b > '~' || b == '*' || b == ';' || b == '\\' }

// displayText makes the text of M117 or M118 safe. Some firmware refuses a colon
// for ever, or reads brackets and quotes as syntax, but M118 needs them to send
// actions and to name its arguments.
func displayText(command []byte, textAt int, syntax bool) []byte {
	const risky, tame = `:()"#`, `.[]'.`
	text := bytes.Clone(command[:min(len(command), maxCommandBytes)])
	for i := textAt; i < len(text); i++ {
		if breaksFrame(text[i]) {
			text[i] = '.'
		} else if k := strings.IndexByte(risky, text[i]); k >= 0 && !syntax {
			text[i] = tame[k]
		}
	}
	return hideM110(text)
}

// hideM110 is needed because Marlin renumbers at any line that holds that text,
// be it in a part's name. It returns nil for a code such as M1100, which Marlin lacks.
func hideM110(command []byte) []byte {
	if bytes.HasPrefix(command, []byte("M110")) {
		return nil
	}
	return bytes.ReplaceAll(command, []byte("M110"), []byte("M11O"))
}

// send runs a command and counts its filament, once however often it is resent.
func (r *run) send(ctx context.Context, command []byte) error {
	c := r.c
	r.command, r.echoed, r.unknown = command, false, false
	r.fedMM = r.meter.Run(command)
	r.head.follow(command, r.meter.RelativeAxes(), r.fedMM)
	if r.fedMM > 0 {
		r.printingC = r.targetC()
	} else {
		r.note(command)
	}
	err := c.send(ctx, command)
	// These two check no line numbers, so a missing "ok" may mean a missing line.
	for tries := 0; err == nil && c.window.skipped && c.runs(gcode.RepRapFirmware, gcode.Klipper); tries++ {
		if !repeatable(command) || tries == maxImpossible {
			r.warn("A line may have been lost, which this firmware cannot tell: check the part and the cable.")
			break
		}
		err = c.send(ctx, command)
	}
	r.command, r.fedMM = nil, 0
	return err
}

// repeatable reports whether running a command twice in a row is the same as once.
func repeatable(command []byte) bool {
	letter, number, _ := gcode.Code(command)
	return letter == 'G' && slices.Contains([]int{21, 90, 91, 92}, number) ||
		letter == 'M' && slices.Contains([]int{82, 83, 104, 106, 107, 109, 140, 190, 400}, number)
}

// note remembers what the end of the job has to undo.
func (r *run) note(command []byte) {
	switch letter, number, args := gcode.Code(command); {
	case letter == 'T':
		r.selected = true
	case letter == 'M' && (number == 18 || number == 84):
		if s, ok := gcode.Word(args, 'S'); ok {
			r.holdsMotors = s == 0
		}
	case letter == 'M' && (number == 104 || number == 109):
		if s, _ := gcode.Word(args, 'S'); s > 0 {
			r.nozzleC = s
		}
		if tool, ok := gcode.Word(args, 'T'); ok && tool >= 1 && tool < gcode.MaxTools {
			r.heated[int(tool)] = true
		}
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

// echoes reports whether a reply is only the text of the M118 in flight, which
// may read "ok" or "start". Actions are what M118 is for, so they stand.
func (r *run) echoes(said reply.Reply) bool {
	text, isEcho := bytes.CutPrefix(r.command, []byte("M118 "))
	if !isEcho || r.echoed || said.Kind == reply.Action {
		return false
	}
	heard := said.Text
	if said.Kind == reply.OK && heard == "" {
		heard = "ok"
	}
	r.echoed = heard == strings.TrimSpace(string(text))
	return r.echoed
}

// hear takes the replies which show that "ok" will not mean success.
func (r *run) hear(said reply.Reply) error {
	if said.Kind == reply.OK || r.command == nil {
		return nil
	}
	letter, number, _ := gcode.Code(r.command)
	switch said.Kind {
	case reply.Unknown:
		// A line that has lost its N is unknown too, but does not start with the code.
		code, _, _ := bytes.Cut(r.command, []byte{' '})
		r.unknown = r.unknown || strings.Contains(said.Text, `"`+string(code)) || strings.Contains(said.Text, " "+string(code)+":")
	case reply.BadTool:
		if letter == 'T' {
			return fmt.Errorf("the printer has no tool %d: check the file's tools and the slots' tool numbers", number)
		}
	case reply.Error:
		if r.c.runs(gcode.RepRapFirmware) && letter == 'G' && (number <= 3 || number == 28) {
			return complaintError(said.Text)
		}
	case reply.TooCold, reply.TooLong:
		r.refusedMM[r.meter.Tool] += r.fedMM
		if said.Kind == reply.TooCold {
			r.coldMM += max(r.fedMM, 0)
		}
		if r.fedMM = 0; r.coldMM > maxColdMM {
			return fmt.Errorf("the nozzle is too cold to extrude (%s): check that the file heats it", said.Text)
		}
		r.warn("The printer left out an extrusion (" + said.Text + ").")
	}
	return nil
}

// warn says each thing once in a job.
func (r *run) warn(text string) {
	if !r.warned[text] && len(r.warned) < maxWarnings {
		r.warned[text] = true
		r.c.warn(text)
	}
}
