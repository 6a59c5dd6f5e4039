package host

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

// maxCommandBytes leaves room for a number and a checksum in Marlin's buffer.
const maxCommandBytes = 80

// fit returns a job's command as this printer can take it, or nil to leave it out.
func (r *run) fit(command []byte) ([]byte, error) {
	letter, number, args := gcode.Code(command)
	limit := r.meter.Firmware.MaxCommandBytes()
	switch {
	case len(command) == 0, letter == 'M' && number == 110:
		return nil, nil
	case letter == 'M' && number == 85 && r.timer.limit > 0:
		r.warn("The file's M85 is left out: Lastgram sets that timer itself, so that the heaters go off if the host dies.")
		return nil, nil
	case letter == 'M' && (number == 117 || number == 118):
		return displayText(command, len(command)-len(args), number == 118), nil
	}
	if len(command) > limit && letter == 0 {
		return nil, r.judgeUnknown(command) // a Klipper macro, which this firmware would not know anyway
	}
	if len(command) > limit || slices.ContainsFunc(command, breaksFrame) {
		return nil, fmt.Errorf("command %d (%.40s) is too long or holds a byte that no printer takes: slice the file again",
			r.c.progress.Commands+1, reply.Printable(command))
	}
	if bytes.Contains(command, []byte("M110")) && !r.c.runs(gcode.Klipper, gcode.RepRapFirmware) {
		command = hideM110(command)
		if command == nil {
			return nil, nil
		}
	}
	return gcode.ToolMap(r.Tools).Apply(command, r.meter.Firmware), nil
}

func breaksFrame(b byte) bool { return b < ' ' || b > '~' || b == '*' || b == ';' || b == '\\' }

// displayText makes the text of M117 or M118 safe. Some firmware refuses a colon
// for ever, or reads brackets and quotes as syntax, but M118 needs them to send
// actions and to name its arguments.
func displayText(command []byte, textAt int, syntax bool) []byte {
	const risky, safe = `:()"#`, `.[]'.`
	text := bytes.Clone(command[:min(len(command), maxCommandBytes)])
	for i := textAt; i < len(text); i++ {
		k := strings.IndexByte(risky, text[i])
		if breaksFrame(text[i]) {
			text[i] = '.'
		} else if k >= 0 && !syntax {
			text[i] = safe[k]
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
