package e2e

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestTheArchitectureNamesEveryPackage(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "architecture.md"))
	testkit.Check(t, err)
	missing := map[string]bool{}
	testkit.Check(t, filepath.WalkDir(testkit.Root(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return cmp.Or(err, filepath.SkipDir)
		}
		if folder := filepath.Dir(path); strings.HasSuffix(path, ".go") && !strings.Contains(string(page), filepath.Base(folder)+"`") {
			missing[folder] = true
		}
		return nil
	}))
	for folder := range missing {
		t.Errorf("docs/architecture.md does not name %s", folder)
	}
}
