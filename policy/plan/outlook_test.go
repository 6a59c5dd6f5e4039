package plan_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/worth"
	"github.com/lastgram/lastgram/policy/plan"
)

// expecting returns a worth whose network has learned nothing, and that expects
// an order for one job of some grams every few minutes.
func expecting(t *testing.T, jobG float64, reels int) *plan.Worth {
	t.Helper()
	demand, err := policy.NewDemand([]policy.Size{{Grams: jobG, Share: 1}})
	if err != nil {
		t.Fatal(err)
	}
	setup := worth.Setup{Demand: demand, NewReelG: 1000, Guard: goodGuard, Choices: 1}
	shop := worth.Shop{Printers: 1, Reels: reels, Shares: []float64{1}, Load: 1, OrderSize: 1, SetupH: 0.1, GramsPerHour: 1e6, DelayH: 24}
	return (*plan.Worth)(worth.NewTrainer(setup, shop, 0, 1).Finish())
}

// Either order of the two jobs leaves 530 g. But the 400 g job alone leaves 630 g,
// which the expected 600 g job uses up, if the 100 g job has waited for the next reel.
func TestAStartLeavesRoomForTheOrderThatIsLikelyToCome(t *testing.T) {
	for quick, wantJob := range map[bool]int{true: 0, false: 1} {
		b := newShop(1, 1)
		b.Quick = quick
		b.Pools[0].MostOpen, b.Pools[0].Worth = 1, expecting(t, 600, 1)
		b.load(0, 0, 1030)
		b.job(0, 100, 2)
		b.job(0, 400, 8)
		if got := b.plan(t).Steps[0].Job; got != wantJob {
			t.Errorf("quick %v: job %d starts first", quick, got)
		}
	}
}

// The worth says nothing of which reel is loaded, so only the orders to come tell the printers apart.
func TestAReelTakesThePlaceOfTheFilamentThatIsOrderedLeast(t *testing.T) {
	for rare := range 2 {
		b := newShop(2, 3)
		for i := range b.Pools {
			b.Pools[i].MostOpen, b.Pools[i].Worth, b.Pools[i].Share = 1, expecting(t, 50, 1), 0.05
		}
		b.Pools[1-rare].Share = 0.9
		b.load(0, 0, 900)
		b.load(1, 1, 900)
		b.shelve(2, 900)
		b.job(2, 50, 5)
		if got := b.plan(t).Steps[0].Printer; got != rare {
			t.Errorf("the job takes printer %d, though printer %d has the rare filament", got, rare)
		}
	}
}

// plainShop is one that the outlook suits, with the five reels a pool that a stored worth has.
func plainShop(worth *plan.Worth, seed uint64) *builder {
	r := rand.New(rand.NewPCG(seed, 15))
	printers, pools := 1+r.IntN(4), 1+r.IntN(3)
	b := newShop(printers, pools)
	if r.IntN(3) == 0 {
		for i := range b.Slots {
			b.Slots[i].Printers, b.Slots[i].ThreadedTo = r.Perm(printers), i
		}
		b.slot(0, r.Perm(printers)...)
	}
	longestWaitH := float64(6 * r.IntN(2))
	for i := range b.Pools {
		b.Pools[i].MostOpen, b.Pools[i].Worth, b.Pools[i].LongestWaitH = 5, worth, longestWaitH
		for range 4 + r.IntN(2) {
			b.shelve(i, float64(r.IntN(1000)))
		}
	}
	for slot, reel := range r.Perm(len(b.Reels))[:min(len(b.Slots), len(b.Reels))] {
		b.Slots[slot].Reel = reel
	}
	for printer := range printers {
		b.Printers[printer].IdleH = float64(r.IntN(8))
		if r.IntN(2) == 0 {
			b.busy(printer, float64(1+r.IntN(30))/4)
		}
	}
	for range 1 + r.IntN(1+r.IntN(14)) {
		grams := float64(5 + r.IntN(20)*r.IntN(20))
		b.job(r.IntN(pools), grams, (grams+4)/16)
	}
	for i, fairH := range plan.FairStarts(b.Printers, b.Jobs) {
		b.Jobs[i].StartByH = fairH + 24
	}
	return b
}

func countStarts(schedule plan.Schedule) int {
	later := slices.IndexFunc(schedule.Steps, func(s plan.Step) bool { return !s.Now() })
	if later < 0 {
		return len(schedule.Steps)
	}
	return later
}

func TestTheOutlookKeepsThePlannersPromises(t *testing.T) {
	const shops = 200
	worth := storedWorth(t, 2)
	var reused plan.Planner
	changed := 0
	for seed := range uint64(shops) {
		b := plainShop(worth, seed)
		schedule := b.plan(t)
		first, ok, _ := reused.First(&b.Snapshot)
		if ok != schedule.Steps[0].Now() || ok && !reflect.DeepEqual(first, schedule.Steps[0]) {
			t.Fatalf("seed %d: First gave %+v, %v, but Plan %+v", seed, first, ok, schedule)
		}
		if slices.ContainsFunc(schedule.Steps, func(s plan.Step) bool { return s.StartH > b.Jobs[s.Job].StartByH }) {
			t.Errorf("seed %d: a job is planned late: %+v", seed, schedule)
		}
		b.Quick = true
		quick := b.plan(t)
		noneIsBusy := !slices.ContainsFunc(b.Printers, func(p plan.Printer) bool { return p.FreeInH > 0 })
		if b.Pools[0].LongestWaitH == 0 && countStarts(schedule) < countStarts(quick) || noneIsBusy && !ok {
			t.Errorf("seed %d: a printer idles that may not: %+v", seed, schedule)
		}
		for _, idle := range schedule.Idle {
			if idle.UntilH+b.Printers[idle.Printer].IdleH > b.Pools[0].LongestWaitH {
				t.Errorf("seed %d: a printer idles for too long: %+v", seed, idle)
			}
		}
		if !reflect.DeepEqual(quick.Steps[0], schedule.Steps[0]) {
			changed++
		}
	}
	if changed < shops/20 {
		t.Errorf("the outlook changed only %d starts, so the shops hardly test it", changed)
	}
}

// A start that waits for a person is planned again every minute.
func TestAStartThatTheOperatorWasToldOfStays(t *testing.T) {
	worth := storedWorth(t, 2)
	for seed := range uint64(100) {
		b := plainShop(worth, seed)
		told := b.plan(t).Steps[0]
		pick := told.Picks[0]
		if !told.Now() || !pick.Change {
			continue
		}
		if pick.New {
			pick.Reel = plan.None
		}
		b.Jobs[told.Job].Last = &plan.Forecast{Printer: told.Printer, Slots: []int{pick.Slot}, Reels: []int{pick.Reel}, Next: true}
		for i := range b.Jobs {
			b.Jobs[i].StartByH -= 1.0 / 60
		}
		for i, printer := range b.Printers {
			if printer.FreeInH > 0 {
				b.busy(i, printer.FreeInH-1.0/60)
			}
		}
		if again := stepOf(t, b.plan(t), told.Job); !again.Now() || again.Printer != told.Printer || again.Picks[0].Slot != pick.Slot {
			t.Errorf("seed %d: %+v became %+v", seed, told, again)
		}
	}
}
