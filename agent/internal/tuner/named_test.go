package tuner

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
)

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
			if name == "a rougher floor" && b.last().ReserveG != 40 {
				t.Errorf("the guard was not given the file's reserve: %+v", b.last())
			}
			b.print(100, 50)
			b.wantNoRequest(t)
			testkit.Check(t, os.WriteFile(filepath.Join(dir, "my.policy"), fileFor("best-fit", 1000, 3, "good"), 0o600))
			b.watchFiles()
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

func TestTheIndexLearnsItsDemandWithoutATrainer(t *testing.T) {
	b := newBench(t.TempDir(), `policy = "index"`)
	first := b.last().ID
	b.print(50, 100)
	b.wantNoRequest(t)
	b.want(t, "index", "")
	if b.last().ID == first {
		t.Error("the index is still that of the first guess")
	}
}
