package plan_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/rules"
)

var goodGuard = policy.Guard{Margin: 0.02, ReserveG: 15, UseSD: 0.005}

// builder makes a snapshot step by step.
type builder struct{ plan.Snapshot }

// newShop has printers with one empty slot each, and pools of 1 kg reels.
func newShop(printers, pools int) *builder {
	b := &builder{plan.Snapshot{ChangeG: 25}}
	for i := range printers {
		b.Printers = append(b.Printers, plan.Printer{})
		b.slot(0, i)
	}
	for range pools {
		b.Pools = append(b.Pools, plan.Pool{Guard: goodGuard, NewReelG: 1000})
	}
	return b
}

func (b *builder) slot(tool int, printers ...int) int {
	b.Slots = append(b.Slots, plan.Slot{Printers: printers, Tool: tool, ThreadedTo: plan.None, Reel: plan.None})
	return len(b.Slots) - 1
}

func (b *builder) shelve(pool int, grams float64) int {
	b.Reels = append(b.Reels, plan.Reel{Pool: pool, Grams: grams})
	return len(b.Reels) - 1
}

func (b *builder) load(slot, pool int, grams float64) int {
	b.Slots[slot].Reel = b.shelve(pool, grams)
	return b.Slots[slot].Reel
}

// busy makes a printer and its own slot print for some hours.
func (b *builder) busy(printer int, hours float64) {
	b.Printers[printer].FreeInH = hours
	b.Slots[printer].FreeInH = hours
}

// job returns the new job, which is valid until the next is added.
func (b *builder) job(pool int, grams, hours float64) *plan.Job {
	b.Jobs = append(b.Jobs, plan.Job{Needs: []plan.Need{{Pool: pool, Grams: grams}}, Hours: hours, StartByH: math.Inf(1)})
	return &b.Jobs[len(b.Jobs)-1]
}

// plan returns a schedule that has passed every check.
func (b *builder) plan(t *testing.T) plan.Schedule {
	t.Helper()
	var planner plan.Planner
	schedule, err := planner.Plan(&b.Snapshot)
	if err != nil {
		t.Fatal(err)
	}
	if err := check(&b.Snapshot, schedule); err != nil {
		t.Fatalf("%v\n%+v", err, schedule)
	}
	return schedule
}

func stepOf(t *testing.T, schedule plan.Schedule, job int) plan.Step {
	t.Helper()
	for _, step := range schedule.Steps {
		if step.Job == job {
			return step
		}
	}
	t.Fatalf("job %d has no step: %+v", job, schedule)
	return plan.Step{}
}

func countPicks(schedule plan.Schedule, counts func(plan.Pick) bool) (count int) {
	for _, step := range schedule.Steps {
		for _, pick := range step.Picks {
			if counts(pick) {
				count++
			}
		}
	}
	return count
}

func isNew(pick plan.Pick) bool    { return pick.New }
func isChange(pick plan.Pick) bool { return pick.Change }

// randomShop uses every feature of a snapshot, each now and then. Its numbers
// are made without a fused multiply-add, so they are the same on every processor.
func randomShop(seed uint64, jobs int) *builder {
	r := rand.New(rand.NewPCG(seed, 14))
	sometimes := func(oneIn int) bool { return r.IntN(oneIn) == 0 }
	printers, pools := 1+r.IntN(4), 1+r.IntN(3)
	b := newShop(printers, pools)
	b.StrictOrder = sometimes(8)
	b.NoMoves = sometimes(4)
	if sometimes(5) {
		b.Away = plan.Absence{FromH: float64(r.IntN(3) * 2), UntilH: 14}
	}
	for range r.IntN(5) {
		feeds := r.Perm(printers)[:1+r.IntN(printers)]
		slot := b.slot(r.IntN(3), feeds...)
		if sometimes(2) {
			b.Slots[slot].ThreadedTo = feeds[0]
		}
	}
	for i := range b.Pools {
		pool := &b.Pools[i]
		pool.MostOpen = r.IntN(5)
		pool.NoNewReels = sometimes(8)
		if sometimes(2) {
			pool.Guard = policy.Guard{RunoutRisk: 0.001, UseSD: 0.01}
			pool.NewReelSDG = 8
		}
		if sometimes(6) {
			pool.LongestWaitH = 5
		}
		if sometimes(6) {
			pool.Policy = rules.BestFit{}
		}
		for range r.IntN(3) {
			b.shelve(i, float64(r.IntN(900)))
		}
	}
	for i := range b.Slots {
		if !sometimes(4) {
			b.load(i, r.IntN(pools), float64(r.IntN(1000)))
		}
		if sometimes(5) {
			b.Slots[i].Pools = []int{r.IntN(pools)}
		}
		b.Slots[i].OutOfUse = sometimes(15)
	}
	for i := range b.Reels {
		b.Reels[i].SDG = float64(r.IntN(12))
	}
	for i := range b.Printers {
		b.Printers[i].OutOfUse = sometimes(10)
		b.Printers[i].RunoutSensor = sometimes(2)
		if sometimes(3) {
			b.busy(i, float64(1+r.IntN(30))/4)
		}
	}
	for range jobs {
		b.randomJob(r)
	}
	return b
}

func (b *builder) randomJob(r *rand.Rand) {
	sometimes := func(oneIn int) bool { return r.IntN(oneIn) == 0 }
	grams := func() float64 { return float64(1+r.IntN(35)*r.IntN(300)) / 10 }
	pools := len(b.Pools)
	job := b.job(r.IntN(pools), grams(), float64(r.IntN(40))/4)
	job.StartByH = float64(r.IntN(60) - 3 + len(b.Jobs))
	job.Rush = sometimes(15)
	job.Stock = sometimes(10)
	job.MayChangeMidway = sometimes(6)
	for sometimes(6) {
		job.Needs = append(job.Needs, plan.Need{Pool: r.IntN(pools), Grams: grams()})
	}
	for n := range job.Needs {
		for sometimes(8) {
			job.Needs[n].Then = append(job.Needs[n].Then, plan.Segment{Pool: r.IntN(pools), Grams: grams()})
		}
		if sometimes(12) {
			job.Needs[n].Slots = []int{r.IntN(len(b.Slots))}
		}
	}
	if sometimes(4) {
		job.Printers = r.Perm(len(b.Printers))[:r.IntN(len(b.Printers)+1)]
	}
}
