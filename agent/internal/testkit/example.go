package testkit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Example returns the nth fenced block, from 0, of one language in a page of docs/.
func Example(t testing.TB, page, language string, n int) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(), "docs", page))
	Check(t, err)
	blocks := strings.Split(string(text), "```"+language+"\n")[1:]
	if n >= len(blocks) {
		t.Fatalf("%s has only %d blocks of %s", page, len(blocks), language)
	}
	block, _, _ := strings.Cut(blocks[n], "```")
	return block
}
