package shop

import (
	"errors"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
)

// SetupH is the time that a job takes beyond printing its grams.
const SetupH = 0.25

// Each kind of chance has its own stream, so that two rules meet the same jobs.
const (
	jobStream = iota + 1
	reelStream
	errorStream
)

// Job is one print.
type Job struct {
	ArrivalH, Hours, Grams float64
	Pool                   int
}

// Traffic describes the jobs that come to a shop. Orders arrive at random. Each
// is for one pool, and has a geometric number of jobs of independent weights.
type Traffic struct {
	Demand policy.Demand
	// Load is the share of the printers' time that the jobs fill.
	Load float64
	// OrderSize is the mean number of jobs in an order.
	OrderSize    float64
	GramsPerHour float64
	// Shares has each pool's weight among the orders. Nil gives pool c 1/(c+1).
	Shares []float64
}

// Validate names the first thing that is out of range, or that the shop cannot print.
func (t Traffic) Validate(s Shop) error {
	if err := s.Validate(); err != nil {
		return err
	}
	sizes := t.Demand.Sizes()
	if len(sizes) == 0 {
		return errors.New("the demand has no jobs")
	}
	if t.Shares != nil && len(t.Shares) != len(s.Pools) {
		return errors.New("each pool needs one share of the orders")
	}
	limits := []limit{
		{"the load", t.Load, 0.0001, 2},
		{"the order size", t.OrderSize, 1, 1000},
		{"the grams per hour", t.GramsPerHour, 0.001, 1e9},
	}
	for _, share := range t.Shares {
		limits = append(limits, limit{"a pool's share", share, 1e-9, 1e9})
	}
	if err := check(limits...); err != nil {
		return err
	}
	for pool := range s.Pools {
		if err := s.checkJob(pool, sizes[len(sizes)-1].Grams); err != nil {
			return err
		}
	}
	return nil
}

// PoolShares returns each pool's share of the jobs.
func (t Traffic) PoolShares(pools int) []float64 {
	shares := make([]float64, pools)
	total := 0.0
	for c := range shares {
		shares[c] = 1 / float64(c+1)
		if t.Shares != nil {
			shares[c] = t.Shares[c]
		}
		total += shares[c]
	}
	for c := range shares {
		shares[c] /= total
	}
	return shares
}

func (t Traffic) hoursOf(grams float64) float64 { return SetupH + grams/t.GramsPerHour }

// Jobs draws that many jobs for a shop, in order of arrival. The traffic must be valid.
func (t Traffic) Jobs(s Shop, count int, seed uint64) []Job {
	source := t.source(s, seed)
	jobs := make([]Job, count)
	for i := range jobs {
		jobs[i], _ = source()
	}
	return jobs
}

// source yields jobs in order of arrival, and false after the last.
type source func() (Job, bool)

func (t Traffic) source(s Shop, seed uint64) source {
	random := rand.New(rand.NewPCG(seed, jobStream))
	shares := t.PoolShares(len(s.Pools))
	orderGapH := t.OrderSize * t.hoursOf(t.Demand.MeanG()) / (t.Load * float64(s.Printers))
	var order Job
	continues := false
	return func() (Job, bool) {
		if !continues {
			order.ArrivalH += orderGapH * random.ExpFloat64()
			order.Pool = drawPool(shares, random.Float64())
		}
		continues = random.Float64()*t.OrderSize >= 1
		order.Grams = t.Demand.Draw(random)
		order.Hours = t.hoursOf(order.Grams)
		return order, true
	}
}

func drawPool(shares []float64, chance float64) int {
	for pool, share := range shares {
		chance -= share
		if chance < 0 {
			return pool
		}
	}
	return len(shares) - 1
}
