package replay

import (
	"math/rand/v2"
	"sort"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

// replayJobs repeats the history, or draws from a mix, until there are that many jobs.
func (m *model) replayJobs(count int) ([]shop.Job, error) {
	// Random orders give what the history lacks: arrivals, or the filament of each job.
	anyWeight, err := policy.NewDemand([]policy.Size{{Grams: 1, Share: 1}})
	if err != nil {
		return nil, err
	}
	traffic := shop.Traffic{Demand: anyWeight, Load: m.load(), OrderSize: m.OrderSize, GramsPerHour: 1}
	jobs := traffic.Jobs(m.shop, count, m.Seed)
	timeScale := m.meanHours() / jobs[0].Hours
	stretch := max(1, m.load()/mostLoad)
	pick := m.picker()
	for i, random := range jobs {
		job := m.jobs[pick(i)].Job
		if m.periodH > 0 {
			job.ArrivalH = stretch * (job.ArrivalH + m.periodH*float64(i/len(m.jobs)))
		} else {
			job.ArrivalH = timeScale * random.ArrivalH
		}
		if m.Pools > 1 {
			job.Pool = random.Pool
		}
		jobs[i] = job
	}
	return jobs, nil
}

// picker returns a function that says which of the history's jobs comes in each place.
func (m *model) picker() func(place int) int {
	if !m.mix {
		return func(place int) int { return place % len(m.jobs) }
	}
	cumulative := make([]float64, len(m.jobs))
	total := 0.0
	for i, job := range m.jobs {
		total += job.count
		cumulative[i] = total
	}
	random := rand.New(rand.NewPCG(m.Seed, 0))
	return func(int) int { return sort.SearchFloat64s(cumulative, total*random.Float64()) }
}

// demands returns each pool's mix of weights. A pool that has no jobs gets a token one.
func demands(jobs []shop.Job, pools int) ([]policy.Demand, error) {
	sizes := make([][]policy.Size, pools)
	for _, job := range jobs {
		sizes[job.Pool] = append(sizes[job.Pool], policy.Size{Grams: job.Grams, Share: 1})
	}
	all := make([]policy.Demand, pools)
	for pool := range all {
		if sizes[pool] == nil {
			sizes[pool] = []policy.Size{{Grams: 1, Share: 1}}
		}
		var err error
		if all[pool], err = policy.NewDemand(sizes[pool]); err != nil {
			return nil, err
		}
	}
	return all, nil
}
