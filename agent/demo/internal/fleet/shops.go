package fleet

import (
	"context"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

const (
	floorName  = "good"
	runoutRisk = 0.001
	// spoolSDG is how far a spool's weight strays from that of its type.
	spoolSDG = 4
)

// profile is a simulated cell: its printers, its filaments and its jobs.
type profile struct {
	// name begins with "sim-", which keeps a visitor from taking the cell for a real one.
	name                string
	printers, openReels int // the reels are of each filament
	filaments           []filament
	paperCase           int
	gramsPerHour        float64
}

type filament struct {
	material, colour, hex string
	pricePerKg            float64
}

const reelG = 5000

func profiles() []profile {
	return []profile{
		{"sim-brackets", 3, 4, []filament{{"PC", "black", "#222222", 45}}, 4, 60},
		{"sim-housings", 3, 3, []filament{{"ASA", "grey", "#8A8D91", 32}, {"ASA", "orange", "#F07F1D", 34}}, 4, 50},
		{"sim-tooling", 2, 3, []filament{{"PETG", "blue", "#2B62C9", 24}, {"PETG", "red", "#C9352B", 24}}, 3, 60},
	}
}

// history is what a shop did: its jobs in order of arrival, and their starts in order of time.
type history struct {
	shop   shop.Shop
	jobs   []shop.Job
	starts []shop.Start
}

// simulate runs a busy shop under the planner, with the jobs that arrive in so many hours.
func (p profile) simulate(ctx context.Context, hours float64, seed uint64) (history, error) {
	floor, err := policy.FloorNamed(floorName)
	if err != nil {
		return history{}, err
	}
	demand, err := policy.PaperCase(p.paperCase)
	if err != nil {
		return history{}, err
	}
	s := shop.Shop{
		Printers: p.printers, Pools: slices.Repeat([]shop.Pool{{Reels: p.openReels, ReelG: reelG}}, len(p.filaments)),
		Guard: policy.Guard{RunoutRisk: runoutRisk, UseSD: floor.UseSD}, Errors: shop.ErrorsOf(floor), DelayH: 24, ChangeG: 25,
	}
	s.Errors.SpoolSDG = spoolSDG
	traffic := shop.Traffic{Demand: demand, Load: 0.7, OrderSize: 2, GramsPerHour: p.gramsPerHour}
	if err := traffic.Validate(s); err != nil {
		return history{}, err
	}
	worth, err := plan.NewWorth(demand, s.Snapshot(nil).Pools[0])
	if err != nil {
		return history{}, err
	}
	// As many as would keep every printer busy, which is more than arrive.
	most := int(float64(p.printers) * hours * p.gramsPerHour / demand.MeanG())
	h := history{shop: s, jobs: traffic.Jobs(s, most, seed)}
	h.jobs = slices.DeleteFunc(h.jobs, func(job shop.Job) bool { return job.ArrivalH > hours })
	run := shop.Run{Seed: seed, Started: func(start shop.Start) { h.starts = append(h.starts, start) }}
	_, err = shop.Replay(ctx, s, h.jobs, shop.Planned(worth), run)
	return h, err
}
