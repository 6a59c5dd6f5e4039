package worth

import (
	"math"

	"github.com/lastgram/lastgram/policy"
)

const (
	// mostPrinters is the most that a world has. A larger shop is scaled down.
	mostPrinters = 16
	none         = -1
)

// Shop is what a network is trained for, beyond its table.
type Shop struct {
	Printers, Reels int
	// Shares has each pool's share of the jobs, largest first.
	Shares []float64
	// Load is the share of the printers' time that jobs fill, and OrderSize the
	// mean number of jobs in an order.
	Load, OrderSize float64
	// A job takes SetupH, and an hour for each GramsPerHour.
	SetupH, GramsPerHour float64
	ChangeG              float64
	// LongestWaitH is how long a job may wait for a busy reel while a printer is free.
	LongestWaitH float64
	// DelayH is how long after its fair start a job may start.
	DelayH float64
}

func (s *Shop) hoursOf(grams float64) float64 { return s.SetupH + grams/s.GramsPerHour }

// gapH is the mean time between two orders.
func (s *Shop) gapH(meanJobG float64) float64 {
	return s.OrderSize * s.hoursOf(meanJobG) / (s.Load * float64(s.Printers))
}

// forTraining returns the shop that worlds simulate. A real planner plans again
// whenever an order comes, so it mixes the orders that wait, and is little bound by
// its backlog. A world leaves it as free by having larger orders and a lighter load.
func (s *Shop) forTraining() Shop {
	const mostLoad = 0.3
	load := min(s.Load, 1)
	simple := *s
	simple.Load = min(load, mostLoad)
	simple.OrderSize += 2 * load * load
	simple.Printers = min(s.Printers, mostPrinters)
	simple.Shares = s.Shares[:min(len(s.Shares), mostRanks)]
	return simple
}

// world is one pool's view of a simplified shop, in which each order is planned
// when it arrives and never planned again. So it has no queue: it is the end of
// a plan, which is what a planner asks a model about.
type world struct {
	reels    [MostReels]worldReel
	printers [mostPrinters]worldPrinter
	// fairH is when first come, first served would have each printer free.
	fairH [mostPrinters]float64
}

// soonestH is when the first of some printers is free.
func (w *world) soonestH(printers int) float64 {
	soonestH := w.printers[0].freeH
	for _, p := range w.printers[1:printers] {
		soonestH = min(soonestH, p.freeH)
	}
	return soonestH
}

// takeTurn adds a job to the fair schedule of some printers, and returns its start.
func (w *world) takeTurn(printers int, hours float64) (startH float64) {
	first := 0
	for i := range printers {
		if w.fairH[i] < w.fairH[first] {
			first = i
		}
	}
	startH = w.fairH[first]
	w.fairH[first] += hours
	return startH
}

type worldReel struct {
	usableG, freeH float64
	// variance is that of its next reading.
	variance float64
	// costG and row are its estimate.
	costG   float64
	row     int32
	printer int8
	phase   Phase
}

type worldPrinter struct {
	freeH float64
	reel  int8 // none if it is empty or holds another pool's
}

// quantiles turns an evenly spread number into a draw from some distribution.
type quantiles[T any] [1 << quantileBits]T

const quantileBits = 11

func (q *quantiles[T]) at(chance uint32) T { return q[chance>>(32-quantileBits)] }

func (q *quantiles[T]) fill(inverse func(share float64) T) {
	for i := range q {
		q[i] = inverse((float64(i) + 0.5) / float64(len(q)))
	}
}

// worldJob is a job, with the usable grams that it needs.
type worldJob struct {
	grams, needG, hours float64
	startByH            float64
}

// draws holds the distributions of a world.
type draws struct {
	jobs          quantiles[worldJob]
	orderSizes    quantiles[int]
	gapsH, normal quantiles[float64]
}

func newDraws(setup Setup, shop *Shop) *draws {
	d := &draws{}
	keptG := setup.Guard.NeedG(0, setup.GuardSDG)
	sizes := setup.Demand.Sizes()
	below := 0.0
	d.jobs.fill(func(share float64) worldJob {
		for len(sizes) > 1 && below+sizes[0].Share < share {
			below += sizes[0].Share
			sizes = sizes[1:]
		}
		return jobOf(sizes[0], setup, shop, keptG)
	})
	d.orderSizes.fill(func(share float64) int {
		return 1 + int(math.Log(1-share)/math.Log(1-1/shop.OrderSize))
	})
	meanGapH := shop.gapH(setup.Demand.MeanG())
	d.gapsH.fill(func(share float64) float64 { return -meanGapH * math.Log(1-share) })
	d.normal.fill(func(share float64) float64 { return math.Sqrt2 * math.Erfinv(2*share-1) })
	return d
}

func jobOf(job policy.Size, setup Setup, shop *Shop, keptG float64) worldJob {
	return worldJob{grams: job.Grams, needG: setup.Guard.NeedG(job.Grams, setup.GuardSDG) - keptG, hours: shop.hoursOf(job.Grams)}
}
