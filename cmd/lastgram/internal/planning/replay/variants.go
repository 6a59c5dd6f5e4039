package replay

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

// rule is who decides what starts.
type rule int

const (
	planner rule = iota
	firstCome
	careful
)

// variant is one way to run the shop.
type variant struct {
	rule rule
	// reels is the open reels of the busiest filament.
	reels            int
	longestWaitH     float64
	noScales, midway bool
}

func (v variant) under(r rule) variant {
	v.rule = r
	v.longestWaitH = 0 // people do not leave a printer idle on purpose
	return v
}

func (v variant) withReels(reels int) variant {
	v.reels = reels
	return v
}

func (v variant) withWait(hours float64) variant {
	v.longestWaitH = hours
	return v
}

func (v variant) withoutScales() variant {
	v.noScales = true
	return v
}

func (v variant) withMidway() variant {
	v.midway = true
	return v
}

func (m *model) shopFor(v variant) shop.Shop {
	s := m.shop
	s.LongestWaitH = v.longestWaitH
	s.Midway, s.RunoutSensor = v.midway, v.midway
	s.Pools = slices.Clone(s.Pools)
	growth := float64(v.reels) / float64(s.Pools[0].Reels)
	for i, pool := range s.Pools {
		s.Pools[i].Reels = m.workableReels(i, int(math.Round(growth*float64(pool.Reels))))
	}
	if v.noScales {
		s.Errors.NoScales = true
		s.Errors.FillSDG = math.Hypot(s.Errors.FillSDG, m.Weighing.UnweighedSD*s.Pools[0].ReelG)
		// A margin and reserve do not cover an unweighed reel's fill, and a stated risk does.
		s.Guard.RunoutRisk = cmp.Or(s.Guard.RunoutRisk, DefaultWeighing().Guard.RunoutRisk)
	}
	return s
}

// results holds each variant's replay of the same jobs.
type results struct {
	byVariant               map[variant]shop.Result
	counted                 int
	jobsPerYear, pricePerKg float64
	// kgPerGram turns grams a job into kilograms a year. It goes by the filament
	// printed, as the jobs counted may be lighter or heavier than the whole history's.
	kgPerGram float64
}

func (m *model) replayAll(ctx context.Context, variants []variant) (results, error) {
	warmUp, counted, err := m.lengths(ctx)
	if err != nil {
		return results{}, err
	}
	jobs, err := m.replayJobs(warmUp + counted)
	if err != nil {
		return results{}, err
	}
	all := results{byVariant: map[variant]shop.Result{}, counted: counted, jobsPerYear: m.jobsPerYear(), pricePerKg: m.PricePerKg}
	var countedG float64
	for _, job := range jobs[warmUp:] {
		countedG += job.Grams
	}
	all.kgPerGram = all.jobsPerYear * m.meanGrams() / (countedG / float64(counted)) / 1000
	var distinct []variant
	for _, v := range variants {
		if !slices.Contains(distinct, v) {
			distinct = append(distinct, v)
		}
	}
	var lock sync.Mutex
	done := make([]float64, len(distinct))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(max(m.Workers, 0), runtime.GOMAXPROCS(0)))
	for i, v := range distinct {
		progress := func(share float64) {
			lock.Lock()
			defer lock.Unlock()
			done[i] = share
			m.Progress(shareOfWork(distinct, done))
		}
		group.Go(func() error {
			result, err := m.replay(ctx, v, jobs, shop.Run{Seed: m.Seed, WarmUp: warmUp, Progress: progress})
			lock.Lock()
			defer lock.Unlock()
			all.byVariant[v] = result
			return err
		})
	}
	return all, group.Wait()
}

// shareOfWork counts the planner's replays, since the habits take next to no time.
func shareOfWork(variants []variant, done []float64) float64 {
	var sum, count float64
	for i, v := range variants {
		if v.rule == planner {
			sum += done[i]
			count++
		}
	}
	return sum / count
}

func (m *model) replay(ctx context.Context, v variant, jobs []shop.Job, run shop.Run) (shop.Result, error) {
	s := m.shopFor(v)
	switch v.rule {
	case firstCome:
		return shop.Replay(ctx, s, jobs, shop.FirstCome(), run)
	case careful:
		return shop.Replay(ctx, s, jobs, shop.Careful(), run)
	}
	if v.noScales {
		jobs = shrunkToFit(s, jobs)
	}
	worths, err := worthsFor(s, jobs)
	if err != nil {
		return shop.Result{}, err
	}
	return shop.Replay(ctx, s, jobs, shop.Planned(worths...), run)
}

// shrunkToFit lightens the few jobs that only a weighed reel can be trusted with.
func shrunkToFit(s shop.Shop, jobs []shop.Job) []shop.Job {
	pools := s.Snapshot(nil).Pools
	jobs = slices.Clone(jobs)
	for i, job := range jobs {
		if !s.Fits(job.Pool, job.Grams) {
			pool := pools[job.Pool]
			jobs[i].Grams = pool.Guard.LargestJobG(pool.NewReelG, pool.NewReelSDG)
		}
	}
	return jobs
}

// worthsFor gives the planner what a cell would know of each filament's jobs.
func worthsFor(s shop.Shop, jobs []shop.Job) ([]*plan.Worth, error) {
	mixes, err := demands(jobs, len(s.Pools))
	if err != nil {
		return nil, err
	}
	worths := make([]*plan.Worth, len(mixes))
	for i, pool := range s.Snapshot(nil).Pools {
		if worths[i], err = plan.NewWorth(mixes[i], pool); err != nil {
			return nil, err
		}
	}
	return worths, nil
}

func (r results) outcome(v variant) Outcome {
	result := r.byVariant[v]
	wasteKg := result.WasteG.Mean * r.kgPerGram
	return Outcome{
		WasteG: result.WasteG.Mean, ErrorG: result.WasteG.Error, WasteKg: wasteKg, ErrorKg: result.WasteG.Error * r.kgPerGram, Money: wasteKg * r.pricePerKg,
		Changes: result.Changes.Mean * r.jobsPerYear, WaitH: result.WaitH.Mean,
		LateShare: result.Late.Mean, RunoutShare: float64(result.Runouts) / float64(result.Jobs),
	}
}

// gain is what going from one variant to another brings.
func (r results) gain(from, to variant) Gain {
	savedG, _ := r.byVariant[to].SavingOver(r.byVariant[from])
	before, after := r.outcome(from), r.outcome(to)
	savedKg := savedG.Mean * r.kgPerGram
	return Gain{
		SavedKg: savedKg, ErrorKg: savedG.Error * r.kgPerGram, SavedMoney: savedKg * r.pricePerKg,
		MoreChanges: after.Changes - before.Changes, LongerWaitsH: after.WaitH - before.WaitH,
	}
}
