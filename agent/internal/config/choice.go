package config

import (
	"cmp"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/demandfile"
)

// The values of a pool's policy key.
const (
	PolicyAuto     = "auto"
	PolicyFile     = "file"
	PolicyIndex    = "index"
	PolicyBestFit  = "best-fit"
	PolicyFirstFit = "first-fit"
)

// DefaultBudget is the train_time of a pool that gives none.
const DefaultBudget = 5 * time.Minute

// Choice is the keys of a pool that say how its reels are chosen.
type Choice struct {
	Policy     string `toml:"policy"`
	PolicyFile string `toml:"policy_file"`
	// DemandSource is a CSV, or one of the paper's job mixes, "case1" to "case4".
	DemandSource string `toml:"demand"`
	TrainTime    string `toml:"train_time"`

	// Demand is empty if the config gives none.
	Demand policy.Demand `toml:"-"`
	// Budget is TrainTime. The demo sets it to zero, which no config can: the pool then learns nothing.
	Budget time.Duration `toml:"-"`
}

func (c *Choice) check(at place, reelG float64, floor policy.Floor) {
	if c.PolicyFile = at.key("policy_file").file(c.PolicyFile); c.PolicyFile != "" {
		c.Policy = cmp.Or(c.Policy, PolicyFile)
	}
	c.Policy = at.key("policy").oneOf(cmp.Or(c.Policy, PolicyAuto), PolicyAuto, PolicyFile, PolicyIndex, PolicyBestFit, PolicyFirstFit)
	switch {
	case c.Policy == PolicyFile && c.PolicyFile == "":
		at.key("policy").failf("policy = \"file\" needs a file from lastgram train: add policy_file = \"...\"")
	case c.Policy != PolicyFile && c.PolicyFile != "":
		at.key("policy").failf("policy = %q would leave policy_file unused: remove one of the two", c.Policy)
	}
	var err error
	c.TrainTime = cmp.Or(c.TrainTime, strings.TrimSuffix(DefaultBudget.String(), "0s"))
	if c.Budget, err = time.ParseDuration(c.TrainTime); err != nil || c.Budget < 100*time.Millisecond || c.Budget > 24*time.Hour {
		at.key("train_time").failf("%q is not a time from 100ms to 24h: write it as \"5m\" or \"90s\"", c.TrainTime)
	}
	if c.DemandSource == "" {
		return
	}
	if _, builtIn := demandfile.BuiltIn(c.DemandSource); !builtIn {
		c.DemandSource = at.key("demand").file(c.DemandSource)
	}
	if c.Demand, err = demandfile.LoadFor(c.DemandSource, reelG, floor); err != nil {
		at.key("demand").failf("%v", err)
		return
	}
	sizes := c.Demand.Sizes()
	if err := floor.CheckJob(reelG, sizes[len(sizes)-1].Grams); err != nil {
		at.key("demand").failf("%v", err)
	}
}
