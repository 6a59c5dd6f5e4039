package plan_test

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/armtest"
	"github.com/lastgram/lastgram/policy/plan"
)

// storedFile is a worth in some version of its format. Each was trained for pools
// of five 1 kg reels under the good guard.
func storedFile(t testing.TB, version int) []byte {
	t.Helper()
	data, err := os.ReadFile(fmt.Sprintf("testdata/version%d.worth", version))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func storedWorth(t testing.TB, version int) *plan.Worth {
	t.Helper()
	worth, err := plan.DecodeWorth(storedFile(t, version))
	if err != nil {
		t.Fatal(err)
	}
	return worth
}

// largeShop has 8 printers and 40 reels in 8 pools. With more than one tool, each
// printer has four slots, and every third job draws on that many pools.
func largeShop(worth *plan.Worth, jobs, tools int) *builder {
	const printers, pools = 8, 8
	r := rand.New(rand.NewPCG(8, 40))
	b := newShop(printers, pools)
	for i := range b.Pools {
		b.Pools[i].MostOpen = 5
		b.Pools[i].Worth = worth
	}
	for tool := 1; tool < 4 && tools > 1; tool++ {
		for printer := range printers {
			b.slot(tool, printer)
		}
	}
	for i := range 40 {
		reel := b.shelve(i%pools, float64(30+r.IntN(970)))
		if i < len(b.Slots) {
			b.Slots[i].Reel = reel
		}
	}
	for printer := 2; printer < printers; printer++ {
		b.busy(printer, float64(1+r.IntN(40))/4)
	}
	for i := range jobs {
		grams := float64(5 + r.IntN(20)*r.IntN(20))
		job := b.job(r.IntN(pools), grams, (grams+4)/16)
		for i%3 == 0 && len(job.Needs) < tools {
			job.Needs = append(job.Needs, plan.Need{Pool: r.IntN(pools), Grams: float64(5 + r.IntN(50))})
		}
	}
	for i, fairH := range plan.FairStarts(b.Printers, b.Jobs) {
		b.Jobs[i].StartByH = fairH + 24
	}
	return b
}

// BenchmarkDecision is the choice of one start, and BenchmarkSchedule the same
// with a forecast for every job. The short queues are those for which the outlook is asked.
func BenchmarkDecision(b *testing.B) {
	benchmarkQueues(b, func(p *plan.Planner, s *plan.Snapshot) error {
		_, _, err := p.First(s)
		return err
	})
}

func BenchmarkSchedule(b *testing.B) {
	benchmarkQueues(b, func(p *plan.Planner, s *plan.Snapshot) error {
		_, err := p.Plan(s)
		return err
	})
}

func benchmarkQueues(b *testing.B, call func(*plan.Planner, *plan.Snapshot) error) {
	for _, tools := range []int{1, 3} {
		for _, jobs := range []int{3, 7, 14, 100, 1000} {
			b.Run(fmt.Sprintf("tools=%d/jobs=%d", tools, jobs), func(b *testing.B) {
				shop := largeShop(storedWorth(b, 2), jobs, tools)
				var planner plan.Planner
				for b.Loop() {
					if err := call(&planner, &shop.Snapshot); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// The same snapshots are planned here and on each board's processor, and every
// bit of the schedules must agree.
func TestSchedulesAreTheSameOnEveryProcessor(t *testing.T) {
	const variable = "LASTGRAM_TEST_SCHEDULES"
	demand, _ := policy.NewDemand([]policy.Size{{Grams: 12.5, Share: 4}, {Grams: 81, Share: 3}, {Grams: 305, Share: 1}})
	table, err := plan.NewWorth(demand, plan.Pool{Guard: goodGuard, NewReelG: 1000})
	if err != nil {
		t.Fatal(err)
	}
	trained := storedWorth(t, 2)
	shops := []*builder{largeShop(storedWorth(t, 1), 1000, 1), largeShop(trained, 14, 1), largeShop(table, 60, 3)}
	for seed := range uint64(60) {
		shops = append(shops, randomShop(seed, jobsFor(seed)))
	}
	for seed := range uint64(8) {
		shops = append(shops, plainShop(trained, seed))
	}
	digest := fnv.New64a()
	for _, b := range shops {
		fmt.Fprint(digest, b.plan(t))
	}
	got := fmt.Sprint(digest.Sum64())
	want, isRerun := os.LookupEnv(variable)
	if !isRerun {
		t.Setenv(variable, got)
		armtest.Rerun(t, t.Name())
	} else if got != want {
		t.Errorf("the schedules' digest is %s here, and %s on the host", got, want)
	}
}
