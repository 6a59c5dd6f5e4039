package shortlist_test

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy/internal/shortlist"
)

func TestAListKeepsTheCheapestOfEachOfTheCheapestKeys(t *testing.T) {
	type entry = shortlist.Entry[int]
	r := rand.New(rand.NewPCG(1, 2))
	var list shortlist.List[int]
	for range 200 {
		width := 1 + r.IntN(8)
		list.Reset(width)
		cheapest := map[uint64]entry{}
		for i := range r.IntN(40) {
			e := entry{Key: r.Uint64N(12), GuessG: r.Float64(), Item: i}
			if e.GuessG < list.LimitG() {
				list.Add(&e)
			}
			if old, seen := cheapest[e.Key]; !seen || e.GuessG < old.GuessG {
				cheapest[e.Key] = e
			}
		}
		want := slices.SortedFunc(maps.Values(cheapest), func(a, b entry) int { return cmp.Compare(a.GuessG, b.GuessG) })
		if want = want[:min(len(want), width)]; !slices.Equal(list.Entries, want) {
			t.Fatalf("got %v, want %v", list.Entries, want)
		}
	}
}
