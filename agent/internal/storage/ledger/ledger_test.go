package ledger

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func open(t *testing.T, dir string) *Ledger {
	t.Helper()
	l, err := Open(dir)
	testkit.Check(t, err)
	t.Cleanup(func() { _ = l.Close() }) // some tests have closed it already
	return l
}

// events are numbered from first to last, and about 1 kB each.
func events(first, last uint64) (all []api.Event) {
	for seq := first; seq <= last; seq++ {
		all = append(all, api.Event{V: api.EventVersion, Seq: seq, Type: api.LedgerRestored, Cell: strings.Repeat("c", 1000)})
	}
	return all
}

func wantEvents(t *testing.T, l *Ledger, want uint64) {
	t.Helper()
	var count uint64
	testkit.Check(t, l.Each(1, func(*api.Event) { count++ }))
	if last, err := l.Last(); count != want || last != want || err != nil {
		t.Fatalf("%d events up to number %d (%v), want %d", count, last, err, want)
	}
}

// run sends SQL past the ledger's own methods.
func run(t *testing.T, l *Ledger, statement string) {
	t.Helper()
	_, err := l.writer.Exec(statement)
	testkit.Check(t, err)
}

func versionOf(t *testing.T, l *Ledger) int {
	t.Helper()
	version, err := format().Identify(l.reader)
	testkit.Check(t, err)
	return version
}

// firstRelease is a folder with the ledger that the first release's demo left after three jobs. Never make it anew.
func firstRelease(t *testing.T) string {
	packed, err := os.ReadFile("testdata/v1.db.gz")
	testkit.Check(t, err)
	z, err := gzip.NewReader(bytes.NewReader(packed))
	testkit.Check(t, err)
	data, err := io.ReadAll(z)
	testkit.Check(t, err)
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, FileName), data, 0o600))
	return dir
}

func TestEventsCursorsAndSnapshotsOutliveARestart(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir)
	testkit.Check(t, errors.Join(l.Append(events(1, pageEvents+5)), l.SetCursor("mqtt", 7), l.SaveSnapshot(3, []byte("books")),
		l.SaveNamedSnapshot("tuner", 1, []byte("old"), 4), l.SaveNamedSnapshot("tuner", 2, []byte("new"), 9), l.Close()))
	again := open(t, dir)
	wantEvents(t, again, pageEvents+5)
	cursor, _ := again.Cursor("mqtt")
	books, _ := again.Snapshot(3)
	saved, seq, _ := again.NamedSnapshot("tuner", 2)
	if again.ID() != l.ID() || cursor != 7 || string(books) != "books" || string(saved) != "new" || seq != 9 {
		t.Errorf("id %s, cursor %d, books %q, the tuner's %q at %d", again.ID(), cursor, books, saved, seq)
	}
	if saved, seq, err := again.NamedSnapshot("tuner", 1); saved != nil || seq != 0 || err != nil {
		t.Errorf("a snapshot of another version gave %q, %d, %v", saved, seq, err)
	}
}

func TestAnEventIsFoundByItsNumber(t *testing.T) {
	l := open(t, t.TempDir())
	testkit.Check(t, l.Append(events(1, 3)))
	if e, err := l.Event(2); !reflect.DeepEqual(e, events(2, 2)[0]) {
		t.Errorf("event 2 is number %d, %v", e.Seq, err)
	}
	for _, seq := range []uint64{0, 4, 1 << 63} {
		if _, err := l.Event(seq); !errors.Is(err, ErrNoEvent) {
			t.Errorf("event %d: %v", seq, err)
		}
	}
}

func TestABatchThatFailsLeavesNothingAndTheNextOneIsStored(t *testing.T) {
	for name, c := range map[string]struct {
		fault, repair string
		batch         []api.Event
	}{
		"a full disk":       {"PRAGMA max_page_count = 20", "PRAGMA max_page_count = 1000", events(3, 200)},
		"a read-only disk":  {"PRAGMA query_only = 1", "PRAGMA query_only = 0", events(3, 4)},
		"a repeated number": {"SELECT 1", "SELECT 1", append(events(3, 4), events(2, 2)...)},
	} {
		t.Run(name, func(t *testing.T) {
			l := open(t, t.TempDir())
			testkit.Check(t, l.Append(events(1, 2)))
			run(t, l, c.fault)
			if l.Append(c.batch) == nil {
				t.Fatal("the batch was taken")
			}
			wantEvents(t, l, 2)
			run(t, l, c.repair)
			testkit.Check(t, errors.Join(l.Probe(), l.Append(events(3, 200)), l.Verify()))
			wantEvents(t, l, 200)
		})
	}
}

func TestAMissingGarbledOrNewerEventIsNamed(t *testing.T) {
	for edit, want := range map[string]string{
		"DELETE FROM events WHERE seq = 2":                                "is damaged (an event is missing or unreadable: number 2)",
		"UPDATE events SET json = '{' WHERE seq = 2":                      "is damaged (an event is missing or unreadable: number 2)",
		"UPDATE events SET json = json_set(json, '$.v', 9) WHERE seq = 2": "event 2 has version 9: upgrade Lastgram",
	} {
		l := open(t, t.TempDir())
		testkit.Check(t, l.Append(events(1, 3)))
		run(t, l, edit)
		_, lookupErr := l.Event(2)
		for _, err := range []error{l.Verify(), lookupErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v", edit, err)
			}
		}
	}
}

func TestALedgerOfVersion1IsMigratedWholeByItsFirstWrite(t *testing.T) {
	dir := firstRelease(t)
	l := open(t, dir)
	before, err := l.Read(1, 1000)
	testkit.Check(t, err)
	last := uint64(len(before))
	cursor, _ := l.Cursor("mqtt")
	if saved, _, err := l.NamedSnapshot("tuner", 1); saved != nil || err != nil || versionOf(t, l) != 1 || last < 10 || cursor == 0 {
		t.Fatalf("when only read: version %d, %d events, cursor %d, snapshot %q, %v", versionOf(t, l), last, cursor, saved, err)
	}

	run(t, l, "PRAGMA max_page_count = 1")
	if l.Append(events(last+1, last+100)) == nil || versionOf(t, l) != 1 {
		t.Fatalf("on a full disk it became version %d", versionOf(t, l))
	}
	run(t, l, "PRAGMA max_page_count = 1000")
	testkit.Check(t, errors.Join(l.Append(events(last+1, last+1)), l.SaveNamedSnapshot("tuner", 1, []byte("x"), last), l.Close()))

	migrated := open(t, dir)
	wantEvents(t, migrated, last+1)
	after, err := migrated.Read(1, len(before))
	cursorAfter, _ := migrated.Cursor("mqtt")
	if versionOf(t, migrated) != 2 || migrated.ID() != l.ID() || cursorAfter != cursor || !reflect.DeepEqual(after, before) {
		t.Errorf("version %d, id %s, cursor %d, or the old events changed (%v)", versionOf(t, migrated), migrated.ID(), cursorAfter, err)
	}
}

func TestANewerOrForeignFileIsRefusedAndLeftAlone(t *testing.T) {
	for edit, want := range map[string]string{
		"PRAGMA user_version = 3":   "format version 3 and this program knows 2",
		"PRAGMA application_id = 5": "not a Lastgram ledger",
	} {
		dir := t.TempDir()
		l := open(t, dir)
		run(t, l, edit)
		testkit.Check(t, l.Close())
		before, _ := os.ReadFile(l.path)
		_, err := Open(dir)
		_, readErr := OpenReadOnly(dir)
		after, _ := os.ReadFile(l.path)
		if err == nil || readErr == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) || InUse(dir) {
			t.Errorf("%s: %v; %v", edit, err, readErr)
		}
	}
}

func TestOnlyOneAgentHasAFolderButAnyoneMayRead(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, open(t, dir).Append(events(1, 2)))
	if _, err := Open(dir); !errors.Is(err, ErrLocked) || !InUse(dir) {
		t.Errorf("a second agent: %v", err)
	}
	reader, err := OpenReadOnly(dir)
	testkit.Check(t, err)
	defer reader.Close()
	wantEvents(t, reader, 2)
}

func TestANewLedgerIgnoresWhatACrashAndAnOldOneLeft(t *testing.T) {
	old, dir := open(t, t.TempDir()), t.TempDir()
	testkit.Check(t, old.Append(events(1, 5)))
	log, err := os.ReadFile(old.path + "-wal")
	testkit.Check(t, err)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, FileName+"-wal"), log, 0o600))
	testkit.Check(t, os.WriteFile(filepath.Join(dir, FileName+".part"), []byte("half"), 0o600))
	wantEvents(t, open(t, dir), 0)
}
