package jobfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// shortCommandBytes is what every firmware takes.
const shortCommandBytes = 80

// firstFalseTool is the lowest of Bambu's tool numbers that select no filament.
const firstFalseTool = 254

var (
	errControlByte = errors.New("holds a control byte, so the file is damaged or is not G-code: export the sliced G-code again")
	errUnsendable  = errors.New(`holds a character that cannot be sent to a printer (*, \ or one outside ASCII): remove it`)
	errFragment    = errors.New("is only part of a command, so the file is damaged or is not G-code: export the sliced G-code again")
	errBadMove     = errors.New("is a move that printers would misread: give each letter one plain number, or export the file again")
	errWritesToSD  = errors.New("makes the printer save commands instead of running them, even those that turn its heaters off: remove it")
	errHighTool    = fmt.Errorf("selects a tool past the limit of T%d: slice with lower numbers", gcode.MaxTools-1)
)

// tidier brings any line into the form that all firmware takes, or refuses it.
type tidier struct{ out []byte }

// tidy may change text.
func (t *tidier) tidy(l *line, text []byte) error {
	code, comment, _ := bytes.Cut(text, []byte{';'})
	code, err := plainBlanks(code)
	if err != nil {
		return err
	}
	for code = withoutFrame(code); bytes.HasPrefix(code, []byte{'('}); code = bytes.TrimLeft(code, " ") {
		_, code, _ = bytes.Cut(code, []byte{')'})
	}
	if len(code) == 0 || string(code) == "%" {
		l.comment = comment
		return nil
	}
	letter, number, args := gcode.Code(code)
	switch {
	case letter == 'M' && (number == 117 || number == 118):
		code[0] = letter
		l.command, l.anyLength = code, true
		return nil
	case letter == 'M' && (number == 28 || number == 928):
		return errWritesToSD
	case letter == 'T' && number >= gcode.MaxTools && number < firstFalseTool:
		return errHighTool
	case letter == 'G' && number <= 3 && !bytes.HasPrefix(args, []byte{'.'}):
		return t.move(l, code, number, args)
	case letter == 'G' || letter == 'M' || letter == 'T':
		labelAt := len(code) - len(labelIn(letter, number, args))
		t.words(code[:labelAt], letter == 'G')
		t.label(code[labelAt:])
		return t.finish(l)
	case bytes.IndexByte([]byte("XYZEIJ"), letter) >= 0, isDigit(code[0]), len(code) > 1 && (code[0] == '.' || code[0] == '-') && isDigit(code[1]):
		return errFragment
	}
	return other(l, code)
}

// plainBlanks trims a command, and turns the blanks of editors and web pages into spaces.
func plainBlanks(code []byte) ([]byte, error) {
	for i, c := range code {
		rest := code[i:]
		switch {
		case c >= ' ' && c <= '~':
		case c == '\t' || c == '\f' || c == 0x1a: // the last ends a DOS file
			code[i] = ' '
		case c < ' ' || c == 0x7f:
			return nil, errControlByte
		case bytes.HasPrefix(rest, []byte("\u00a0")):
			copy(rest, "  ")
		case bytes.HasPrefix(rest, []byte("\ufeff")), bytes.HasPrefix(rest, []byte("\u200b")):
			copy(rest, "   ")
		}
	}
	return bytes.Trim(code, " "), nil
}

// withoutFrame drops a line number and checksum, since the host adds its own.
func withoutFrame(code []byte) []byte {
	if len(code) < 2 || code[0]|0x20 != 'n' || !isDigit(code[1]) {
		return code
	}
	code = code[skipDigits(code, 1):]
	star := bytes.LastIndexByte(code, '*')
	if star >= 0 && skipDigits(code, star+1) == len(code) {
		code = code[:star]
	}
	return bytes.Trim(code, " ")
}

func (t *tidier) move(l *line, code []byte, number int, args []byte) error {
	// "G01" is G1.
	start := len(code) - len(args) - 2
	code[start], code[start+1] = code[0], byte('0'+number)
	t.words(code[start:], true)
	// "X 10" is X10.
	joined := t.out[:1]
	for i := 1; i < len(t.out); i++ {
		if t.out[i] != ' ' || !isLetter(t.out[i-1]) || isLetter(t.out[i+1]) {
			joined = append(joined, t.out[i])
		}
	}
	t.out = joined
	if err := t.finish(l); err != nil {
		return err
	}
	switch {
	case !hasWord(args) && l.readMove(l.command):
	case bytes.ContainsAny(l.command, "{[:"):
		// An expression or a list for RepRapFirmware, or a slicer's unfilled placeholder.
		l.oddity = unreadMove
	default:
		return errBadMove
	}
	return nil
}

// hasWord finds letters in a row outside brackets, as in "Xnan".
func hasWord(args []byte) bool {
	args, _, _ = bytes.Cut(args, []byte{'('})
	for i := 1; i < len(args); i++ {
		if isLetter(args[i-1]) && isLetter(args[i]) {
			return true
		}
	}
	return false
}

func (t *tidier) finish(l *line) error {
	if slices.ContainsFunc(t.out, unsendable) {
		return errUnsendable
	}
	if len(t.out) > shortCommandBytes && !bytes.ContainsAny(t.out, `"{`) {
		t.out = withoutIdleZeros(t.out)
	}
	l.command = t.out
	return nil
}

// other takes what has no G, M or T number: a Klipper macro, or a stray line.
func other(l *line, code []byte) error {
	word, _, _ := bytes.Cut(code, []byte{' '})
	switch {
	case len(word) == 2 && word[0]|0x20 == 't' && bytes.ContainsAny(word[1:], "xcXC?"):
		// An MMU's choice of filament.
		word[0], word[1] = 'T', word[1]|0x20
	case bytes.EqualFold(word, []byte("T-1")):
		word[0] = 'T'
	case slices.ContainsFunc(word, func(c byte) bool { return c > '~' }):
		return errUnsendable
	case slices.ContainsFunc(word, func(c byte) bool { return !isLetter(c) && !isDigit(c) && c != '_' }):
		l.oddity = leftOut
		return nil
	case bytes.HasPrefix(bytes.ToUpper(word), []byte("EXCLUDE_OBJECT")):
		mask(code, unsendable) // objects are named after their files
	}
	mask(code, func(c byte) bool { return c > '~' })
	if slices.ContainsFunc(code, unsendable) {
		return errUnsendable
	}
	l.command, l.anyLength = code, true
	return nil
}

// unsendable bytes break the checksum of a line on some firmware.
func unsendable(c byte) bool { return c > '~' || c == '*' || c == '\\' }

func mask(text []byte, bad func(byte) bool) {
	for i, c := range text {
		if bad(c) {
			text[i] = '_'
		}
	}
}
