package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// shownCommand is a command in a page of the manual, with the output that the page gives it.
type shownCommand struct {
	line, output string
}

// readCommands returns the commands in a page's console blocks, in their order.
func readCommands(t *testing.T, page string) (commands []shownCommand) {
	text, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", page))
	testkit.Check(t, err)
	for _, rest := range strings.Split(string(text), "```console")[1:] {
		block, _, _ := strings.Cut(rest, "```")
		block = strings.ReplaceAll(block, "\\\n", "")
		for _, shown := range strings.Split(block, "\n$ ")[1:] {
			line, output, _ := strings.Cut(shown, "\n")
			commands = append(commands, shownCommand{line: line, output: output})
		}
	}
	return commands
}

// varying is what differs from run to run.
var varying = regexp.MustCompile(strings.Join([]string{
	`(\d{4}-\d\d-\d\d )?\b\d\d:\d\d\b`,
	`the key \w+`,
	`--prompt \S+`,
	`undo \d+`,
	`± \d+ g`,
	`[\d.]+ counts a gram`,
}, "|"))

// steadyLines leaves out blank lines, the widths of columns, and what varies.
func steadyLines(text string) (lines []string) {
	for line := range strings.Lines(varying.ReplaceAllString(text, "*")) {
		words := strings.Fields(line)
		if len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

// matches reports whether the page shows this output. In the page, a line "…" stands for any lines.
func (c shownCommand) matches(output string) bool {
	var pattern strings.Builder
	for _, line := range steadyLines(c.output) {
		if line == "…" {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line) + `\n`)
		}
	}
	got := strings.Join(steadyLines(output), "\n") + "\n"
	return regexp.MustCompile("^" + pattern.String() + "$").MatchString(got)
}

func TestShownOutputMatchesOnlyWhatItShows(t *testing.T) {
	shown := shownCommand{output: "Done by 14:23.\n…\nslot 1   440 g\n"}
	for output, want := range map[string]bool{
		"Done by 09:05.\nslot 1 440 g":             true,
		"Done by 09:05.\n\nmore\nslot 1 440 g\n":   true,
		"Done by 09:05.\nslot 1 441 g\n":           false,
		"Done by 09:05.\nslot 1 440 g\nALARM\n":    false,
		"ALARM\nDone by 09:05.\nslot 1    440 g\n": false,
	} {
		if shown.matches(output) != want {
			t.Errorf("%q: want %v", output, want)
		}
	}
}
