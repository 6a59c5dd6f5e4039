package store

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

// numbered makes events the ledger L of cell a, a day apart.
func numbered(events ...api.Event) []api.Event {
	for i := range events {
		e := &events[i]
		e.V, e.Cell = 1, "a"
		e.Ledger, e.Seq = "L", uint64(i+1)
		e.Time = began.Add(time.Duration(i) * 24 * time.Hour)
	}
	return events
}

func shuffled(messages []Message, random *rand.Rand) []Message {
	messages = slices.Clone(messages)
	random.Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })
	return messages
}

func TestAnInheritedDiscardIsUndoneOnceThoughBothLedgersUndoIt(t *testing.T) {
	t.Parallel()
	first := numbered(
		api.Event{Type: api.PoolConfigured, Pool: sample.Pool, Setup: &api.PoolSetup{ReelG: 1000, Slots: 1}},
		api.Event{Type: api.ReelDiscarded, Pool: sample.Pool, WasteG: new(500.0)},
		api.Event{Type: api.ReelDiscarded, Pool: sample.Pool, WasteG: new(300.0)},
		api.Event{Type: api.ReelRestored, Undoes: 2})
	second := restored(first[:3], "second") // it throws away 77 g of its own
	for _, undone := range []uint64{2, 3} {
		second = append(second, api.Event{V: 1, Cell: "a", Ledger: "second", Seq: uint64(len(second) + 1), Time: began, Type: api.ReelRestored, Undoes: undone})
	}
	for seed := range uint64(12) {
		s := open(t, t.TempDir())
		s.write(shuffled(sent(slices.Concat(first, second)), rand.New(rand.NewPCG(seed, 0)))...)
		sum := s.summary(Filter{})
		want(t, "the waste, that compared, and the log", []float64{sum.WasteG, sum.Estimate.WasteG, float64(len(s.swaps(Filter{})))}, []float64{77, 77, 1})
	}
}

func TestABadPartMovesItsGramsToTheFailedPrintsOfItsOwnDay(t *testing.T) {
	t.Parallel()
	uses := []api.Use{{Pool: "red", Grams: 100}}
	events := numbered(api.Event{Type: api.JobFinished, Uses: uses}, api.Event{Type: api.JobMarkedBad, Uses: uses, Undoes: 1})
	for range 2 {
		s := open(t, t.TempDir())
		s.write(sent(events)...)
		want(t, "the first day", totalsOf(s.summary(Filter{To: DayOf(began), Pool: "red"}).Figures), api.Totals{FailedJobs: 1, FailedG: 100})
		want(t, "all days", totalsOf(s.summary(Filter{}).Figures), api.Totals{FailedJobs: 1, FailedG: 100})
		slices.Reverse(events)
	}
}

func TestAnUndoThatNamesTheWrongEventChangesNothing(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	s.write(sent(numbered(
		api.Event{Type: api.JobFinished, Uses: []api.Use{{Grams: 100}}},
		api.Event{Type: api.ReelRestored, Undoes: 1}, api.Event{Type: api.ReelRestored}, api.Event{Type: api.ReelRestored, Undoes: 5},
		api.Event{Type: api.ReelDiscarded, WasteG: new(20.0)},
		api.Event{Type: api.JobMarkedBad, Undoes: 5}, api.Event{Type: api.EntryUndone, Undoes: 5}))...)
	want(t, "the totals", totalsOf(s.summary(Filter{}).Figures), api.Totals{Jobs: 1, UsedG: 100, Swaps: 1, WasteG: 20})
}

func TestChangesAndWaitsLeaveOutOthersPrintsAndTheFirstReleases(t *testing.T) {
	t.Parallel()
	s, red := open(t, t.TempDir()), []api.Use{{Pool: "red"}}
	s.write(sent(numbered(
		api.Event{Type: api.JobStarted, Uses: red},
		api.Event{Type: api.JobStarted, Uses: red, Attempt: "a", Foreign: true},
		api.Event{Type: api.JobStarted, Uses: red, Attempt: "b"},
		api.Event{Type: api.JobStarted, Uses: []api.Use{{Pool: "red"}, {Pool: "blue"}}, Attempt: "c", WaitedS: 600, Changes: 2},
		api.Event{Type: api.SlotClosed, Pool: "blue", Changes: 1}))...)
	sum := s.summary(Filter{})
	want(t, "changes, starts, changes per job and wait", []float64{float64(sum.ReelChanges), float64(sum.StartedJobs), *sum.ChangesPerJob, *sum.MeanWaitS}, []float64{3, 2, 1.5, 300})
	want(t, "the wait under the first release", s.summary(Filter{To: DayOf(began)}).MeanWaitS, nil)
}

func TestARenamedPoolsReelsFollowIt(t *testing.T) {
	t.Parallel()
	events := sample.New("a", 1, began).Take(600)
	unchanged := open(t, t.TempDir())
	unchanged.write(sent(events)...)

	renamed := sample.New("a", 1, began).Take(600)
	at := 300 + slices.IndexFunc(renamed[300:], func(e api.Event) bool { return e.Type == api.JobSubmitted })
	renamed[at].Type, renamed[at].From = api.PoolRenamed, sample.Pool
	for i := at; i < len(renamed); i++ {
		renamed[i].Pool = "ivory"
		for j := range renamed[i].Uses {
			renamed[i].Uses[j].Pool = "ivory"
		}
	}
	s := open(t, t.TempDir())
	s.write(sent(renamed)...)
	want(t, "the estimate", s.summary(Filter{}).Estimate, unchanged.summary(Filter{}).Estimate)
	s.wantTotals(Filter{Pool: "ivory"}, renamed[at:])
}
