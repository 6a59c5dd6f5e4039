package e2e

import (
	"archive/zip"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// backupV1 is a backup of the demo's folder after 100 jobs. Never make it
// anew: a later format gets a file of its own beside it.
const (
	backupV1       = "testdata/backup-v1.zip"
	backupV1Events = 653
)

func wantFirstHundredJobs(t *testing.T, dir string) {
	t.Helper()
	events, wasteG := readLedger(t, dir)[:backupV1Events], 0.0
	for _, e := range events {
		if e.Type == api.ReelDiscarded {
			wasteG += *e.WasteG
		}
	}
	if jobs := countType(events, api.JobFinished); jobs != 100 || math.Abs(wasteG-502) > 0.001 {
		t.Errorf("the old events hold %d jobs and %g g of waste", jobs, wasteG)
	}
}

// folderOf unpacks a backup into the folder that it was made from.
func folderOf(t *testing.T, backup string) string {
	archive, err := zip.OpenReader(backup)
	testkit.Check(t, err)
	defer archive.Close()
	dir := t.TempDir()
	testkit.Check(t, os.CopyFS(dir, archive))
	testkit.Check(t, os.Remove(filepath.Join(dir, "backup.json")))
	return dir
}

func TestTheDemoCarriesOnFromAFolderOfVersion2(t *testing.T) {
	t.Parallel()
	dir := folderOf(t, "testdata/backup-v2.zip") // after 40 jobs
	summary := runDemo(t, "--jobs", "5", "--dir", dir)
	if summary.Jobs != 45 || summary.Runouts != 0 || summary.WasteG < 363 || math.Abs(summary.UsedG/summary.TrueUsedG-1) > 0.005 {
		t.Errorf("summary: %+v", summary)
	}
}

func TestTheDemoCarriesOnFromAFolderOfVersion1(t *testing.T) {
	t.Parallel()
	dir := folderOf(t, backupV1)
	summary := runDemo(t, "--jobs", "10", "--dir", dir)
	// The books stay true only if the calibrations and the world were read too.
	if summary.Jobs != 110 || summary.Comparison.Jobs != 0 || summary.Runouts != 0 || summary.TrueWasteG < 497 || math.Abs(summary.UsedG/summary.TrueUsedG-1) > 0.005 {
		t.Errorf("summary: %+v", summary)
	}
	wantFirstHundredJobs(t, dir)
}

func TestABackupOfVersion1IsRestored(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(t, err)
	asDemo := strings.NewReplacer(`"site"`, `"demo"`, `name = "white"`, `name = "white-pc"`, `pool = "white"`, `pool = "white-pc"`).Replace(string(config))
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), []byte(asDemo), 0o600))
	s.command("restore", backupV1).Succeeds(t)
	s.start()
	state := s.await("the books", func(*api.State) bool { return true })
	if state.Totals.Jobs != 100 || state.Totals.Swaps != 9 || state.Totals.WasteG != 502 || state.Slots[0].Reel == nil {
		t.Errorf("totals %+v, slots %+v", state.Totals, state.Slots)
	}
	wantFirstHundredJobs(t, s.path("data"))
}
