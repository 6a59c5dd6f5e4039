package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

func within(events []api.Event, f Filter) []api.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e api.Event) bool {
		return DayOf(e.Time) < f.From || f.To != 0 && DayOf(e.Time) > f.To || f.Cell != "" && e.Cell != f.Cell
	})
}

func TestEveryFilterAgreesWithAddingUpTheEvents(t *testing.T) {
	t.Parallel()
	a, b := sample.New("a", 1, began), sample.New("b", 2, began.AddDate(0, 5, 0))
	a.JobEvery, b.JobEvery = 90*time.Hour, 20*time.Hour
	events, s := slices.Concat(a.Take(1500), b.Take(800)), open(t, t.TempDir())
	s.write(sent(events)...)
	random := rand.New(rand.NewPCG(1, 1))
	for range 80 {
		from := DayOf(began).plus(random.IntN(900) - 30)
		to := from.plus(random.IntN([]int{5, 70, 200, 900}[random.IntN(4)]))
		f := Filter{
			From: []Day{from, from, from - from%100 + 1, 0}[random.IntN(4)], To: []Day{to, to, to.endOfMonth(), to.endOfYear(), 0}[random.IntN(5)],
			Cell: []string{"", "a", "b", "none"}[random.IntN(4)], Pool: []string{"", sample.Pool}[random.IntN(2)],
		}
		chosen, sum := within(events, f), s.summary(f)
		want(t, "the totals", totalsOf(sum.Figures), sample.Totals(chosen))
		periods := sum.Series
		if sum.Trend != nil {
			periods = append(periods, sum.Trend.Before, sum.Trend.Recent)
		}
		for _, p := range periods {
			want(t, "a period", totalsOf(p.Figures), sample.Totals(within(chosen, Filter{From: p.From, To: p.To})))
		}
		for _, c := range sum.Cells {
			want(t, "a cell", totalsOf(c.Figures), sample.Totals(within(chosen, Filter{Cell: c.Cell})))
		}
		var inSeries, inSizes int64
		for _, p := range sum.Series {
			inSeries += p.Swaps
		}
		for _, size := range sum.Leftovers {
			inSizes += size.Swaps
		}
		swaps := s.swaps(f)
		want(t, "the swaps of the chart, the sizes and the log", []int64{inSeries, inSizes, int64(len(swaps))}, []int64{sum.Swaps, sum.Swaps, sum.Swaps})
		if !slices.IsSortedFunc(swaps, func(x, y Swap) int { return y.Time.Compare(x.Time) }) {
			t.Fatal("the log is not newest first")
		}
		if sum.Swaps > 0 && math.Abs(sum.Cost.Waste-sum.WasteG/1000*sample.PricePerKg) > 1e-5 {
			t.Fatalf("%v g cost %v", sum.WasteG, sum.Cost.Waste)
		}
	}
}

func TestAJobOfTwoPoolsIsOneJobAndOnlyPricedPoolsCost(t *testing.T) {
	t.Parallel()
	events := []api.Event{
		{Type: api.PoolConfigured, Pool: "red", Setup: &api.PoolSetup{Material: "PLA", Colour: "red"}},
		{Type: api.JobFinished, Uses: []api.Use{{Pool: "red", Grams: 100}, {Pool: "red", Grams: 50}, {Pool: "blue", Grams: 200}}},
		{Type: api.JobFailed, Uses: []api.Use{{Pool: "red", Grams: 20}}},
		{Type: api.ReelWeighed, Pool: "red", Uses: []api.Use{{Pool: "red", Grams: 5}}},
		{Type: api.ReelDiscarded, Pool: "red", WasteG: new(25.0)},
		{Type: api.ReelDiscarded, Pool: "blue", WasteG: new(100.0)},
		{Type: api.PoolConfigured, Pool: "red", Setup: &api.PoolSetup{Material: "PLA", Colour: "red", PricePerKg: 40}},
	}
	for i := range events {
		events[i].V, events[i].Cell, events[i].Ledger, events[i].Seq, events[i].Time = 1, "a", "L", uint64(i+1), began
	}
	slices.Reverse(events)
	s := open(t, t.TempDir())
	s.write(sent(events)...)
	sum := s.summary(Filter{})
	want(t, "all pools", sum.Figures, Figures{
		WasteG: 125, Swaps: 2, Jobs: 1, UsedG: 350, FailedJobs: 1, FailedG: 25, WastePerJobG: new(125.0), WasteShare: new(0.25), Cost: &Cost{Waste: 1, Failed: 1, PricedWasteG: 25},
	})
	want(t, "the sizes", sum.Leftovers[2:5], []Size{{25, 50, 1}, {50, 100, 0}, {100, 200, 1}})
	want(t, "the red pool", sum.Pools[1], PoolFigures{Filament{"red", "PLA", "red"}, s.summary(Filter{Pool: "red"}).Figures})
	want(t, "its totals", totalsOf(sum.Pools[1].Figures), api.Totals{Jobs: 1, FailedJobs: 1, Swaps: 1, UsedG: 150, FailedG: 25, WasteG: 25})
	want(t, "its swaps", len(s.swaps(Filter{Cell: "a", Pool: "red"})), 1)
}

func TestDaysAreCutInTheMonitorsZone(t *testing.T) {
	t.Parallel()
	s, err := Open(t.TempDir(), time.FixedZone("", -10*3600))
	testkit.Check(t, err)
	defer s.Close()
	b := &testStore{Store: s, t: t}
	b.write(discard("L", 1, began, 5), raw(mqtt.StatusTopic, "online"))
	want(t, "the day", b.summary(Filter{}).From, 20251119)
	want(t, "the time", b.swaps(Filter{To: 20251119})[0].Time.Format(time.RFC3339), "2025-11-19T23:00:00-10:00")
}

func TestATrendIsClearOnlyBeyondChance(t *testing.T) {
	t.Parallel()
	const cells = 40
	s, clearly := open(t, t.TempDir()), map[bool]int{}
	for i := range cells {
		c, falling := sample.New(fmt.Sprint(i), uint64(i), began), i%4 == 0
		events := c.Take(4000)
		for _, e := range events[2000:] {
			if falling && e.WasteG != nil {
				*e.WasteG /= 3
			}
		}
		events = slices.DeleteFunc(events, func(e api.Event) bool { return e.Type != api.JobFinished && e.Type != api.ReelDiscarded })
		s.write(sent(events)...)
		if trend := s.summary(Filter{Cell: c.Name}).Trend; trend.Clear && (!falling || *trend.Change < -0.4) {
			clearly[falling]++
		}
	}
	if clearly[true] != cells/4 || clearly[false] > cells/10 {
		t.Errorf("the trend is clear in %d of %d falling cells, and in %d of the steady ones", clearly[true], cells/4, clearly[false])
	}
	want(t, "the change in a week", s.summary(Filter{Cell: "0", To: DayOf(began).plus(6)}).Trend.Change, nil)
}
