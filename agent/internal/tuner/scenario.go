package tuner

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

const (
	// mostSimulatedPools bounds the pools that take turns on the printers of a simulated shop.
	mostSimulatedPools = 8
	// usualGramsPerHour serves files that state no time.
	usualGramsPerHour = 20
	// sigmas is how many standard deviations the cell's error bounds stand for.
	sigmas = 3

	// A scenario differs from another once these are exceeded. The distance
	// is more than chance puts between two estimates of one demand.
	driftDistance, driftLoad, driftReelShare = 0.1, 0.2, 0.01
)

// equipment is what the cell says of a pool, whatever its jobs.
type equipment struct {
	Printers, Slots, OpenReels int
	UsableG, RunoutRisk        float64
	Weighed, Midway            bool
}

func equipmentOf(cfg *config.Config, state *api.State, pool *api.Pool) equipment {
	e := equipment{
		Slots: pool.Slots, OpenReels: min(max(pool.OpenReels, 1), policy.MaxReels), UsableG: pool.UsableG, RunoutRisk: pool.RunoutRisk,
		Weighed: len(cfg.Stations) > 0, Midway: pool.Spec != nil && pool.Spec.Midway,
	}
	for _, printer := range state.Printers {
		takesPool := func(s api.Slot) bool {
			return slices.Contains(s.Printers, printer.Name) && slices.Contains(s.Takes, pool.Name)
		}
		if !printer.WatchOnly && slices.ContainsFunc(state.Slots, takesPool) {
			e.Printers++
		}
	}
	for i, slot := range state.Slots {
		e.Weighed = e.Weighed || cfg.Slots[i].Scale != nil && slices.Contains(slot.Takes, pool.Name)
	}
	return e
}

// rivalShares are the shares of the busiest pools that use a pool's slots, its own among them.
func rivalShares(h *history, state *api.State, name string) []float64 {
	own := h.share(name, len(state.Pools))
	var rivals []float64
	for _, pool := range state.Pools {
		takesBoth := func(s api.Slot) bool { return slices.Contains(s.Takes, name) && slices.Contains(s.Takes, pool.Name) }
		share := h.share(pool.Name, len(state.Pools))
		if pool.Name != name && share >= leastTableShare && slices.ContainsFunc(state.Slots, takesBoth) {
			rivals = append(rivals, share)
		}
	}
	slices.SortFunc(rivals, func(a, b float64) int { return cmp.Compare(b, a) })
	return append([]float64{own}, rivals[:min(len(rivals), mostSimulatedPools-1)]...)
}

// scenario is a simulated shop that stands for one pool of the cell. The pools
// that it shares printers with are taken to be like it.
type scenario struct {
	Shop         shop.Shop     `json:"shop"`
	Sizes        []policy.Size `json:"sizes"`
	Shares       []float64     `json:"shares"`
	Load         float64       `json:"load"`
	OrderSize    float64       `json:"order_size"`
	GramsPerHour float64       `json:"grams_per_hour"`
}

// guard is the one that the cell applies to the pool.
func (p *autoPool) guard() policy.Guard {
	if p.equipment.RunoutRisk > 0 {
		return policy.Guard{RunoutRisk: p.equipment.RunoutRisk, UseSD: p.settings.floor.UseSD}
	}
	return policy.Guard{Margin: p.floor.Margin, ReserveG: p.floor.ReserveG, UseSD: p.settings.floor.UseSD}
}

// shop is the pool's printers, reels and rules as they are now known.
func (p *autoPool) shop() shop.Shop {
	e, queue := p.equipment, p.settings.queue
	s := shop.Shop{
		Printers: min(max(e.Printers, 1), shop.MostPrinters), Guard: p.guard(), Errors: shop.ErrorsOf(p.floor),
		Pools:  slices.Repeat([]shop.Pool{{Reels: e.OpenReels, ReelG: e.UsableG}}, len(p.shares)),
		DelayH: queue.Delay.Hours(), ChangeG: queue.ChangeG, LongestWaitH: p.settings.longestWait.Hours(), Midway: e.Midway,
	}
	s.Errors.NoScales = !e.Weighed
	// Under a margin and reserve, the usable weight leaves out the spool's error already.
	if e.RunoutRisk > 0 {
		s.Errors.SpoolSDG = cmp.Or(p.past().SpoolErrorG, p.settings.spoolErrorG) / sigmas
	}
	// A simulated printer has one slot, but reels that all stay loaded need no changes.
	if e.Slots > e.Printers && e.Slots >= e.OpenReels {
		s.ChangeG = 0
	}
	return s
}

// scenario fails if no job fits a new reel.
func (p *autoPool) scenario() (*scenario, error) {
	s := &scenario{Shop: p.shop(), Shares: p.shares, GramsPerHour: usualGramsPerHour}
	fits := func(jobG float64) bool { return s.Shop.Fits(0, jobG) }
	demand, err := p.past().Jobs.demand(p.settings.demand, p.equipment.UsableG, fits)
	if err != nil {
		return nil, err
	}
	s.Sizes = demand.Sizes()
	arrivals := &p.history.Arrivals
	jobH := arrivals.meanHours()
	if jobH > 0 {
		s.GramsPerHour = demand.MeanG() / max(jobH-shop.SetupH, shop.SetupH)
	} else {
		jobH = shop.SetupH + demand.MeanG()/usualGramsPerHour
	}
	// With fewer reels than printers, a fuller load would make a queue without end.
	reelsPerPrinter := float64(p.equipment.OpenReels) / float64(s.Shop.Printers)
	s.Load = min(arrivals.load(max(p.cellPrinters, 1), jobH), mostLoad*reelsPerPrinter)
	s.OrderSize = arrivals.orderSize()
	return s, nil
}

func (s *scenario) traffic() (shop.Traffic, error) {
	demand, err := policy.NewDemand(s.Sizes)
	return shop.Traffic{Demand: demand, Load: s.Load, OrderSize: s.OrderSize, GramsPerHour: s.GramsPerHour, Shares: s.Shares}, err
}

// table solves what each reel alone is worth, which takes a few milliseconds.
func (s *scenario) table() (*plan.Worth, error) {
	demand, err := policy.NewDemand(s.Sizes)
	if err != nil {
		return nil, err
	}
	errs := s.Shop.Errors
	return plan.NewWorth(demand, plan.Pool{Guard: s.Shop.Guard, NewReelG: s.Shop.Pools[0].ReelG, NewReelSDG: math.Hypot(errs.ReadSDG, errs.SpoolSDG)})
}

// sameReels reports whether what was trained for one shop is of any use in another.
func sameReels(a, b shop.Shop) bool {
	const reelShare = 0.05
	return a.Guard == b.Guard && a.Midway == b.Midway && a.Pools[0].Reels == b.Pools[0].Reels &&
		math.Abs(a.Pools[0].ReelG/b.Pools[0].ReelG-1) <= reelShare
}

// sameShop reports whether two shops have the same equipment and rules.
func sameShop(a, b shop.Shop) bool {
	sameRules := a.ChangeG == b.ChangeG && a.LongestWaitH == b.LongestWaitH && a.DelayH == b.DelayH
	return sameReels(a, b) && sameRules && a.Printers == b.Printers && math.Abs(a.Pools[0].ReelG/b.Pools[0].ReelG-1) <= driftReelShare
}

// driftedFrom reports whether the jobs or the errors are far enough from earlier ones to train again.
func (s *scenario) driftedFrom(old *scenario) bool {
	apart := func(x, y, slack float64) bool { return max(x, y) > 1.5*min(x, y)+slack }
	a, b := s.Shop.Errors, old.Shop.Errors
	errorsDiffer := apart(a.UseSD, b.UseSD, 0.002) || apart(a.ReadSDG, b.ReadSDG, 0.5) || apart(a.SpoolSDG, b.SpoolSDG, 1)
	trafficDiffers := math.Abs(s.Load-old.Load) > driftLoad || apart(s.OrderSize, old.OrderSize, 0.5)
	return errorsDiffer || trafficDiffers || distance(s.Sizes, old.Sizes) > driftDistance
}
