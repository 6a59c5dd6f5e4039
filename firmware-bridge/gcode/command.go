// Package gcode parses G-code commands and adds up the filament that they move.
package gcode

import (
	"bytes"
	"strconv"
)

// Strip returns a line's command without its comment and outer blanks.
func Strip(line []byte) []byte {
	command, _, _ := bytes.Cut(line, []byte{';'})
	return bytes.TrimSpace(command)
}

// Code splits "G1 X5" into 'G', 1 and " X5". The letter is 0 for anything else.
func Code(command []byte) (letter byte, number int, args []byte) {
	i := 1
	for ; i < len(command) && i < 7 && command[i] >= '0' && command[i] <= '9'; i++ {
		number = number*10 + int(command[i]-'0')
	}
	if i == 1 {
		return 0, 0, nil
	}
	return command[0] &^ 0x20, number, command[i:]
}

// Word returns the number after a letter. "X10E5" is two words, never an exponent.
func Word(args []byte, letter byte) (float64, bool) {
	for i, c := range args {
		if c != letter && c != letter|0x20 {
			continue
		}
		end := i + 1
		for end < len(args) && (args[end] >= '0' && args[end] <= '9' || args[end] == '.' || args[end] == '-' || args[end] == '+') {
			end++
		}
		value, err := strconv.ParseFloat(string(args[i+1:end]), 64)
		return value, err == nil
	}
	return 0, false
}
