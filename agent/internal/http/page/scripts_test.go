package page_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// In a circle of imports, which script runs first depends on where the browser enters it.
func TestNoScriptImportsItselfThroughOthers(t *testing.T) {
	paths, err := filepath.Glob("files/*.js")
	testkit.Check(t, err)
	imports := map[string][]string{}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		testkit.Check(t, err)
		for _, match := range regexp.MustCompile(`(?:from|import)\s*\(?"\./(.+?)"`).FindAllSubmatch(source, -1) {
			imports[filepath.Base(path)] = append(imports[filepath.Base(path)], string(match[1]))
		}
	}
	checked := map[string]bool{}
	var visit func(chain []string, script string)
	visit = func(chain []string, script string) {
		if slices.Contains(chain, script) {
			t.Fatalf("%s imports %s", strings.Join(chain, " imports "), script)
		}
		if checked[script] {
			return
		}
		for _, next := range imports[script] {
			visit(append(chain, script), next)
		}
		checked[script] = true
	}
	visit(nil, "app.js")
	if len(checked) != len(paths) {
		t.Errorf("the page loads %d of its %d scripts", len(checked), len(paths))
	}
}
