package store

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

var (
	began = time.Date(2025, 11, 20, 9, 0, 0, 0, time.UTC)
	now   = time.Date(2030, 6, 15, 12, 0, 0, 0, time.UTC)
)

// testStore is a store, and the test that any error of it ends.
type testStore struct {
	*Store
	t   testing.TB
	dir string
}

func open(t testing.TB, dir string) *testStore {
	s, err := Open(dir, time.UTC)
	testkit.Check(t, err)
	b := &testStore{s, t, dir}
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func (b *testStore) reopen() {
	testkit.Check(b.t, b.Close())
	b.Store = open(b.t, b.dir).Store
}

func (b *testStore) write(messages ...Message) {
	b.t.Helper()
	_, err := b.Write(messages)
	testkit.Check(b.t, err)
}

func (b *testStore) summary(f Filter) *Summary {
	b.t.Helper()
	sum, err := b.Summary(f, now)
	testkit.Check(b.t, err)
	return sum
}

func (b *testStore) counts() Counts {
	c, err := b.Counts()
	testkit.Check(b.t, err)
	return c
}

func (b *testStore) cell(name string) *Cell {
	cells, err := b.Cells(now)
	testkit.Check(b.t, err)
	for _, c := range cells {
		if c.Cell == name {
			return c
		}
	}
	b.t.Fatalf("there is no cell %s", name)
	return nil
}

func (b *testStore) swaps(f Filter) (all []Swap) {
	for after := (Cursor{}); ; {
		page, err := b.Swaps(f, after, 7)
		testkit.Check(b.t, err)
		if all, after = append(all, page.Swaps...), page.Next; after == (Cursor{}) {
			return all
		}
	}
}

func (b *testStore) wantTotals(f Filter, events []api.Event) {
	b.t.Helper()
	want(b.t, fmt.Sprintf("the totals of %+v", f), totalsOf(b.summary(f).Figures), sample.Totals(events))
}

func totalsOf(f Figures) api.Totals {
	return api.Totals{Jobs: int(f.Jobs), FailedJobs: int(f.FailedJobs), Swaps: int(f.Swaps), UsedG: f.UsedG, FailedG: f.FailedG, WasteG: f.WasteG}
}

func want[T any](t testing.TB, what string, got, wanted T) {
	t.Helper()
	a, _ := json.Marshal(got)
	b, _ := json.Marshal(wanted)
	if string(a) != string(b) {
		t.Fatalf("%s: got\n%s, want\n%s", what, a, b)
	}
}

func sent(events []api.Event) []Message {
	messages := make([]Message, len(events))
	for i, e := range events {
		messages[i] = Message{Cell: e.Cell, Kind: mqtt.EventTopic, Payload: sample.JSON(e), At: now}
	}
	return messages
}

func raw(kind mqtt.Kind, payload string) Message {
	return Message{Cell: "a", Kind: kind, Payload: []byte(payload), At: now}
}

// discard has only the fields that other programs are asked for.
func discard(ledger string, seq int, at time.Time, wasteG float64) Message {
	return raw(mqtt.EventTopic, fmt.Sprintf(`{"v":1,"cell":"a","ledger":%q,"seq":%d,"time":%q,"type":"reel_discarded","waste_g":%v}`,
		ledger, seq, at.Format(time.RFC3339), wasteG))
}

func stateAt(ledger string, seq int, clock time.Time) Message {
	return raw(mqtt.StateTopic, fmt.Sprintf(`{"v":1,"cell":"a","ledger":%q,"seq":%d,"time":%q}`, ledger, seq, clock.Format(time.RFC3339)))
}
