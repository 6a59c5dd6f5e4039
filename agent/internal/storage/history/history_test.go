package history_test

import (
	"database/sql"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

// cell is a real ledger and its history.
type cell struct {
	*history.History
	t      testing.TB
	dir    string
	ledger *ledger.Ledger
	seq    uint64
}

func newCell(t testing.TB) *cell {
	t.Helper()
	c := &cell{t: t, dir: t.TempDir()}
	var err error
	c.ledger, err = ledger.Open(c.dir)
	testkit.Check(t, err)
	c.History = history.New(c.dir, c.ledger)
	t.Cleanup(func() { testkit.Check(t, errors.Join(c.Close(), c.ledger.Close())) })
	return c
}

// add appends events a minute apart, and returns the number of the last.
func (c *cell) add(events ...api.Event) uint64 {
	c.t.Helper()
	for i := range events {
		c.seq++
		events[i].Seq = c.seq
		events[i].Time = morning.Add(time.Duration(c.seq) * time.Minute)
	}
	testkit.Check(c.t, c.ledger.Append(events))
	return c.seq
}

// addSample appends so many made-up jobs.
func (c *cell) addSample(jobs int) []api.Event {
	made := sample.New("bench", 7, morning)
	var events []api.Event
	for range jobs {
		events = append(events, made.Next())
		events = append(events, made.Rest()...)
	}
	c.add(events...)
	return events
}

func (c *cell) catchUp() {
	c.t.Helper()
	_, err := c.CatchUp(c.t.Context())
	testkit.Check(c.t, err)
}

func (c *cell) jobs(query api.HistoryQuery) api.JobHistory {
	c.t.Helper()
	c.catchUp()
	page, err := c.Jobs(c.t.Context(), query, nil)
	testkit.Check(c.t, err)
	return page
}

func (c *cell) found(search string) (ids []int) {
	c.t.Helper()
	for _, job := range c.jobs(api.HistoryQuery{Search: search}).Jobs {
		ids = append(ids, job.ID)
	}
	return ids
}

func (c *cell) reel(id int) api.ReelRecord {
	c.t.Helper()
	c.catchUp()
	reel, err := c.Reel(c.t.Context(), id)
	testkit.Check(c.t, err)
	return reel
}

func loaded(reel int, grams float64) api.Event {
	return api.Event{Type: api.ReelLoaded, Slot: "1", Pool: "red", Reel: reel, Weight: &api.Weight{Grams: grams}, Filament: &api.Filament{Material: "PETG", Colour: "red"}}
}

func use(reel int, grams float64) []api.Use {
	return []api.Use{{Slot: "1", Pool: "red", Reel: reel, Grams: grams}}
}

func printed(job int, name string, ending api.EventType, uses []api.Use) []api.Event {
	return []api.Event{
		{Type: api.JobSubmitted, Job: job, Order: &api.Order{Name: name}},
		{Type: api.JobStarted, Job: job, Printer: "p1", Uses: uses},
		{Type: ending, Job: job, Printer: "p1", Uses: uses},
	}
}

func TestPagesHoldEveryJobOnceAndReelsAddUpToTheBooks(t *testing.T) {
	t.Parallel()
	c := newCell(t)
	want := sample.Totals(c.addSample(230))
	var ids []int
	for query := (api.HistoryQuery{Search: "part"}); len(ids) == 0 || query.Before != 0; {
		page := c.jobs(query)
		for _, job := range page.Jobs {
			ids = append(ids, job.ID)
		}
		query.Before = page.Next
	}
	slices.Reverse(ids)
	if len(slices.Compact(ids)) != 230 || !slices.IsSorted(ids) {
		t.Errorf("the pages hold %v", ids)
	}
	page, err := c.Reels(t.Context(), api.HistoryQuery{Limit: 500})
	testkit.Check(t, err)
	var got api.Totals
	for _, reel := range page.Reels {
		got.UsedG += reel.UsedG
		got.FailedG += reel.FailedG
		got.WasteG += reel.WasteG
		if reel.Filament != "white PLA" || reel.Place == api.PlaceDiscarded && reel.RemainingG != 0 {
			t.Errorf("%+v", reel)
		}
	}
	if math.Abs(got.UsedG-want.UsedG)+math.Abs(got.FailedG-want.FailedG)+math.Abs(got.WasteG-want.WasteG) > 0.01 {
		t.Errorf("the reels add up to %+v, and the books to %+v", got, want)
	}
}

func TestAJobHasItsTimesAndIsListedWhenItEnds(t *testing.T) {
	t.Parallel()
	c := newCell(t)
	c.add(api.Event{Type: api.FilamentSet, Pool: "red", Spec: &api.FilamentSpec{Material: "PETG", Colour: "red"}})
	lid := printed(1, "lid", api.JobFinished, use(1, 40))
	c.add(lid[0], lid[1])
	c.add(api.Event{Type: api.JobSubmitted, Job: 2, Order: &api.Order{Name: "hook"}}, api.Event{Type: api.JobCancelled, Job: 2})
	if got := c.found(""); !slices.Equal(got, []int{2}) {
		t.Errorf("while job 1 prints, the list holds %v", got)
	}
	c.add(lid[2])
	want := api.JobRecord{
		ID: 1, Name: "lid", Outcome: api.OutcomeFinished, Printer: "p1", Filament: "red PETG", Uses: use(1, 40),
		Submitted: morning.Add(2 * time.Minute), Started: morning.Add(3 * time.Minute), Ended: morning.Add(6 * time.Minute),
	}
	if got := c.jobs(api.HistoryQuery{}).Jobs[0]; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestASearchFindsBeginningsOfWordsAndIsOnlyEverText(t *testing.T) {
	t.Parallel()
	c := newCell(t)
	for i, name := range []string{"Würfel_0.2mm_PLA.gcode", `say "hi" OR NOT'); DROP TABLE jobs;--`, "WallBracket-v2", "支架模型.gcode"} {
		c.add(printed(i+1, name, api.JobFinished, use(1, 5))...)
	}
	c.add(printed(12, "bracket-v3", api.JobFailed, use(1, 5))...)
	for search, want := range map[string][]int{
		"WURF": {1}, "0.2mm": {1}, "brack": {12, 3}, "wallb": {3}, "Wu\u0308rfel": {1}, "bracket failed": {12}, "v2": {3}, "p1 bracket": {12, 3}, "模型": {4},
		"#3": {3}, "12": {12}, "#99": nil, `"hi" OR`: {2}, "bracket OR Würfel": nil, "'); drop": {2}, "words:x*": nil,
		strings.Repeat("x", 5000): nil, "\x00\xff\"": {12, 4, 3, 2, 1},
	} {
		if got := c.found(search); !slices.Equal(got, want) {
			t.Errorf("%.20q finds %v, want %v", search, got, want)
		}
	}
}

func TestAReelTellsWhereEachGramWent(t *testing.T) {
	t.Parallel()
	c := newCell(t)
	c.add(loaded(1, 1000))
	c.add(printed(1, "good", api.JobFinished, use(1, 300))...)
	c.add(api.Event{Type: api.ReelWeighed, Reel: 1, Job: 1, CorrectionG: 3.9}, api.Event{Type: api.ReelWeighed, Reel: 1, CorrectionG: 0.1})
	c.add(printed(2, "warped", api.JobFinished, use(1, 200))...)
	c.add(api.Event{Type: api.JobMarkedBad, Job: 2, Uses: use(1, 200)})
	// The third job fails after its reel was changed in a pause.
	first := []api.Use{{Slot: "1", Reel: 1, Grams: 450, Earlier: true}}
	long := printed(3, "long", api.JobFailed, slices.Concat(first, use(2, 20)))
	c.add(long[0], long[1], api.Event{Type: api.SlotOpened, Job: 3, Slot: "1", Uses: use(1, 450)})
	c.add(api.Event{Type: api.ReelRemoved, Reel: 1}, api.Event{Type: api.ReelDiscarded, Reel: 1, WasteG: new(46.0)}, loaded(2, 500), long[2])

	reel := c.reel(1)
	sums := []float64{reel.LoadedG, reel.UsedG, reel.FailedG, reel.CorrectionsG, reel.WasteG, reel.RemainingG}
	if !slices.Equal(sums, []float64{1000, 300, 650, 4, 46, 0}) || reel.Jobs != 3 || reel.Place != api.PlaceDiscarded {
		t.Errorf("%+v", reel)
	}
	var lines []string
	for _, entry := range reel.Entries {
		lines = append(lines, strings.TrimSpace(string(entry.Kind)+" "+entry.JobName))
	}
	if want := "added, printed good, corrected good, failed warped, failed long, shelved, discarded"; strings.Join(lines, ", ") != want {
		t.Errorf("entries %q, want %s", lines, want)
	}
	if got := c.found("bad"); !slices.Equal(got, []int{2}) {
		t.Errorf("the bad parts are %v", got)
	}
	if got := c.jobs(api.HistoryQuery{}).Jobs[0].Uses; len(got) != 2 || got[0].Grams != 450 || got[1].Grams != 20 {
		t.Errorf("the long job used %+v", got)
	}
}

func TestWhatIsUndoneLeavesNoTrace(t *testing.T) {
	t.Parallel()
	c := newCell(t)
	c.add(loaded(1, 80), api.Event{Type: api.ReelRemoved, Reel: 1})
	before := c.reel(1)
	discard := c.add(api.Event{Type: api.ReelDiscarded, Reel: 1, WasteG: new(80.0)})
	load := c.add(loaded(2, 1000))
	c.reel(2)
	c.add(api.Event{Type: api.ReelUnloaded, Reel: 2, Undoes: load}, api.Event{Type: api.ReelRestored, Reel: 1, Undoes: discard, WasteG: new(80.0)})
	if after := c.reel(1); !reflect.DeepEqual(after, before) {
		t.Errorf("got  %+v\nwant %+v", after, before)
	}
	for _, search := range []string{"", "petg"} {
		page, err := c.Reels(t.Context(), api.HistoryQuery{Search: search})
		if err != nil || len(page.Reels) != 1 {
			t.Errorf("%q finds %+v, %v", search, page, err)
		}
	}
	c.add(api.Event{Type: api.ReelGone, Reel: 1, GoneG: new(80.0), CorrectionG: 80})
	if gone := c.reel(1); gone.GoneG != 80 || gone.WasteG != 0 || gone.RemainingG != 0 || gone.Place != api.PlaceGone {
		t.Errorf("%+v", gone)
	}
}

func TestACopyThatCannotBeUsedIsBuiltAgain(t *testing.T) {
	t.Parallel()
	run := func(statement string) func(string) error {
		return func(path string) error {
			db, err := sql.Open("sqlite", path)
			testkit.Check(t, err)
			_, err = db.Exec("DELETE FROM jobs; " + statement)
			return errors.Join(err, db.Close())
		}
	}
	c := newCell(t)
	c.addSample(30)
	want := c.jobs(api.HistoryQuery{})
	for what, spoil := range map[string]func(path string) error{
		"missing":             os.Remove,
		"not a database":      func(path string) error { return os.WriteFile(path, []byte(strings.Repeat("junk", 5000)), 0o600) },
		"cut short":           func(path string) error { return os.Truncate(path, 9000) },
		"of a newer version":  run("PRAGMA user_version = 99"),
		"of another ledger":   run("UPDATE progress SET ledger = 'other'"),
		"ahead of its ledger": run("UPDATE progress SET seq = seq + 1"),
	} {
		testkit.Check(t, c.Close())
		testkit.Check(t, spoil(filepath.Join(c.dir, "cache", "history.db")))
		if got := c.jobs(api.HistoryQuery{}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %d jobs", what, len(got.Jobs))
		}
	}
}

func FuzzNoSearchFails(f *testing.F) {
	for _, seed := range []string{"part-7 failed", `"*^:(NEAR`, "#1", "é 支 ๆ"} {
		f.Add(seed)
	}
	c := newCell(f)
	c.addSample(3)
	f.Fuzz(func(t *testing.T, search string) {
		_, err := c.Jobs(t.Context(), api.HistoryQuery{Search: search}, nil)
		testkit.Check(t, err)
	})
}
