package monitor

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

// askedAt lists the seconds, of the first 200, in which a changing gap is asked for.
func askedAt(gap func(second int) store.Gap) (seconds []int) {
	var a replayScheduler
	for second := range 200 {
		if len(a.ask([]store.Gap{gap(second)}, time.Unix(int64(second), 0))) > 0 {
			seconds = append(seconds, second)
		}
	}
	return seconds
}

func TestAskingBacksOffAndLeavesAClosingGapAlone(t *testing.T) {
	hole := func(from int) []store.Hole { return []store.Hole{{From: uint64(from), To: 9000}} }
	for name, c := range map[string]struct {
		gap  func(second int) store.Gap
		want []int
	}{
		"silent":   {func(int) store.Gap { return store.Gap{Holes: hole(5), Likely: true} }, []int{1, 3, 7, 15, 31, 61, 91, 121, 151, 181}},
		"offline":  {func(int) store.Gap { return store.Gap{Holes: hole(5)} }, []int{1, 3, 7, 15, 31, 63, 127}},
		"returned": {func(s int) store.Gap { return store.Gap{Holes: hole(5), Returns: s / 195} }, []int{1, 3, 7, 15, 31, 63, 127, 196, 198}},
		"closing":  {func(s int) store.Gap { return store.Gap{Holes: hole(1 + min(s, 197))} }, []int{198}},
	} {
		if got := askedAt(c.gap); !slices.Equal(got, c.want) {
			t.Errorf("%s: asked at %v, want %v", name, got, c.want)
		}
	}
}

func TestFewCellsReplayAtOnceAndEachGetsItsTurn(t *testing.T) {
	gaps := make([]store.Gap, 60)
	for i := range gaps {
		gaps[i] = store.Gap{Cell: fmt.Sprint(i), Holes: []store.Hole{{From: 1, To: 9000}}, Likely: true}
	}
	var a replayScheduler
	asked := map[string]bool{}
	for second := range 11 {
		requests := a.ask(gaps, time.Unix(int64(second), 0))
		if len(requests)*pageEvents > 1000 {
			t.Fatalf("%d cells were asked at once", len(requests))
		}
		for _, r := range requests {
			asked[r.cell] = true
		}
	}
	if len(asked) != len(gaps) {
		t.Errorf("%d of %d cells were asked", len(asked), len(gaps))
	}
}
