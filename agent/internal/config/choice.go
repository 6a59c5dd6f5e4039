package config

import "cmp"

// Choice is the keys of a pool that say how its reels are chosen.
type Choice struct {
	Policy string `toml:"policy"`
	// Demand is one of the paper's job mixes, "case1" to "case4".
	Demand string `toml:"demand"`
}

func (c *Choice) check(at place) {
	c.Policy = at.key("policy").oneOf(cmp.Or(c.Policy, "best-fit"), "best-fit", "index")
	if c.Policy == "index" {
		c.Demand = at.key("demand").oneOf(c.Demand, "case1", "case2", "case3", "case4")
	}
}
