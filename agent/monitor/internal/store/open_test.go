package store

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// fixture is a stored database. In v1, cell a has 120 events of one ledger less
// numbers 100 to 104, and a restored copy of the first 50. The others are described where they are used.
func fixture(t *testing.T, name string) []byte {
	file, err := os.Open("testdata/" + name + ".db.gz")
	testkit.Check(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	testkit.Check(t, err)
	data, err := io.ReadAll(unzipped)
	testkit.Check(t, err)
	return data
}

func folderWith(t *testing.T, database []byte) string {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, FileName), database, 0o600))
	return dir
}

func TestVersion1OpensAndCarriesOn(t *testing.T) {
	t.Parallel()
	s := open(t, folderWith(t, fixture(t, "v1")))
	sum := s.summary(Filter{})
	want(t, "the totals", totalsOf(sum.Figures), api.Totals{Jobs: 17, Swaps: 3, UsedG: 2778.833, WasteG: 190.274})
	want(t, "the holes", s.Gaps()[0].Holes, []Hole{{100, 104}})
	want(t, "the counts", []int64{sum.Events, s.counts().Stored, s.counts().SetAside[Malformed]}, []int64{117, 167, 1})
	want(t, "the reel", s.cell("a").Slots[0].Grams, 640)
	for seq := 100; seq <= 104; seq++ {
		s.write(discard("0000000000000001", seq, began, 1))
	}
	after := s.summary(Filter{})
	want(t, "swaps and gaps", []int64{after.Swaps, int64(len(s.Gaps()))}, []int64{sum.Swaps + 5, 0})
	if after.Estimate.BestFitWasteG < sum.Estimate.BestFitWasteG || sum.Estimate.BestFitWasteG == 0 {
		t.Errorf("best-fit went from %+v to %+v", sum.Estimate, after.Estimate)
	}
}

// Both databases were sent one ledger with 12 discards, of which 8 were undone, and
// before it a restored copy of its first 56 events. Version 1 counted all 12.
func TestVersion1MigratesToWhatVersion2Counts(t *testing.T) {
	t.Parallel()
	migrated, current := open(t, folderWith(t, fixture(t, "v1-undos"))), open(t, folderWith(t, fixture(t, "v2")))
	for range 2 {
		sum := migrated.summary(Filter{})
		want(t, "the totals", totalsOf(sum.Figures), api.Totals{Jobs: 30, Swaps: 4, UsedG: 5104.717, WasteG: 239.28})
		want(t, "changes, wait and estimate", []float64{float64(sum.ReelChanges), *sum.MeanWaitS, sum.Estimate.WasteG}, []float64{4, 1800, 239.28})
		want(t, "the summary", sum, current.summary(Filter{}))
		want(t, "the log", migrated.swaps(Filter{}), current.swaps(Filter{}))
		migrated.reopen()
	}
}

func TestANewerOrDamagedDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	good := fixture(t, "v1")
	const pageBytes, versionAt, applicationAt = 4096, 60, 68
	patched := func(at int, with []byte) []byte { return slices.Concat(good[:at], with, good[at+len(with):]) }
	for name, c := range map[string]struct {
		data []byte
		says string
	}{
		"newer":     {patched(versionAt, binary.BigEndian.AppendUint32(nil, uint32(format().Version()+1))), "upgrade Lastgram"},
		"foreign":   {patched(applicationAt, []byte("LGLD")), "not a monitor's database"},
		"empty":     {[]byte{}, "damaged"},
		"text":      {bytes.Repeat([]byte("no database\n"), 500), "damaged"},
		"cut short": {good[:len(good)/2], "damaged"},
		"last page": {patched(len(good)-pageBytes, make([]byte, pageBytes)), "damaged"},
		"a ledger":  {bytes.ReplaceAll(good, []byte(`"replayed":`), []byte(`"replayed"?`)), "damaged"},
	} {
		dir := folderWith(t, c.data)
		if _, err := Open(dir, time.UTC); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", name, err, c.says)
		}
		if left, err := os.ReadFile(filepath.Join(dir, FileName)); err != nil || !bytes.Equal(left, c.data) {
			t.Errorf("%s: the file was changed (%v)", name, err)
		}
	}
}

func TestASecondMonitorOnOneFolderIsRefused(t *testing.T) {
	t.Parallel()
	if _, err := Open(open(t, t.TempDir()).dir, time.UTC); err == nil || !strings.Contains(err.Error(), "another Lastgram is using") {
		t.Errorf("got %v", err)
	}
}
