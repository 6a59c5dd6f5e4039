package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
	"github.com/lastgram/lastgram/policy/rules"
)

func TestOrderRepeatsAndRestartsChangeNoFigure(t *testing.T) {
	t.Parallel()
	events := slices.Concat(sample.New("a", 1, began).Take(400), sample.New("b", 2, began).Take(300))
	orderly := open(t, t.TempDir())
	orderly.write(sent(events)...)
	orderly.wantTotals(Filter{}, events)
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		messages := sent(slices.Concat(events, events[100:500]))
		random.Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })
		s := open(t, t.TempDir())
		for part := range slices.Chunk(messages, 100+random.IntN(100)) {
			s.write(part...)
			if random.IntN(3) == 0 {
				s.reopen()
			}
		}
		want(t, "the summary", s.summary(Filter{}), orderly.summary(Filter{}))
		want(t, "stored, missing and repeated", []int64{s.counts().Stored, s.counts().Missing, s.counts().Duplicates}, []int64{700, 0, 400})
		want(t, "the gaps", len(s.Gaps()), 0)
	}
}

func TestAnsweringTheGapsCompletesALedgerWithItsTail(t *testing.T) {
	t.Parallel()
	events, random := sample.New("a", 1, began).Take(600), rand.New(rand.NewPCG(1, 1))
	lossy := func(events []api.Event) []Message {
		return slices.DeleteFunc(sent(events), func(Message) bool { return random.IntN(5) == 0 })
	}
	s := open(t, t.TempDir())
	s.write(append(lossy(events[:500]), stateAt(events[0].Ledger, 600, now))...)
	for round := 0; len(s.Gaps()) > 0; round++ {
		holes := slices.Clone(s.Gaps()[0].Holes)
		if round == 100 || len(holes) > maxHoles {
			t.Fatalf("round %d has the holes %v", round, holes)
		}
		for _, hole := range holes {
			s.write(lossy(events[hole.From-1 : hole.To])...)
		}
	}
	stored, err := s.Events("a", events[0].Ledger, 0, 1000)
	testkit.Check(t, err)
	want(t, "the number of events", len(stored), len(events))
	for i := range events {
		want(t, "an event", string(stored[i]), string(sample.JSON(events[i])))
	}
}

func TestOthersEventsNeedOnlyThePromisedFields(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	event := func(seq int, rest string) Message {
		return raw(mqtt.EventTopic, fmt.Sprintf(` {"v":1,"cell":"a","ledger":"L","seq":%d,%s}`+"\n", seq, rest))
	}
	s.write(discard("L", 1, began, 12.345678),
		event(2, `"time":"2025-11-20T10:00:00+01:00","type":"job_finished"`),
		event(3, `"time":"2025-11-20T09:00:00.123456","type":"nozzle_wiped","waste_g":5,"reel":"blue","uses":3,"label":"x","setup":[],"pool":{}`),
		event(4, `"time":1763629200,"type":"reel_discarded","waste_g":0,"slot":2,"label":null`),
		event(5, `"type":"pool_configured"`), event(6, `"type":"reel_loaded"`), event(7, `"type":"job_failed","uses":[{"grams":1e300},{}]`))
	sum := s.summary(Filter{})
	want(t, "the totals", totalsOf(sum.Figures), api.Totals{Jobs: 1, FailedJobs: 1, Swaps: 2, WasteG: 12.345678})
	want(t, "events, and those without a usable time", []int64{sum.Events, sum.RedatedEvents}, []int64{7, 4})
	if sum.Estimate != nil || sum.Cost != nil || sum.WasteShare != nil {
		t.Errorf("figures were made up: %+v", sum.Figures)
	}
}

func TestBadMessagesAreCountedAndSetAside(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	s.write(discard("L", 1, began, 10))
	good := string(discard("L", 2, began, 10).Payload)
	changed := func(old, text string) Message { return raw(mqtt.EventTopic, strings.Replace(good, old, text, 1)) }
	for reason, messages := range map[Reason][]Message{
		Malformed: {
			changed(good, ""), changed(good, "null"), changed(good, "[1]"), changed("}", ""), changed(`"L"`, "\"\xff\""), changed(`"v":1,`, ""),
			changed(`"a"`, `"b"`), changed(`"L"`, `""`), changed(`"L"`, "7"), changed(`"seq":2`, `"seq":0`), changed(`"seq":2`, `"seq":-2`),
			changed(`"seq":2`, `"seq":2.5`), changed(`"seq":2`, `"seq":"2"`), changed(`"seq":2`, `"seq":18446744073709551615`), changed("reel_discarded", ""),
			changed(":10}", ":-1}"), changed(":10}", `:"10"}`), changed(":10}", ":null}"), changed(":10}", ":1e999}"), changed(":10}", ":1e7}"),
			changed(good, strings.Repeat("[", 100_000)),
			raw(mqtt.StateTopic, "online"), raw(mqtt.StateTopic, `{"cell":"b"}`), raw(mqtt.StatusTopic, "{}"),
			{Cell: strings.Repeat("a", 201), Kind: mqtt.StatusTopic, Payload: []byte("online")}, {Kind: mqtt.StatusTopic, Payload: []byte("online")},
		},
		Oversized: {changed("}", strings.Repeat(" ", MaxPayload)+"}")},
		Newer:     {changed(`"v":1`, `"v":2`), raw(mqtt.StateTopic, `{"v":2}`)},
		Conflict:  {discard("L", 1, began, 11)},
	} {
		for i, m := range messages {
			s.write(m)
			want(t, fmt.Sprintf("%s after %.100q", reason, m.Payload), s.counts().SetAside[reason], int64(i+1))
		}
	}
	want(t, "the waste", s.summary(Filter{}).WasteG, 10)
	want(t, "the name is shared", s.cell("a").SharedName, true)

	retained := raw(mqtt.StateTopic, "kept by the broker")
	retained.Retained = true
	before := s.counts().SetAside[Malformed]
	s.write(retained, retained)
	want(t, "a retained message counts once", s.counts().SetAside[Malformed], before+1)
	s.write(slices.Repeat([]Message{changed(good, "flood")}, keptAside+50)...)
	kept, err := s.SetAside(2 * keptAside)
	testkit.Check(t, err)
	want(t, "the messages kept", len(kept), keptAside)
}

func TestLedgersPastTheLimitAreSetAside(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	var messages []Message
	for i := range maxCellLedgers + 3 {
		messages = append(messages, discard(fmt.Sprint(i), 1, began, 1))
	}
	s.write(messages...)
	want(t, "stored and refused", []int64{s.counts().Stored, s.counts().SetAside[OverLimit]}, []int64{maxCellLedgers, 3})
}

// restored is what a ledger's first events become when a backup of them is restored.
func restored(events []api.Event, ledger string) []api.Event {
	copies := slices.Clone(events)
	for i, e := range copies {
		if copies[i].Ledger = ledger; e.Origin == "" {
			copies[i].Origin = e.Ledger
		}
	}
	last := events[len(events)-1]
	return append(copies, api.Event{V: 1, Cell: last.Cell, Ledger: ledger, Seq: last.Seq + 1, Time: last.Time, Type: api.LedgerRestored},
		api.Event{V: 1, Cell: last.Cell, Ledger: ledger, Seq: last.Seq + 2, Time: last.Time, Type: api.ReelDiscarded, Pool: sample.Pool, WasteG: new(77.0)})
}

func TestInheritedEventsCountOnceInAnyOrder(t *testing.T) {
	t.Parallel()
	first := sample.New("a", 1, began).Take(300)
	second := restored(first[:200], "second")
	third := restored(second, "third")
	ledgers := [][]api.Event{first, second, third}
	var estimate *Estimate
	for _, order := range [][]int{{0, 1, 2}, {2, 1, 0}, {1, 0, 2}} {
		s := open(t, t.TempDir())
		for _, i := range order {
			s.write(sent(ledgers[i])...)
			s.reopen()
		}
		distinct := slices.Concat(first, second[200:], third[202:])
		s.wantTotals(Filter{}, distinct)
		sum := s.summary(Filter{})
		want(t, "counted and stored", []int64{sum.Events, s.counts().Stored, s.counts().Missing}, []int64{304, 706, 0})
		want(t, "the swap log", len(s.swaps(Filter{})), sample.Totals(distinct).Swaps)
		if estimate == nil {
			estimate = sum.Estimate
		}
		want(t, "the estimate", sum.Estimate, estimate)
	}
	s := open(t, t.TempDir())
	s.write(sent(third)...)
	s.wantTotals(Filter{}, third)
	want(t, "the ledgers of a monitor that came later", s.cell("a").Ledgers, []Ledger{{"third", true, 204, 0}})
}

func TestAReimagedBoardIsNoTwinButTwoBoardsAre(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	s.write(discard("old", 1, began, 1), discard("old", 3, began, 2), discard("new", 1, began, 4), discard("old", 1, began, 1))
	want(t, "the ledgers", s.cell("a").Ledgers, []Ledger{{"old", false, 3, 1}, {"new", true, 1, 0}})
	want(t, "the name is shared", s.cell("a").SharedName, false)
	want(t, "an answer is likely", s.Gaps()[0].Likely, false)
	s.write(discard("old", 4, began, 8))
	want(t, "the name is shared", s.cell("a").SharedName, true)
	want(t, "the waste", s.summary(Filter{}).WasteG, 15)
}

func TestWrongClocksLoseNoGramAndMoveNoneToAnotherYear(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	const day = 24 * time.Hour
	s.write(
		discard("L", 1, time.Unix(90, 0), 1), discard("L", 2, now.AddDate(50, 0, 0), 1), discard("L", 3, now.Add(-9*day), 1),
		stateAt("L", 4, now.Add(-3*day)), discard("L", 4, now.Add(-8*day), 1), discard("L", 5, now.Add(-3*day-time.Minute), 1))
	want(t, "the clock", s.cell("a").ClockBehindS, (3 * day).Seconds())
	old := stateAt("L", 5, began)
	old.Retained = true
	s.write(stateAt("L", 5, now), old, discard("L", 6, now.Add(-day), 1))
	want(t, "the clock", s.cell("a").ClockBehindS, 0)
	ago := map[uint64]string{}
	for _, swap := range s.swaps(Filter{}) {
		ago[swap.Seq] = fmt.Sprint(now.Sub(swap.Time), swap.Redated)
	}
	want(t, "the ages", ago, map[uint64]string{1: "0s true", 2: "0s true", 3: "216h0m0s false", 4: "192h0m0s false", 5: "1m0s true", 6: "24h0m0s false"})
}

func TestStatusFollowsTheBroker(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	for _, step := range []struct {
		message Message
		status  string
	}{
		{discard("L", 1, began, 5), Unknown}, {raw(mqtt.StatusTopic, "online\n"), mqtt.Online}, {Message{Kind: Reconnected}, mqtt.Offline},
		{raw(mqtt.StatusTopic, ""), Retired}, {discard("L", 2, began, 5), mqtt.Offline},
	} {
		s.write(step.message)
		want(t, "the status", s.cell("a").Status, step.status)
	}
}

func TestTheEstimateFindsNoSavingInBestFitAndALossInFirstFit(t *testing.T) {
	t.Parallel()
	saved := func(c *sample.Cell) float64 {
		s := open(t, t.TempDir())
		c.JobEvery = time.Minute
		s.write(sent(c.Take(20_000))...)
		sum := s.summary(Filter{})
		want(t, "the waste compared", sum.Estimate.WasteG, sum.WasteG)
		return sum.Estimate.SavedG / sum.WasteG
	}
	worse := sample.New("a", 1, began)
	worse.Policy = rules.FirstFit(worse.Policy.(rules.BestFit))
	// The 450 swaps of a run leave about 4% of doubt in its waste.
	if same, loss := saved(sample.New("a", 1, began)), saved(worse); math.Abs(same) > 0.1 || loss > -0.2 {
		t.Errorf("best-fit saves %.3f of its waste against itself, and first-fit %.3f", same, loss)
	}
}

func FuzzWrite(f *testing.F) {
	for _, m := range append(sent(sample.New("a", 1, began).Take(9)), discard("L", 1, began, 5), stateAt("L", 3, began)) {
		f.Add(m.Payload)
	}
	s := open(f, f.TempDir())
	f.Fuzz(func(t *testing.T, payload []byte) {
		s.t = t
		s.write(raw(mqtt.EventTopic, string(payload)), raw(mqtt.StateTopic, string(payload)), raw(mqtt.StatusTopic, string(payload)))
		if sum := s.summary(Filter{}); !(sum.WasteG >= 0) || s.counts().Missing < 0 {
			t.Errorf("the waste is %v, and the counts are %+v", sum.WasteG, s.counts())
		}
	})
}
