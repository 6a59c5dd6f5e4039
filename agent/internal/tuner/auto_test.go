package tuner

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

// finish ends a training with that saving, good to 0.1 g.
func (b *bench) finish(request trainRequest, savingG float64) {
	worth := must(must(request.Scenario.table()).MarshalBinary())
	b.conclude(request, trainResult{Worth: worth, SavingG: shop.Figure{Mean: savingG, Error: 0.1}}, nil)
}

func (b *bench) weigh(prints int, bias float64) {
	r := rand.New(rand.NewPCG(4, 4))
	for range prints {
		b.observe(&api.Event{Type: api.ReelWeighed, Pool: "pla", Check: new(drawCheck(r, bias, 0.005, 2))})
	}
	b.step()
}

func writePolicies(t *testing.T, dir, name string, data []byte) {
	testkit.Check(t, durable.MkdirAll(filepath.Join(dir, policiesDir)))
	testkit.Check(t, os.WriteFile(filepath.Join(dir, policiesDir, name), data, 0o600))
}

func TestOnlyAClearWinnerGoesLiveAndItOutlastsARestart(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(leastJobs-1, 100)
	b.wantNoRequest(t)
	b.want(t, "queue", "")
	for i, step := range []struct {
		savingG    float64
		want       string
		changes    bool
		rejections int
	}{{0.05, "table", false, 1}, {1, "trained", true, 1}, {0.05, "trained", false, 2}, {-1, "trained", false, 3}, {1, "trained", true, 3}} {
		b.print(b.history.pool("pla").Jobs.Count+1, 100+float64(i))
		before := b.last().ID
		b.finish(b.request(t), step.savingG)
		b.want(t, step.want, "")
		b.wantNoRequest(t)
		again := b.restart()
		again.want(t, step.want, "")
		if again.last().ID != b.last().ID || (before != b.last().ID) != step.changes || len(b.rejections) != step.rejections {
			t.Errorf("step %d: %s, then %s, then %s; rejections %q", i, before, b.last().ID, again.last().ID, b.rejections)
		}
	}
	b.restart().wantNoRequest(t)
}

func TestTrainingFollowsDriftAndRestsOtherwise(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(youngJobs, 100)
	b.request(t)
	b.print(5000, 100)
	b.wantNoRequest(t)
	b.print(40, 130)
	b.request(t)
	b.state.Pools[0].UsableG = 950
	if reelG := b.request(t).Scenario.Shop.Pools[0].ReelG; reelG != 950 {
		t.Errorf("it trains for %v g", reelG)
	}
}

func TestAGivenDemandIsTrainedForAtOnce(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "jobs.csv"), []byte("grams\n120\n120\n300\n"), 0o600))
	b := newBench(dir, `demand = "jobs.csv"`)
	b.want(t, "table", "")
	if s := b.request(t).Scenario; len(s.Sizes) != 2 || s.Shop.Pools[0] != (shop.Pool{ReelG: 990, Reels: 3}) {
		t.Errorf("got %+v", s)
	}
}

func TestTrainingHasTheCellsGuardLoadAndOrders(t *testing.T) {
	b, now := newBench(t.TempDir(), "runout_risk = 0.001\nlongest_wait = \"2h\""), time.Unix(0, 0)
	for i := range 90 { // three jobs of 2 h, every 15 h
		if i%3 == 0 {
			now = now.Add(15 * time.Hour)
		}
		b.observe(&api.Event{Type: api.JobSubmitted, Time: now, Order: &api.Order{Seconds: 7200, Needs: []api.Need{{Material: "PLA"}}}})
		b.print(1, 70)
	}
	s := b.request(t).Scenario
	if s.Shop.Guard != (policy.Guard{RunoutRisk: 0.001, UseSD: 0.005}) || s.Shop.LongestWaitH != 2 || s.Shop.DelayH != 24 {
		t.Errorf("the shop is %+v", s.Shop)
	}
	if math.Abs(s.Load-0.4) > 0.02 || s.OrderSize != 3 || math.Abs(s.GramsPerHour-40) > 1.5 {
		t.Errorf("a load of %v, orders of %v, %v g an hour", s.Load, s.OrderSize, s.GramsPerHour)
	}
}

func TestADamagedFileOfTheCellsOwnIsReplaced(t *testing.T) {
	for text, alarm := range map[string]string{`{"version":1,"sce`: "damaged", `{"version":1}`: "damaged", `{"version":2}`: "version 2"} {
		dir := t.TempDir()
		writePolicies(t, dir, "pla.training", []byte(text))
		b := newBench(dir, "")
		b.print(leastJobs, 100)
		b.want(t, "table", alarm)
		b.finish(b.request(t), 1)
		b.want(t, "trained", "")
		b.restart().want(t, "trained", "")
	}
}

func TestThePolicyFileOfTheFirstReleaseKeepsItsMarginAndRaisesNoAlarm(t *testing.T) {
	dir := t.TempDir()
	writePolicies(t, dir, "pla.policy", must(os.ReadFile("testdata/first-release.policy")))
	b := newBench(dir, "")
	for _, b := range []*bench{b, b.restart()} {
		b.want(t, "queue", "")
		if report := b.last(); report.Margin != 0.04 || report.ReserveG != 40 {
			t.Errorf("got %+v", report)
		}
	}
}

func TestARaisedMarginTakesEffectBeforeAnyTrainingAndOutlastsARestart(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(leastJobs, 100)
	b.finish(b.request(t), 1)
	b.print(leastJobs, 100)
	stale := b.request(t)
	b.weigh(leastChecks, 0.06)
	b.finish(stale, 1)
	b.want(t, "table", "")
	margin := b.last().Margin
	if margin < 0.07 || b.request(t).Scenario.Shop.Guard.Margin != margin || b.restart().last().Margin != margin || !b.history.saveNow {
		t.Errorf("got %+v", b.last())
	}
}

func TestFailedTrainingIsRetriedMoreSlowlyAndThenTold(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(leastJobs, 100)
	for _, jobs := range []int{1, 2, 4} {
		b.want(t, "table", "")
		b.conclude(b.request(t), trainResult{}, errors.New("out of memory"))
		b.print(jobs-1, 100)
		b.wantNoRequest(t)
		b.print(1, 100)
	}
	b.want(t, "table", "out of memory")
	b.finish(b.request(t), 1)
	b.want(t, "trained", "")
}

func TestAnAddedPoolIsTunedUntilItIsRemoved(t *testing.T) {
	b := newBench(t.TempDir(), `policy = "best-fit"`)
	b.addPool("red")
	b.printFrom("red", leastJobs, 100)
	b.finish(b.request(t), 1)
	path := trainingPath(b.cfg.Dir, "red")
	if _, err := os.Stat(path); err != nil || !strings.Contains(b.reports["red"].ID, "trained") {
		t.Errorf("%v: %+v", err, b.reports["red"])
	}
	b.printFrom("red", leastJobs, 100)
	late := b.request(t)
	b.observe(&api.Event{Type: api.FilamentRemoved, Pool: "red"})
	b.state.Pools = b.state.Pools[:1]
	b.step()
	b.finish(late, 1)
	if _, err := os.Stat(path); err == nil || b.reports["red"].Worth != nil || b.history.Pools["red"] != nil {
		t.Errorf("something is left of the pool: %+v", b.reports["red"])
	}
}

func TestARenamedPoolKeepsItsMarginAndItsTraining(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.weigh(leastChecks, 0.06)
	b.print(leastJobs, 100)
	b.finish(b.request(t), 1)
	b.observe(&api.Event{Type: api.PoolRenamed, From: "pla", Pool: "white"})
	before := b.last()
	b.cfg.Pools[0].Name = "white"
	if after := b.restart().last(); after.Pool != "white" || after.ID != before.ID || after.Margin < 0.07 {
		t.Errorf("%+v became %+v", before, after)
	}
}

func TestOfManyPoolsOnlyTheBusiestTakeMemoryAndTraining(t *testing.T) {
	const pools = 200
	b := newBench(t.TempDir(), "")
	for i := 1; i < pools; i++ {
		b.addPool(fmt.Sprint("colour-", i))
	}
	for range leastJobs {
		for i, pool := range b.state.Pools {
			for range 1 + 100/(i+1)/(i+1) {
				b.observe(&api.Event{Type: api.JobStarted, Uses: []api.Use{{Pool: pool.Name, Grams: 100}}})
			}
		}
	}
	b.print(100, 100)
	b.printFrom("colour-1", 100, 100)
	trained, tables := map[string]int{}, 0
	for request, wanted := b.nextRequest(); wanted; request, wanted = b.nextRequest() {
		trained[request.Pool]++
	}
	for _, report := range b.reports {
		if report.Worth != nil {
			tables++
		}
	}
	if len(b.reports) != pools || tables > 10 || fmt.Sprint(trained) != "map[colour-1:1 pla:1]" {
		t.Errorf("%d pools have a policy and %d a table; trained: %v", len(b.reports), tables, trained)
	}
}

func TestAPrintThatSomeoneElseStartedCountsOnceItHasAWeight(t *testing.T) {
	h := newHistory()
	for job, grams := range [][2]float64{{30, 31}, {0, 50}, {0, 0}} { // at its start and at its end
		h.observe(&api.Event{Type: api.JobStarted, Job: job, Printer: "p", Foreign: true, Uses: []api.Use{{Pool: "pla", Grams: grams[0]}}})
		h.observe(&api.Event{Type: api.JobFinished, Job: job, Printer: "p", Uses: []api.Use{{Pool: "pla", Grams: grams[1]}}})
	}
	if got := fmt.Sprint(h.pool("pla").Jobs.RecentG); got != "[30 50]" {
		t.Errorf("it has learned the weights %s", got)
	}
}
