package plan_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy/plan"
)

const randomShops = 1000

// jobsFor is mostly a short queue, and sometimes one longer than the look-ahead.
func jobsFor(seed uint64) int {
	if seed%25 == 0 {
		return 45
	}
	return int(seed % 8)
}

func TestEveryScheduleCanBeCarriedOut(t *testing.T) {
	var reused plan.Planner
	for seed := range uint64(randomShops) {
		b := randomShop(seed, jobsFor(seed))
		schedule, err := reused.Plan(&b.Snapshot)
		if err == nil {
			err = check(&b.Snapshot, schedule)
		}
		if err != nil {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, b.Snapshot, schedule)
		}
	}
}

func TestAPlannerKeepsNothingAndChangesNothing(t *testing.T) {
	var reused plan.Planner
	for seed := range uint64(randomShops / 4) {
		b := randomShop(seed, jobsFor(seed))
		first, ok, _ := reused.First(&b.Snapshot)
		again, _ := reused.Plan(&b.Snapshot)
		fresh := b.plan(t)
		if !reflect.DeepEqual(again, fresh) || !reflect.DeepEqual(b, randomShop(seed, jobsFor(seed))) {
			t.Fatalf("seed %d: a used planner gave\n%+v\nand a fresh one\n%+v", seed, again, fresh)
		}
		startsNow := len(fresh.Steps) > 0 && fresh.Steps[0].Now()
		if ok != startsNow || ok && !reflect.DeepEqual(first, fresh.Steps[0]) {
			t.Fatalf("seed %d: First gave %+v, %v, but Plan %+v", seed, first, ok, fresh)
		}
	}
}

func TestSomethingStartsWheneverAJobAloneCould(t *testing.T) {
	var planner plan.Planner
	for seed := range uint64(randomShops / 2) {
		b := randomShop(seed, jobsFor(seed))
		b.StrictOrder = false
		for i := range b.Pools {
			b.Pools[i].LongestWaitH = 0
		}
		if _, ok, _ := planner.First(&b.Snapshot); ok {
			continue
		}
		for i, job := range b.Jobs {
			alone := b.Snapshot
			alone.Jobs = []plan.Job{job}
			if _, ok, _ := planner.First(&alone); ok && !job.Stock {
				t.Fatalf("seed %d: nothing starts, although job %d could", seed, i)
			}
		}
	}
}

func TestAHabitsStartCanBeCarriedOut(t *testing.T) {
	var planner plan.Planner
	for seed := range uint64(randomShops) {
		b := randomShop(seed, jobsFor(seed))
		for _, habit := range []func(*plan.Snapshot) (plan.Step, bool, error){planner.FirstCome, planner.Careful} {
			step, ok, err := habit(&b.Snapshot)
			if !ok || err != nil {
				continue
			}
			alone := b.Snapshot
			alone.Jobs = slices.Clone(b.Jobs[step.Job : step.Job+1])
			step.Job = 0
			if err := check(&alone, plan.Schedule{Steps: []plan.Step{step}}); err != nil || !step.Now() {
				t.Fatalf("seed %d: %v\n%+v", seed, err, step)
			}
		}
	}
}
