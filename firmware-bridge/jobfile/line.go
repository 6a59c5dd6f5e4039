package jobfile

import "github.com/lastgram/lastgram/firmware-bridge/gcode"

// line is one line of a file, taken apart.
type line struct {
	command []byte
	comment []byte // only of a line with no command
	// A well-formed move has had its E read.
	isMove, hasE bool
	e            float64
	// anyLength marks what the host shortens or leaves out where it would not fit.
	anyLength bool
	doubt     doubt
}

// doubt is something odd about a line that does not stop a print.
type doubt uint8

const (
	noDoubt doubt = iota
	leftOut
	unreadMove
	doubts
)

// readMove takes G0 to G3 as slicers write them, which is nearly every line of a
// job, in one pass. It reports false for anything that needs tidying or is wrong.
func (l *line) readMove(text []byte) bool {
	if len(text) < 2 || text[0] != 'G' || text[1]-'0' > 3 {
		return false
	}
	i, eAt := 2, 0
	for i+1 < len(text) && text[i] == ' ' && text[i+1]-'A' < 26 {
		letter := text[i+1]
		i += 2
		start := i
		if i < len(text) && (text[i] == '-' || text[i] == '+') {
			i++
		}
		marks := i - start
		i = skipDigits(text, i)
		if i < len(text) && text[i] == '.' {
			i, marks = skipDigits(text, i+1), marks+1
		}
		noDigits := i-start == marks
		// A second E is an exponent, and a second code a lost end of line.
		if noDigits && (marks > 0 || letter == 'E') || letter == 'E' && eAt > 0 || letter == 'G' || letter == 'M' {
			return false
		}
		if letter == 'E' {
			eAt = start - 1
		}
	}
	end := i
	for i < len(text) && text[i] == ' ' {
		i++
	}
	if i < len(text) && text[i] != ';' {
		return false
	}
	l.command, l.isMove = text[:end], true
	if eAt > 0 {
		l.e, l.hasE = gcode.Word(text[eAt:end], 'E')
	}
	return true
}

func skipDigits(text []byte, i int) int {
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return i
}

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return c|0x20-'a' < 26 }
