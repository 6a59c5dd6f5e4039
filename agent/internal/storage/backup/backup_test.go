package backup

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const jobBytes = 1 << 20

func put(t *testing.T, dir, name string, data []byte) {
	t.Helper()
	path := filepath.Join(dir, name)
	testkit.Check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, data, 0o600)))
}

// addEvent appends one event to a folder's ledger, and returns its number.
func addEvent(t *testing.T, dir string) uint64 {
	t.Helper()
	l, err := ledger.Open(dir)
	testkit.Check(t, err)
	last, err := l.Last()
	testkit.Check(t, errors.Join(err, l.Append([]api.Event{{V: 1, Ledger: l.ID(), Seq: last + 1}}), l.Close()))
	return last + 1
}

// newCell makes a folder with one event, a calibration and a job, and a name for its backup.
func newCell(t *testing.T) (dir, archive string) {
	dir = t.TempDir()
	addEvent(t, dir)
	job := make([]byte, jobBytes)
	_, _ = rand.Read(job) // it never fails
	put(t, dir, "jobs/a", job)
	put(t, dir, "calibration/1.json", []byte("saved"))
	return dir, filepath.Join(t.TempDir(), "cell.zip")
}

func filesIn(t *testing.T, folder fs.FS) (names []string) {
	testkit.Check(t, fs.WalkDir(folder, ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() && !strings.HasPrefix(name, ledger.FileName+"-") {
			names = append(names, name)
		}
		return err
	}))
	return names
}

// onFullDisk makes every write past half the job's size fail, while it runs an action.
func onFullDisk(t *testing.T, action func() error) error {
	var limit unix.Rlimit
	testkit.Check(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &limit))
	testkit.Check(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: jobBytes / 2, Max: limit.Max}))
	defer func() { testkit.Check(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &limit)) }()
	return action()
}

func TestABackupLeavesOutKeysCachesAndUnfinishedFiles(t *testing.T) {
	dir, archive := newCell(t)
	for _, name := range []string{config.LastGoodName, "cache/history.db", "jobs/b.upload", "jobs/c.upload.part1", replacedPrefix + "x/ledger.db"} {
		put(t, dir, name, []byte("x"))
	}
	testkit.Check(t, Write("cell", dir, archive))
	z, err := zip.OpenReader(archive)
	testkit.Check(t, err)
	defer z.Close()
	if got := filesIn(t, z); !slices.Equal(got, []string{manifestName, "calibration/1.json", "jobs/a", ledger.FileName}) {
		t.Error(got)
	}
}

func TestABackupOnAFullDiskLeavesNoFile(t *testing.T) {
	dir, archive := newCell(t)
	err := onFullDisk(t, func() error { return Write("cell", dir, archive) })
	if left, _ := os.ReadDir(filepath.Dir(archive)); !errors.Is(err, unix.EFBIG) || len(left) > 0 {
		t.Errorf("got %v, and %v is left", err, left)
	}
	testkit.Check(t, Write("cell", dir, archive))
}

func TestARestoreOnAFullDiskChangesNothing(t *testing.T) {
	dir, archive := newCell(t)
	testkit.Check(t, Write("cell", dir, archive))
	before := filesIn(t, os.DirFS(dir))
	err := onFullDisk(t, func() error { return Stage("cell", dir, archive, time.Now()) })
	if after := filesIn(t, os.DirFS(dir)); !errors.Is(err, unix.EFBIG) || Pending(dir) || !slices.Equal(before, after) {
		t.Errorf("got %v, and the folder holds %v", err, after)
	}
}

func TestARestoreThatIsCutShortIsFinishedByTheNextStart(t *testing.T) {
	dir, archive := newCell(t)
	testkit.Check(t, Write("cell", dir, archive))
	for range 4 {
		addEvent(t, dir)
	}
	put(t, dir, "calibration/1.json", []byte("later"))
	testkit.Check(t, Stage("cell", dir, archive, time.Now()))

	agent, err := ledger.Lock(dir)
	testkit.Check(t, err)
	if _, err := Apply(dir); !errors.Is(err, ledger.ErrLocked) {
		t.Errorf("beside a running agent: %v", err)
	}
	testkit.Check(t, agent.Close())

	// A folder in the way of the old ledger stops it after the other files have moved.
	replaced := filepath.Join(dir, replacedPrefix+strings.TrimPrefix(staged(dir), readyPrefix))
	put(t, replaced, ledger.FileName+"/obstacle", nil)
	if _, err := Apply(dir); err == nil || !Pending(dir) {
		t.Fatalf("got %v", err)
	}
	testkit.Check(t, os.RemoveAll(filepath.Join(replaced, ledger.FileName)))
	if got, err := Apply(dir); got != replaced || Pending(dir) {
		t.Fatalf("got %q, %v", got, err)
	}
	// The restored ledger has the saved event and the one that marks the restore.
	for folder, want := range map[string]struct {
		calibration string
		next        uint64
	}{dir: {"saved", 3}, replaced: {"later", 6}} {
		calibration, _ := os.ReadFile(filepath.Join(folder, "calibration/1.json"))
		if next := addEvent(t, folder); string(calibration) != want.calibration || next != want.next {
			t.Errorf("%s has calibration %q and goes on with event %d", folder, calibration, next)
		}
	}
}

func TestAnArchiveThatCannotBeTrustedIsRefusedWhole(t *testing.T) {
	const sound = `{"version":2,"cell":"cell"}`
	for want, members := range map[string][]string{
		"format version 3 and this program knows 2": {manifestName, `{"version":3,"cell":"cell"}`, ledger.FileName, ""},
		`of cell "other"`:           {manifestName, `{"version":2,"cell":"other"}`, ledger.FileName, ""},
		"not a file that lastgram":  {manifestName, sound},
		"outside the cell's folder": {manifestName, sound, ledger.FileName, "", "../escaped", ""},
		"is damaged":                {manifestName, sound, ledger.FileName, strings.Repeat("noise", 1000)},
	} {
		var data bytes.Buffer
		z := zip.NewWriter(&data)
		for member := range slices.Chunk(members, 2) {
			w, err := z.Create(member[0])
			testkit.Check(t, err)
			_, err = w.Write([]byte(member[1]))
			testkit.Check(t, err)
		}
		testkit.Check(t, z.Close())
		root := t.TempDir()
		put(t, root, "cell.zip", data.Bytes())
		err := Stage("cell", filepath.Join(root, "data"), filepath.Join(root, "cell.zip"), time.Now())
		if left := filesIn(t, os.DirFS(root)); err == nil || !strings.Contains(err.Error(), want) || len(left) != 1 {
			t.Errorf("got %v, want %q; %v is left", err, want, left)
		}
	}
}
