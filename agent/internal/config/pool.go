package config

import (
	"cmp"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Pool is a [[pool]] table.
type Pool struct {
	Name            string   `toml:"name"`
	Material        string   `toml:"material"`
	Colour          string   `toml:"colour"`
	MaterialAliases []string `toml:"material_aliases"`
	ColourAliases   []string `toml:"colour_aliases"`
	DiameterMM      float64  `toml:"diameter_mm"`
	Density         float64  `toml:"density"`
	ReelG           float64  `toml:"reel_g"`
	PricePerKg      float64  `toml:"price_per_kg"`
	Spool           string   `toml:"spool"`
	SpoolG          float64  `toml:"spool_g"`
	SpoolErrorG     float64  `toml:"spool_error_g"`
	FloorName       string   `toml:"floor"`
	Margin          float64  `toml:"margin"`
	ReserveG        float64  `toml:"reserve_g"`
	LongestWait     string   `toml:"longest_wait"`
	RunoutRisk      float64  `toml:"runout_risk"`
	OpenReels       int      `toml:"open_reels"`
	DryAfterDays    float64  `toml:"dry_after_days"`
	Midway          bool     `toml:"midway"`
	Choice

	// Floor is the named one with this pool's margin and reserve.
	Floor policy.Floor `toml:"-"`
	wait  time.Duration
}

func checkPools(at place, pools []Pool) {
	names := map[string]place{}
	for i := range pools {
		at.item(i).key("name").name(pools[i].Name)
		at.item(i).key("name").unique(names, "the pool name", pools[i].Name)
		pools[i].check(at.item(i))
	}
}

func (p *Pool) check(at place) {
	if p.Material = strings.TrimSpace(p.Material); p.Material == "" {
		at.key("material").failf("pool %s has no material: add one, such as material = \"PLA\"", p.Name)
	}
	at.key("diameter_mm").number(&p.DiameterMM, 1.75, 1, 4)
	at.key("density").number(&p.Density, gcode.TypicalDensity(p.Material), 0.3, 10)
	if p.Density == 0 {
		at.failf("the density of %s is not built in: add it in g/cm³, such as density = 1.24", p.Material)
	}
	at.key("reel_g").number(&p.ReelG, 1000, 100, policy.MaxReelG)
	at.key("price_per_kg").number(&p.PricePerKg, 0, 0, 1e9)
	at.key("spool_g").number(&p.SpoolG, 0, 50, 10_000)
	at.key("spool_error_g").number(&p.SpoolErrorG, 25, 0, 1000)
	p.Spool = cmp.Or(p.Spool, p.Name)

	var err error
	if p.Floor, err = policy.FloorNamed(cmp.Or(p.FloorName, "good")); err != nil {
		at.key("floor").failf("%v", err)
	}
	at.key("margin").number(&p.Margin, p.Floor.Margin, 0, 0.5)
	at.key("reserve_g").number(&p.ReserveG, p.Floor.ReserveG, 0, p.ReelG/2)
	p.Floor.Margin, p.Floor.ReserveG = p.Margin, p.ReserveG
	at.key("runout_risk").number(&p.RunoutRisk, 0, 1e-6, 0.2)
	for _, key := range []string{"margin", "reserve_g"} {
		if p.RunoutRisk > 0 && at.key(key).given() {
			at.key(key).failf("runout_risk takes the place of %s: remove one of the two", key)
		}
	}
	p.wait = at.key("longest_wait").duration(p.LongestWait)
	at.key("dry_after_days").number(&p.DryAfterDays, 0, 0, 3650)
	if at.key("open_reels").given() && (p.OpenReels < 1 || p.OpenReels > policy.MaxReels) {
		at.key("open_reels").failf("open_reels = %d is out of range: use 1 to %d", p.OpenReels, policy.MaxReels)
	}
	p.Choice.check(at, p.ReelG, p.Floor)
}
