package shop

import (
	"errors"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/plan"
)

// mostShownJobs is how much of a long queue a rule is shown.
const mostShownJobs = 128

// simulation is a shop at work under one rule.
type simulation struct {
	shop     Shop
	rule     Rule
	planner  plan.Planner
	snapshot plan.Snapshot
	needs    [mostShownJobs][1]plan.Need
	stock    stock

	source   source
	coming   Job
	hasMore  bool
	arrivals int
	nowH     float64
	queue    []waiting
	printers []printer
	// fairFreeH is when first come, first served would have each printer free.
	fairFreeH []float64
}

type waiting struct {
	Job
	number          int
	fairH, startByH float64
}

type printer struct {
	printing bool
	// freeH is when its job ends or, if it has none, when it last began to idle
	// while a job waited.
	freeH float64
}

// start is what came of starting one job.
type start struct {
	// number is the job's place in the order of arrival.
	number, printer   int
	wasteG            float64
	changes, discards int
	waitH, fairWaitH  float64
	late, ranOut      bool
}

func newSimulation(s Shop, rule Rule, shares []float64, jobs source, seed uint64) *simulation {
	sim := &simulation{shop: s, rule: rule, source: jobs}
	sim.stock = newStock(&sim.shop, seed)
	sim.printers = make([]printer, s.Printers)
	sim.fairFreeH = make([]float64, s.Printers)
	sim.snapshot = s.Snapshot(shares, rule.worths...)
	sim.snapshot.Reels = sim.stock.known
	sim.coming, sim.hasMore = jobs()
	return sim
}

// Snapshot returns the shop with free printers, empty slots, no reels and no
// jobs. Shares may be nil. Worths are as for Planned.
func (s Shop) Snapshot(shares []float64, worths ...*plan.Worth) plan.Snapshot {
	snapshot := plan.Snapshot{ChangeG: s.ChangeG}
	for i := range s.Printers {
		snapshot.Printers = append(snapshot.Printers, plan.Printer{RunoutSensor: s.RunoutSensor})
		snapshot.Slots = append(snapshot.Slots, plan.Slot{Printers: []int{i}, ThreadedTo: i, Reel: plan.None})
	}
	for i, given := range s.Pools {
		pool := plan.Pool{
			Guard: s.Guard, NewReelG: given.ReelG - s.Errors.TailG, NewReelSDG: s.Errors.guardSDG(0),
			MostOpen: given.Reels, LongestWaitH: s.LongestWaitH,
		}
		if shares != nil {
			pool.Share = shares[i]
		}
		if len(worths) > 0 {
			pool.Worth = worths[min(i, len(worths)-1)]
		}
		snapshot.Pools = append(snapshot.Pools, pool)
	}
	return snapshot
}

// next runs until a job starts. It returns false when all have started.
func (sim *simulation) next() (start, bool, error) {
	for sim.hasMore || len(sim.queue) > 0 {
		if len(sim.queue) > 0 && sim.canStart() {
			sim.updateSnapshot()
			step, ok, err := sim.rule.choose(&sim.planner, &sim.snapshot)
			if err != nil {
				return start{}, false, err
			}
			if ok {
				return sim.carryOut(step), true, nil
			}
		}
		if err := sim.advance(); err != nil {
			return start{}, false, err
		}
	}
	return start{}, false, nil
}

func (sim *simulation) canStart() bool {
	if sim.shop.ClearByHand && sim.shop.withPerson(sim.nowH) > sim.nowH {
		return false
	}
	return slices.ContainsFunc(sim.printers, func(p printer) bool { return !p.printing })
}

// advance moves the clock to the next event, and lets it happen.
func (sim *simulation) advance() error {
	nextH := math.Inf(1)
	consider := func(atH float64) {
		if atH > sim.nowH {
			nextH = min(nextH, atH)
		}
	}
	if sim.hasMore {
		nextH = max(sim.coming.ArrivalH, sim.nowH)
	}
	for _, p := range sim.printers {
		if p.printing {
			nextH = min(nextH, p.freeH)
		} else if len(sim.queue) > 0 {
			consider(sim.shop.withPerson(sim.nowH))
			consider(p.freeH + sim.shop.LongestWaitH + 1e-6)
		}
	}
	if math.IsInf(nextH, 1) {
		return errors.New("a job waits that no printer will start")
	}
	sim.nowH = nextH
	for i := range sim.printers {
		p := &sim.printers[i]
		if p.printing && p.freeH <= nextH {
			p.printing = false
			sim.stock.read(sim.snapshot.Slots[i].Reel)
		}
		if !p.printing && len(sim.queue) == 0 {
			p.freeH = nextH
		}
	}
	for sim.hasMore && sim.coming.ArrivalH <= nextH {
		sim.admit(sim.coming)
		sim.coming, sim.hasMore = sim.source()
	}
	return nil
}

func (sim *simulation) admit(job Job) {
	first := slices.Index(sim.fairFreeH, slices.Min(sim.fairFreeH))
	fairH := sim.shop.withPerson(max(sim.fairFreeH[first], job.ArrivalH))
	sim.fairFreeH[first] = fairH + job.Hours
	startByH := sim.shop.withPerson(fairH + sim.shop.DelayH)
	sim.queue = append(sim.queue, waiting{Job: job, number: sim.arrivals, fairH: fairH, startByH: startByH})
	sim.arrivals++
}

func (sim *simulation) updateSnapshot() {
	s := &sim.snapshot
	for i, p := range sim.printers {
		freeInH := 0.0
		s.Printers[i].IdleH = sim.nowH - p.freeH
		if p.printing {
			freeInH = max(p.freeH-sim.nowH, 1e-9)
			s.Printers[i].IdleH = 0
		}
		s.Printers[i].FreeInH = freeInH
		s.Slots[i].FreeInH = freeInH
	}
	if sim.shop.AwayH > 0 {
		fromH, untilH := sim.shop.absenceAfter(sim.nowH)
		s.Away = plan.Absence{FromH: fromH - sim.nowH, UntilH: untilH - sim.nowH}
	}
	s.Jobs = s.Jobs[:0]
	for i, job := range sim.queue[:min(len(sim.queue), mostShownJobs)] {
		sim.needs[i][0] = plan.Need{Pool: job.Pool, Grams: job.Grams}
		s.Jobs = append(s.Jobs, plan.Job{Needs: sim.needs[i][:], Hours: job.Hours, StartByH: job.startByH - sim.nowH, MayChangeMidway: sim.shop.Midway})
	}
}
