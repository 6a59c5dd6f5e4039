package tuner

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
)

// configWith is a cell of three 1 kg reels on scales, with those keys in its pool.
func configWith(dir, keys string) (*config.Config, error) {
	text := "name = \"c\"\ndir = \".\"\n[[pool]]\nname = \"pla\"\nmaterial = \"PLA\"\nspool_g = 200\nspool_error_g = 0\n" + keys +
		"\n[[printer]]\nname = \"p\"\nport = \"tty\"\nclears_own_bed = true\ntail_mm = 0\n"
	for i := range 3 {
		text += fmt.Sprintf("[[slot]]\nname = \"%d\"\nprinter = \"p\"\ntool = %[1]d\nscale = { chip = \"nau7802\", bus = \"/dev/i2c-9%[1]d\" }\n", i)
	}
	return config.Parse(filepath.Join(dir, "cell.toml"), []byte(text))
}

// bench is a pool, and what it has told the cell.
type bench struct {
	*pool
	state      api.Pool
	last       cell.PolicyReport
	rejections []string
	alarms     map[string]string
}

func newBench(dir, keys string) *bench {
	b := &bench{state: api.Pool{UsableG: 990, PoolSetup: api.PoolSetup{Slots: 3}}, alarms: map[string]string{}}
	b.pool = newPool(&must(configWith(dir, keys)).Pools[0], dir, b.state, func(_ string, in cell.Input) {
		switch in := in.(type) {
		case cell.PolicyReport:
			b.last = in
		case cell.PolicyRejection:
			b.rejections = append(b.rejections, in.Reason)
		case cell.Condition:
			if b.alarms[in.Key] = in.Text; in.Text == "" {
				delete(b.alarms, in.Key)
			}
		}
	})
	b.review(b.state)
	return b
}

func (b *bench) print(jobs int, jobG float64) {
	for range jobs {
		b.observe(&api.Event{Type: api.JobStarted, Uses: []api.Use{{Pool: "pla", Grams: jobG}, {Pool: "other", Grams: 7}}})
	}
	b.review(b.state)
}

func (b *bench) want(t *testing.T, name, alarm string) {
	t.Helper()
	if got := fmt.Sprint(b.alarms); b.last.Policy.Name() != name || !strings.Contains(got, alarm) || (alarm == "") != (len(b.alarms) == 0) {
		t.Errorf("%s is in use (%s) with alarms %s, want %s and %q", b.last.Policy.Name(), b.last.Reason, got, name, alarm)
	}
}

func (b *bench) order(t *testing.T) order {
	t.Helper()
	b.review(b.state)
	o, ok := b.nextOrder()
	if !ok {
		t.Fatalf("no training is wanted after %d jobs", b.jobs.count)
	}
	return o
}

func (b *bench) wantNoOrder(t *testing.T) {
	t.Helper()
	if b.review(b.state); b.wanted {
		t.Fatalf("training is wanted after %d jobs", b.jobs.count)
	}
}

func fileFor(name string, reelG float64, reels int, floor string) []byte {
	demand := must(policy.NewDemand([]policy.Size{{Grams: 100, Share: 1}}))
	problem := policy.Problem{Demand: demand, ReelG: reelG, Reels: reels, Floor: must(policy.FloorNamed(floor))}
	training := policy.Training{}
	if name == "value" {
		training.Budget = time.Nanosecond
	}
	return must(catalog.Encode(must(catalog.Train(context.Background(), name, problem, training))))
}

func TestAnInstalledFileIsUsedOnlyIfItSuitsThePool(t *testing.T) {
	good := fileFor("value", 1000, 3, "good")
	flipped := append([]byte{}, good...)
	flipped[len(good)/2] ^= 1
	for name, c := range map[string]struct {
		data          []byte
		policy, alarm string
	}{
		"good":             {good, "value", ""},
		"a rougher floor":  {fileFor("value", 990, 3, "rough"), "value", ""},
		"a rule for any N": {fileFor("first-fit", 1000, 8, "good"), "first-fit", ""},
		"missing":          {nil, "index", "no such file"},
		"empty":            {[]byte{}, "index", "not a policy file"},
		"one bit flipped":  {flipped, "index", "checksum"},
		"cut short":        {good[:len(good)/2], "index", "damaged"},
		"other slots":      {fileFor("value", 1000, 4, "good"), "index", "--reels 3"},
		"other reels":      {fileFor("value", 5000, 3, "good"), "index", "--reel-grams 990"},
		"a thinner margin": {fileFor("value", 1000, 3, "ideal"), "index", "rougher --floor"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if c.data != nil {
				testkit.Check(t, os.WriteFile(filepath.Join(dir, "my.policy"), c.data, 0o600))
			}
			b := newBench(dir, `policy_file = "my.policy"`)
			b.want(t, c.policy, c.alarm)
			if name == "a rougher floor" && b.last.ReserveG != 40 {
				t.Errorf("the guard was not given the file's reserve: %+v", b.last)
			}
			b.print(100, 50)
			b.wantNoOrder(t)
			testkit.Check(t, os.WriteFile(filepath.Join(dir, "my.policy"), fileFor("best-fit", 1000, 3, "good"), 0o600))
			b.watchFile()
			b.want(t, "best-fit", "")
		})
	}
}

func TestBadChoicesInTheConfigAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		`policy = "magic"`:                        "auto",
		`policy = "file"`:                         "policy_file",
		"policy = \"index\"\npolicy_file = \"x\"": "remove one",
		`demand = "nowhere.csv"`:                  "nowhere.csv",
		`demand = "case4"`:                        "too heavy",
		`train_time = "5"`:                        "5m",
	} {
		if _, err := configWith(t.TempDir(), keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func verdictOf(overInUse, overBestFit, inUseOverBestFit float64) verdict {
	g := func(mean float64) policy.Estimate { return policy.Estimate{MeanG: mean, ErrorG: 0.1} }
	return verdict{File: fileFor("value", 990, 3, "good"), OverInUse: g(overInUse), OverBestFit: g(overBestFit), InUseOverBestFit: g(inUseOverBestFit)}
}

func TestOnlyAClearWinnerGoesLiveAndItOutlastsARestart(t *testing.T) {
	dir := t.TempDir()
	b := newBench(dir, "")
	b.print(leastJobs-1, 100)
	b.wantNoOrder(t)
	for i, step := range []struct {
		verdict    verdict
		want       string
		rejections int
	}{
		{verdictOf(0.05, 0.05, 0), "best-fit", 1},
		{verdictOf(1, 1, 0), "value", 1},
		{verdictOf(0.05, 1, 0.95), "value", 2},
		{verdictOf(1, 0, -1), "best-fit", 3},
	} {
		b.print(b.jobs.count+1, 100)
		b.conclude(b.order(t), step.verdict, nil)
		b.want(t, step.want, "")
		b.wantNoOrder(t)
		again := newBench(dir, "")
		if again.want(t, step.want, ""); again.last.ID != b.last.ID || len(b.rejections) != step.rejections {
			t.Errorf("step %d: %s became %s; rejections %q", i, b.last.ID, again.last.ID, b.rejections)
		}
	}
}

func TestTrainingFollowsDriftAndRestsOtherwise(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(youngJobs, 100)
	b.order(t)
	b.print(5000, 100)
	b.wantNoOrder(t)
	b.print(40, 130)
	b.order(t)
	b.state.UsableG = 950
	if o := b.order(t); o.ReelG != 950 {
		t.Errorf("it trains for %v g", o.ReelG)
	}
}

func TestAGivenDemandIsTrainedForAtOnce(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "jobs.csv"), []byte("grams\n120\n120\n300\n"), 0o600))
	if o := newBench(dir, `demand = "jobs.csv"`).order(t); len(o.Sizes) != 2 || o.ReelG != 990 || o.Reels != 3 {
		t.Errorf("got %+v", o)
	}
}

func TestTheIndexLearnsItsDemandWithoutATrainer(t *testing.T) {
	b := newBench(t.TempDir(), `policy = "index"`)
	first := b.last.ID
	b.print(50, 100)
	b.wantNoOrder(t)
	if b.want(t, "index", ""); b.last.ID == first {
		t.Error("the index is still that of the first guess")
	}
}

func TestADamagedFileOfTheCellsOwnIsReplaced(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, durable.MkdirAll(filepath.Join(dir, "policies")))
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "policies", "pla.policy"), []byte("lastgram policy 1\n"), 0o600))
	b := newBench(dir, "")
	b.want(t, "index", "damaged")
	b.conclude(b.order(t), verdictOf(1, 1, 0), nil)
	b.want(t, "value", "")
	newBench(dir, "").want(t, "value", "")
}

func TestARaisedMarginTakesEffectBeforeAnyTraining(t *testing.T) {
	b, r := newBench(t.TempDir(), ""), rand.New(rand.NewPCG(4, 4))
	b.print(leastJobs, 100)
	b.conclude(b.order(t), verdictOf(1, 1, 0), nil)
	b.print(leastJobs, 100)
	stale := b.order(t)
	for range leastChecks {
		b.observe(&api.Event{Type: api.ReelWeighed, Pool: "pla", Check: new(drawCheck(r, 0.06, 0.005, 2))})
	}
	b.review(b.state)
	b.conclude(stale, verdictOf(1, 1, 0), nil)
	if b.want(t, "best-fit", ""); b.last.Margin < 0.07 || b.order(t).Floor.Margin != b.last.Margin {
		t.Errorf("got %+v", b.last)
	}
}

func TestFailedTrainingIsRetriedMoreSlowlyAndThenTold(t *testing.T) {
	b := newBench(t.TempDir(), "")
	b.print(leastJobs, 100)
	for _, jobs := range []int{1, 2, 4} {
		b.want(t, "best-fit", "")
		b.conclude(b.order(t), verdict{}, errors.New("out of memory"))
		b.print(jobs-1, 100)
		b.wantNoOrder(t)
		b.print(1, 100)
	}
	b.want(t, "best-fit", "out of memory")
	b.conclude(b.order(t), verdictOf(1, 1, 0), nil)
	b.want(t, "value", "")
}
