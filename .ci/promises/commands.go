package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// commandLines builds the program, and reads its commands and flags from its help.
func commandLines(checkout string) ([]string, error) {
	dir, err := os.MkdirTemp("", "promises")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "lastgram")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", program, "./cmd/lastgram")
	build.Dir = checkout
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, out)
	}
	return helpLines(program, nil)
}

var (
	commandInHelp = regexp.MustCompile(`^  ([a-z][a-z-]*) +\S`)
	flagInHelp    = regexp.MustCompile(`^  (?:(-\w), |    )(--[\w-]+)`)
)

// helpLines lists a command, its flags and its subcommands.
func helpLines(program string, words []string) ([]string, error) {
	name := strings.Join(append([]string{"lastgram"}, words...), " ")
	help, err := exec.Command(program, append(words[:len(words):len(words)], "--help")...).Output()
	if err != nil {
		return nil, fmt.Errorf("%s --help: %w", name, err)
	}
	// A word that is no command gets the help of its parent.
	_, usage, isCommand := strings.Cut(string(help), "Usage:\n  "+name)
	if !isCommand {
		return nil, nil
	}
	_, usage, _ = strings.Cut(usage, "\n")
	lines := []string{"command " + name}
	heading := ""
	for line := range strings.Lines(usage) {
		if !strings.HasPrefix(line, " ") {
			heading = strings.TrimSpace(line)
			continue
		}
		flag, command := flagInHelp.FindStringSubmatch(line), commandInHelp.FindStringSubmatch(line)
		switch {
		case flag != nil && strings.HasSuffix(heading, "Flags:"):
			for spelling := range strings.FieldsSeq(flag[1] + " " + flag[2]) {
				lines = append(lines, "flag "+name+" "+spelling)
			}
		case command != nil && command[1] != "lastgram" && heading != "Examples:":
			more, err := helpLines(program, append(words[:len(words):len(words)], command[1]))
			if err != nil {
				return nil, err
			}
			lines = append(lines, more...)
		}
	}
	return lines, nil
}
