// Package reply says what a line from a printer means. Replies carry no
// checksum and need not be text, so whatever is not plainly one thing is Other.
package reply

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind is the meaning of a line.
type Kind int

// The kinds of line.
const (
	Other       Kind = iota
	OK               // one command is over, or a resend may be sent
	Resend           // Number is the line wanted, or -1 if it is illegible
	Refusal          // Number is the last good line
	Busy             // a keepalive
	BusyOnUser       // a keepalive while a person is awaited
	Idle             // the printer has nothing to do, or has thrown input away
	Report           // temperatures, unasked
	Booted           // the first lines after a reset
	Halted           // the heaters are off, and it needs a reset
	Failed           // no print can go on after this; from Klipper, some client's command has failed
	Error            // some other complaint
	Unknown          // a command that the firmware lacks
	BadTool          // a tool that the printer lacks
	TooCold          // a move ran without its extrusion
	TooLong          // likewise
	Action           // Text is what follows "//action:"
	Identity         // Firmware is set
	EarlyParser      // the firmware has an emergency parser
)

// Reply is a parsed line.
type Reply struct {
	Kind   Kind
	Number int
	// Text is the line in printable ASCII. It is empty for a plain "ok".
	Text     string
	Firmware string
	Heaters  []Heater
	// Heating is set on the reports that Marlin sends during M109 and M190.
	Heating bool
}

// Parse never fails.
func Parse(line []byte) Reply {
	// A reset or a bad cable leaves stray bytes before a line.
	line = bytes.TrimFunc(line, func(r rune) bool { return r <= ' ' || r > '~' })
	if string(line) == "ok" {
		return Reply{Kind: OK}
	}
	// An "ok" whose line end was lost runs into the answer to the poll that asks after it.
	second := bytes.Index(line, []byte("ok T:"))
	if bytes.HasPrefix(line, []byte("ok")) && (second == 2 || second == 3) {
		line = line[second:]
	}
	r := Reply{Text: Printable(line)}
	lower := strings.ToLower(r.Text)
	r.Kind = kindOf(lower)
	switch r.Kind {
	case OK, Other:
		r.Heaters, r.Firmware = heaters(r.Text, r.Kind == OK), firmware(r.Text)
		if r.Kind == Other && r.Firmware != "" {
			r.Kind = Identity
		} else if r.Kind == Other && r.Heaters != nil {
			r.Kind, r.Heating = Report, strings.Contains(lower, " w:")
		}
	case Resend:
		r.Number = firstNumber(lower)
	case Refusal:
		// The reason before it may read "is not Last Line Number+1".
		r.Number = firstNumber(lower[strings.LastIndex(lower, "last line"):])
	case Action:
		r.Text = strings.TrimSpace(r.Text[strings.Index(lower, "action:")+len("action:"):])
	}
	return r
}

func kindOf(line string) Kind {
	echo := strings.TrimSpace(strings.TrimPrefix(line, "echo:"))
	note, isNote := strings.CutPrefix(line, "//")
	note = strings.TrimSpace(note)
	switch {
	case startsWord(line, "ok"), strings.HasPrefix(line, "okt:"):
		return OK
	case strings.HasPrefix(line, "resend"), startsWord(line, "rs"):
		return Resend
	case isNote && strings.HasPrefix(note, "action:"):
		return Action
	case starts(echo, "busy: paused", "busy:paused"):
		return BusyOnUser
	case starts(echo, "busy:"):
		return Busy
	case is(echo, "wait", "rx timeout", "full rx buffer"):
		return Idle
	case is(line, "start"), is(echo, "powerup", "external reset", "brown out reset", "watchdog reset", "software reset"):
		return Booted
	case line == "cap:emergency_parser:1":
		return EarlyParser
	case starts(echo, "unknown command", "unknown m code", "unknown g code"), starts(note, "unknown command"):
		return Unknown
	case starts(note, "klipper state: shutdown", "klipper state: disconnect"):
		return Halted
	case isNote:
		return Other
	}
	return troubleIn(line)
}

// troubleIn names only the errors that it knows as fatal, because the harmless
// ones arrive garbled too.
func troubleIn(line string) Kind {
	isError := starts(line, "error")
	switch {
	case starts(line, "!!", "printer stopped due to errors"):
		return Failed
	case has(line, "kill() called"), isError && has(line, "printer halted"), starts(line, "fatal:", "emergency stop! reset"):
		return Halted
	case isError && has(line, "stopped", "thermal runaway", "thermal malfunction", "mintemp", "maxtemp", "heating failed",
		"homing failed", "probing failed", " fault", "axes homed"):
		return Failed
	case isError && has(line, "last line"):
		return Refusal
	case has(line, "command is not supported"), isError && has(line, "bad command"):
		return Unknown
	case has(line, "invalid extruder", "invalid tool"):
		return BadTool
	case has(line, "cold extrusion prevented", "heater temperatures were not high enough"):
		return TooCold
	case has(line, "too long extrusion prevented"):
		return TooLong
	case isError:
		return Error
	}
	return Other
}

// firmware is the name in an answer to M115, with its version.
func firmware(text string) string {
	_, rest, ok := strings.Cut(text, "FIRMWARE_NAME:")
	if !ok {
		return ""
	}
	var name []string
	for word := range strings.FieldsSeq(strings.Replace(rest, "FIRMWARE_VERSION:", "", 1)) {
		key, _, isPair := strings.Cut(word, ":")
		if isPair && strings.Trim(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == "" {
			break
		}
		name = append(name, word)
	}
	joined := strings.Join(name, " ")
	return joined[:min(len(joined), 100)]
}

// Printable writes every byte outside printable ASCII as \xNN.
func Printable(line []byte) string {
	text := make([]byte, 0, len(line))
	for _, b := range line {
		if b < ' ' || b > '~' {
			text = fmt.Appendf(text, `\x%02x`, b)
		} else {
			text = append(text, b)
		}
	}
	return string(text)
}

func firstNumber(text string) int {
	const digits = "0123456789"
	text = text[max(0, strings.IndexAny(text, digits)):]
	n, err := strconv.ParseInt(text[:len(text)-len(strings.TrimLeft(text, digits))], 10, 31)
	if err != nil {
		return -1
	}
	return int(n)
}

func startsWord(line, word string) bool {
	rest, ok := strings.CutPrefix(line, word)
	return ok && (rest == "" || rest[0] < 'a' || rest[0] > 'z')
}

func is(line string, texts ...string) bool {
	return anyOf(line, texts, func(a, b string) bool { return a == b })
}
func starts(line string, texts ...string) bool { return anyOf(line, texts, strings.HasPrefix) }
func has(line string, texts ...string) bool    { return anyOf(line, texts, strings.Contains) }

func anyOf(line string, texts []string, matches func(line, text string) bool) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return matches(line, text) })
}
