// Package gcode parses G-code commands and adds up the filament that they move.
// Nothing in it allocates for a command.
package gcode

import "bytes"

// Strip returns a line's command without its comment and outer blanks.
func Strip(line []byte) []byte {
	command, _, _ := bytes.Cut(line, []byte{';'})
	return bytes.TrimSpace(command)
}

// Code splits "G1 X5" into 'G', 1 and " X5". The letter is 0 for anything else,
// such as a Klipper macro. The args of "M862.3 P1" start with ".3".
func Code(command []byte) (letter byte, number int, args []byte) {
	i := 1
	for ; i < len(command) && i < 7 && isDigit(command[i]); i++ {
		number = number*10 + int(command[i]-'0')
	}
	if i == 1 || i < len(command) && (command[i] == '_' || isDigit(command[i])) {
		return 0, 0, nil
	}
	letter = command[0] &^ 0x20
	if letter < 'A' || letter > 'Z' {
		return 0, 0, nil
	}
	return letter, number, command[i:]
}

// Word returns the number after an upper-case letter, which args may have in
// either case. "X10E5" is two words, never an exponent.
func Word(args []byte, letter byte) (float64, bool) {
	for i, c := range args {
		if c&^0x20 == letter {
			return decimal(args[i+1:])
		}
	}
	return 0, false
}

func has(args []byte, letter byte) bool {
	for _, c := range args {
		if c&^0x20 == letter {
			return true
		}
	}
	return false
}

// decimal reads a number such as "-.8" from the start of text. Like firmware,
// it passes over blanks before the number and ignores whatever follows it.
func decimal(text []byte) (float64, bool) {
	i := 0
	for i < len(text) && text[i] == ' ' {
		i++
	}
	sign := 1.0
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	// Up to 15 digits and their power of ten are exact, so the quotient is
	// correctly rounded. The caps keep absurd input finite.
	value, scale := 0.0, 1.0
	start := i
	for ; i < len(text) && isDigit(text[i]); i++ {
		if value < 1e30 {
			value = value*10 + float64(text[i]-'0')
		}
	}
	if i < len(text) && text[i] == '.' {
		for i, start = i+1, start+1; i < len(text) && isDigit(text[i]); i++ {
			if scale < 1e15 {
				value, scale = value*10+float64(text[i]-'0'), scale*10
			}
		}
	}
	return sign * value / scale, i > start
}

func isDigit(c byte) bool { return c-'0' < 10 }
