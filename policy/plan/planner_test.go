package plan_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/rules"
)

func jobsOnEachPrinter(schedule plan.Schedule, printers int) []int {
	counts := make([]int, printers)
	for _, step := range schedule.Steps {
		counts[step.Printer]++
	}
	slices.Sort(counts)
	return counts
}

func TestEqualJobsSplitEvenly(t *testing.T) {
	for _, byHand := range []bool{false, true} {
		b := newShop(3, 1)
		for slot := range b.Slots {
			b.load(slot, 0, 1000-float64(200*slot))
			if byHand {
				b.Slots[slot].Printers = []int{0, 1, 2}
			}
		}
		for range 20 {
			b.job(0, 60, 2)
		}
		schedule := b.plan(t)
		if got := jobsOnEachPrinter(schedule, 3); !slices.Equal(got, []int{6, 7, 7}) {
			t.Errorf("by hand %v: the printers get %v jobs", byHand, got)
		}
		rethreads := countPicks(schedule, func(pick plan.Pick) bool { return pick.Rethread })
		if byHand && rethreads != 3 || !byHand && rethreads != 0 {
			t.Errorf("by hand %v: %d slots are threaded", byHand, rethreads)
		}
	}
}

func TestTheShelfIsUsedBeforeANewReel(t *testing.T) {
	demand, _ := policy.NewDemand([]policy.Size{{Grams: 300, Share: 1}, {Grams: 100, Share: 2}})
	b := newShop(1, 1)
	table, err := plan.NewWorth(demand, b.Pools[0])
	if err != nil {
		t.Fatal(err)
	}
	b.load(0, 0, 240)
	b.shelve(0, 400)
	for _, grams := range []float64{300, 100, 100} {
		b.job(0, grams, 2)
	}
	for _, b.Pools[0].Worth = range []*plan.Worth{nil, table} {
		schedule := b.plan(t)
		if countPicks(schedule, isNew) != 0 || countPicks(schedule, isChange) != 1 {
			t.Errorf("one change and no new reel would do: %+v", schedule)
		}
		fetch := stepOf(t, schedule, 0).Picks[0]
		if fetch.Displaced != 0 || !fetch.ThrowAway || fetch.WasteG != 40 {
			t.Errorf("the finished reel should give way to the shelved one: %+v", fetch)
		}
	}
}

func TestJobsAreGroupedByWhatIsLoadedUnlessOneWouldBeLate(t *testing.T) {
	b := newShop(1, 2)
	b.load(0, 0, 900)
	b.shelve(1, 900)
	for i := range 6 {
		b.job((i+1)%2, 50, 1)
	}
	if schedule := b.plan(t); countPicks(schedule, isChange) != 1 || schedule.Steps[3].Picks[0].ThrowAway {
		t.Errorf("one change would do, and the first reel is still of use: %+v", schedule)
	}
	b.Jobs[0].StartByH = 0.5
	if step := stepOf(t, b.plan(t), 0); !step.Now() {
		t.Errorf("job 0 is late: %+v", step)
	}
}

func TestStrictOrderKeepsTheQueue(t *testing.T) {
	b := newShop(2, 2)
	b.StrictOrder = true
	b.job(0, 5000, 1)
	for i := range 40 {
		b.job(i%2, float64(20+7*i), float64(1+i%5))
	}
	schedule := b.plan(t)
	if len(schedule.Steps) != 40 || !slices.IsSortedFunc(schedule.Steps, func(a, b plan.Step) int { return a.Job - b.Job }) {
		t.Errorf("the order is not kept: %+v", schedule)
	}
}

func TestRushAndDueJobsComeForwardFromTheEndOfALongQueue(t *testing.T) {
	b := newShop(1, 2)
	b.load(0, 0, 900)
	for range 100 {
		b.job(0, 5, 1)
	}
	b.job(1, 50, 1).StartByH = 10
	b.job(1, 50, 1).Rush = true
	schedule := b.plan(t)
	if first := schedule.Steps[0]; first.Job != 101 || first.Picks[0].Reason != plan.Rushed {
		t.Errorf("the rush job is not first: %+v", first)
	}
	if step := stepOf(t, schedule, 100); step.StartH > 10 {
		t.Errorf("the due job is late: %+v", step)
	}
}

func TestAFreePrinterFindsItsJobAtTheEndOfALongQueue(t *testing.T) {
	b := newShop(2, 1)
	b.Pools[0].NoNewReels = true
	b.load(0, 0, 300)
	b.shelve(0, 900)
	for range 200 {
		b.job(0, 20, 1).Printers = []int{0}
	}
	b.job(0, 20, 1)
	if step := stepOf(t, b.plan(t), 200); !step.Now() || step.Printer != 1 {
		t.Errorf("printer 1 idles: %+v", step)
	}
}

func TestAPrinterIdlesForABetterReelOnlyAsLongAsAllowed(t *testing.T) {
	for _, c := range []struct {
		longestWaitH, idleH float64
		waits               bool
	}{{0, 0, false}, {1, 0, false}, {3, 0, true}, {3, 2, false}} {
		b := newShop(2, 1)
		b.Pools[0].MostOpen = 2
		b.Pools[0].LongestWaitH = c.longestWaitH
		b.Printers[0].IdleH = c.idleH
		b.load(0, 0, 400)
		b.load(1, 0, 800)
		b.busy(1, 2)
		b.job(0, 500, 10)
		schedule := b.plan(t)
		waits := slices.Equal(schedule.Idle, []plan.Idle{{Printer: 0, UntilH: 2}})
		if waits != c.waits || schedule.Steps[0].Now() == c.waits {
			t.Errorf("%+v: %+v", c, schedule)
		}
	}
}

func TestAPoolsPolicyChoosesAmongTheReelsThatCanStartNow(t *testing.T) {
	b := newShop(3, 1)
	b.Pools[0].Policy = rules.BestFit{}
	b.load(0, 0, 900)
	b.load(1, 0, 130)
	b.load(2, 0, 800)
	b.busy(1, 1)
	shelved := b.shelve(0, 700)
	b.job(0, 100, 2)
	if pick := b.plan(t).Steps[0].Picks[0]; pick.Reel != shelved || pick.Reason != plan.PolicysChoice {
		t.Errorf("best-fit takes the lightest free reel, even from the shelf: %+v", pick)
	}
}

func TestEachNeedGetsItsOwnToolWithoutDisplacingAnothersReel(t *testing.T) {
	b := newShop(1, 3)
	b.load(0, 1, 500)
	b.load(b.slot(1, 0), 2, 500)
	job := b.job(0, 50, 1)
	job.Needs = append(job.Needs, plan.Need{Pool: 1, Grams: 50})
	picks := b.plan(t).Steps[0].Picks
	if picks[0].Slot != 1 || picks[1].Change {
		t.Errorf("the reel in slot 0 should stay: %+v", picks)
	}
	// The only slot that takes pool 1 must be left to it.
	b = newShop(1, 2)
	b.slot(1, 0)
	b.Slots[1].Pools = []int{0}
	job = b.job(0, 50, 1)
	job.Needs = append(job.Needs, plan.Need{Pool: 1, Grams: 50})
	if schedule := b.plan(t); len(schedule.Steps) != 1 {
		t.Errorf("the job has a way: %+v", schedule)
	}
}

func TestColourChangesLoadReelsInTurn(t *testing.T) {
	b := newShop(1, 2)
	b.Slots[0].Pools = []int{0}
	black := b.load(0, 0, 200)
	white := b.shelve(1, 100)
	b.job(0, 30, 2).Needs[0].Then = []plan.Segment{{Pool: 1, Grams: 60}, {Pool: 0, Grams: 40}}
	picks := b.plan(t).Steps[0].Picks
	if len(picks) != 3 || picks[0].Change || picks[1].Reel != white || picks[2].Reel != black || picks[2].LeftG != 130 {
		t.Errorf("it should print black, white and the same black: %+v", picks)
	}
}

func TestAMidwayChangeFinishesTheRemnant(t *testing.T) {
	for sensor, wantWasteG := range map[bool]float64{false: 19, true: 0} {
		b := newShop(1, 1)
		b.Pools[0].MostOpen = 1
		b.Printers[0].RunoutSensor = sensor
		b.load(0, 0, 200)
		b.job(0, 500, 10).MayChangeMidway = true
		picks := b.plan(t).Steps[0].Picks
		if len(picks) != 2 || picks[0].Reason != plan.FinishesReel || !picks[1].Midway || !picks[1].New || picks[1].WasteG != wantWasteG {
			t.Errorf("sensor %v: %+v", sensor, picks)
		}
	}
}

func TestStockFinishesAReelOrFillsAnIdlePrinter(t *testing.T) {
	b := newShop(1, 1)
	b.Pools[0].MostOpen = 1
	b.load(0, 0, 120)
	b.job(0, 100, 2).Stock = true
	b.job(0, 500, 10).StartByH = 24
	if first := b.plan(t).Steps[0]; first.Job != 0 || first.Picks[0].Reason != plan.FinishesReel {
		t.Errorf("the stock job should finish the reel: %+v", first)
	}
	b.Jobs[1].StartByH = 1
	if first := b.plan(t).Steps[0]; first.Job != 1 {
		t.Errorf("the stock job makes the other late: %+v", first)
	}
	b.Jobs = b.Jobs[:1]
	b.Reels[0].Grams = 900
	if schedule := b.plan(t); len(schedule.Steps) != 1 || !schedule.Steps[0].Now() {
		t.Errorf("the stock job should fill the printer: %+v", schedule)
	}
	b.Reels[0].Grams = 110
	if schedule := b.plan(t); len(schedule.Unplaced) != 1 || schedule.Unplaced[0].Why != plan.StockWaits {
		t.Errorf("the stock job should not cost the reel: %+v", schedule)
	}
}

func TestWhileNobodyIsThereOnlyWhatIsLoadedPrints(t *testing.T) {
	b := newShop(1, 2)
	b.Away = plan.Absence{UntilH: 10}
	b.load(0, 0, 900)
	b.job(1, 50, 1)
	b.job(0, 50, 1)
	schedule := b.plan(t)
	if !stepOf(t, schedule, 1).Now() || stepOf(t, schedule, 0).StartH != 10 {
		t.Errorf("%+v", schedule)
	}
}

func TestAForecastStaysUnlessAChangeIsWorthSomething(t *testing.T) {
	b := newShop(2, 1)
	b.shelve(0, 600)
	b.shelve(0, 640)
	b.job(0, 100, 2).Last = &plan.Forecast{Printer: 1, Slots: []int{1}, Reels: []int{1}, Next: true}
	if step := b.plan(t).Steps[0]; step.Printer != 1 || step.Picks[0].Reel != 1 {
		t.Errorf("the forecast changed for nothing: %+v", step)
	}
	b.Slots[0].Reel = 0
	if step := b.plan(t).Steps[0]; step.Printer != 0 {
		t.Errorf("a loaded reel saves a change: %+v", step)
	}
}

func TestAJobWithoutAStepSaysWhy(t *testing.T) {
	b := newShop(2, 3)
	b.Printers[1].OutOfUse = true
	b.Slots[0].Pools = []int{0, 1}
	b.Pools[1].NoNewReels = true
	b.job(0, 10, 1).Printers = []int{1}
	b.job(2, 10, 1)
	b.job(0, 990, 1)
	b.job(1, 10, 1)
	b.job(0, 10, 1).Needs = []plan.Need{{Grams: 1}, {Grams: 1}}
	want := []plan.Unplaced{
		{Job: 0, Why: plan.NoPrinter, Need: plan.None}, {Job: 1, Why: plan.NoSlot}, {Job: 2, Why: plan.TooHeavy},
		{Job: 3, Why: plan.NoReel}, {Job: 4, Why: plan.NoSlot, Need: plan.None},
	}
	if got := b.plan(t).Unplaced; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestABadSnapshotIsRefusedWithItsCause(t *testing.T) {
	for want, spoil := range map[string]func(*builder){
		"job 0: there is no pool 7":    func(b *builder) { b.Jobs[0].Needs[0].Pool = 7 },
		"job 0: it cannot use NaN":     func(b *builder) { b.Jobs[0].Needs[0].Grams = math.NaN() },
		"job 0: it cannot take -1":     func(b *builder) { b.Jobs[0].Hours = -1 },
		"job 0: it names a printer":    func(b *builder) { b.Jobs[0].Printers = []int{2} },
		"slot 1: reel 0 is in slot 0":  func(b *builder) { b.Slots[1].Reel = 0 },
		"slot 1: there is no reel 4":   func(b *builder) { b.Slots[1].Reel = 4 },
		"reel 0: it cannot hold +Inf":  func(b *builder) { b.Reels[0].Grams = math.Inf(1) },
		"pool 0: a run-out risk of 2 ": func(b *builder) { b.Pools[0].Guard.RunoutRisk = 2 },
	} {
		b := newShop(2, 1)
		b.load(0, 0, 100)
		b.job(0, 10, 1)
		spoil(b)
		if _, err := new(plan.Planner).Plan(&b.Snapshot); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFairStartsGoInTurn(t *testing.T) {
	printers := []plan.Printer{{FreeInH: 3}, {}, {OutOfUse: true}}
	jobs := []plan.Job{{Hours: 5}, {Hours: 9, Stock: true}, {Hours: 1}, {Hours: 1, Printers: []int{1}}, {Hours: 1}}
	if got, want := plan.FairStarts(printers, jobs), []float64{0, 3, 3, 5, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAKeptReelIsUsedEvenWhereThePoolIsOverItsLimit(t *testing.T) {
	demand, _ := policy.NewDemand([]policy.Size{{Grams: 350, Share: 1}})
	b := newShop(1, 1)
	b.Pools[0].MostOpen = 1
	table, _ := plan.NewWorth(demand, b.Pools[0])
	b.load(0, 0, 227)
	b.shelve(0, 387)
	for _, grams := range []float64{100, 100, 300} {
		b.job(0, grams, 2)
	}
	for _, worth := range []*plan.Worth{nil, table} {
		b.Pools[0].Worth = worth
		if schedule := b.plan(t); countPicks(schedule, isNew) != 0 {
			t.Errorf("no new reel is needed: %+v", schedule)
		}
	}
}
