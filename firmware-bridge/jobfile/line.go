package jobfile

import "github.com/lastgram/lastgram/firmware-bridge/gcode"

// line is one line of a file, taken apart.
type line struct {
	command []byte
	comment []byte // only of a line with no command
	// A well-formed move has had its X, Y, Z and E read. Given has a bit for each.
	isMove bool
	given  uint8
	words  [4]float64
	// anyLength marks what the host shortens or leaves out where it would not fit.
	anyLength bool
	oddity    oddity
}

// The places of a move's words in line.words.
const (
	axisX = iota
	axisY
	axisZ
	axisE
)

func (l *line) has(axis int) bool { return l.given>>axis&1 == 1 }

// oddity is something about a line that draws a warning but does not stop a print.
type oddity uint8

const (
	noOddity oddity = iota
	leftOut
	unreadMove
	oddities
)

// exactDigits is how many digits, with their power of ten, a float64 holds exactly.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// readMove takes G0 to G3 as slicers write them, which is nearly every line of a
// job, in one pass. It reports false for anything that needs tidying or is wrong.
func (l *line) readMove(text []byte) bool {
	if len(text) < 2 || text[0] != 'G' || text[1]-'0' > 3 {
		return false
	}
	i := 2
	var given uint8
	for i+1 < len(text) && text[i] == ' ' && text[i+1]-'A' < 26 {
		letter := text[i+1]
		start := i + 2
		value, end, digits := readNumber(text, start)
		i = end
		isBadNumber := digits == 0 && (end > start || letter == 'E')
		// A second E is an exponent, and a second code a lost end of line.
		isSecond := letter == 'E' && given>>axisE == 1 || letter == 'G' || letter == 'M'
		if isBadNumber || isSecond {
			return false
		}
		axis := letter - 'X'
		if letter == 'E' {
			axis = axisE
		}
		if axis > axisE || digits == 0 {
			continue
		}
		if digits > exactDigits {
			value, _ = gcode.Word(text[start-1:end], letter)
		}
		l.words[axis] = value
		given |= 1 << axis
	}
	l.command = text[:i]
	for i < len(text) && text[i] == ' ' {
		i++
	}
	if i < len(text) && text[i] != ';' {
		l.command = nil
		return false
	}
	l.isMove, l.given = true, given
	return true
}

// readNumber reads a number such as "-.8" at text[i:]. The value is right for up to exactDigits.
func readNumber(text []byte, i int) (value float64, end, digits int) {
	negative := i < len(text) && text[i] == '-'
	if negative || i < len(text) && text[i] == '+' {
		i++
	}
	var whole int64
	start, decimals := i, 0
	for ; i < len(text); i++ {
		digit := text[i] - '0'
		if digit > 9 {
			break
		}
		whole = whole*10 + int64(digit)
	}
	digits = i - start
	if i < len(text) && text[i] == '.' {
		for _, c := range text[i+1:] {
			if c-'0' > 9 {
				break
			}
			whole = whole*10 + int64(c-'0')
			decimals++
		}
		i += 1 + decimals
	}
	if negative {
		whole = -whole
	}
	return float64(whole) / powersOfTen[min(decimals, exactDigits)], i, digits + decimals
}

func skipDigits(text []byte, i int) int {
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return i
}

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return c|0x20-'a' < 26 }
