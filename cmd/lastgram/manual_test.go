package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Error(err)
	}
	return string(text)
}

// eachInManual visits the first group of every match in the README and the docs.
func eachInManual(t *testing.T, pattern string, visit func(page, found string)) {
	pages, _ := filepath.Glob("../../docs/*.md") // the pattern is sound
	matches := 0
	for _, page := range append(pages, "../../README.md") {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(readText(t, page), -1) {
			visit(page, match[1])
			matches++
		}
	}
	if matches == 0 {
		t.Errorf("nothing matches %s", pattern)
	}
}

func anchorsOf(text string) (anchors []string) {
	dropped := regexp.MustCompile(`[^\pL\d _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.+)`).FindAllStringSubmatch(text, -1) {
		anchors = append(anchors, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	eachInManual(t, `\]\(([^):]+)\)`, func(page, link string) {
		file, anchor, _ := strings.Cut(link, "#")
		target := page
		if file != "" {
			target = filepath.Join(filepath.Dir(page), file)
		}
		if text := readText(t, target); anchor != "" && !slices.Contains(anchorsOf(text), anchor) {
			t.Errorf("%s links to %s, which has no such heading", page, link)
		}
	})
}

func TestEveryMakeTargetInTheManualExists(t *testing.T) {
	parts, _ := filepath.Glob("../../*/*.mk") // the pattern is sound
	var rules strings.Builder
	for _, path := range append(parts, "../../Makefile") {
		rules.WriteString(readText(t, path))
	}
	eachInManual(t, "(?m)(?:^|`)make ([a-z-]+)", func(page, target string) {
		if !strings.Contains(rules.String(), "\n"+target+":") {
			t.Errorf("%s names make %s", page, target)
		}
	})
}

func TestEveryCommandLineInTheManualHasRealFlags(t *testing.T) {
	eachInManual(t, "(?m)(?:^|[`/ ])lastgram ([a-z][^`\n#|>]*)", func(page, line string) {
		words := strings.Fields(line)
		cmd, _, err := rootCommand().Find(words)
		if err != nil {
			return // prose, or the user lastgram
		}
		for _, word := range words {
			name, isFlag := strings.CutPrefix(word, "--")
			if name, _, _ = strings.Cut(name, "="); isFlag && name != "help" && cmd.Flag(name) == nil {
				t.Errorf("%s: %s has no flag %s", page, cmd.CommandPath(), word)
			}
		}
	})
}
