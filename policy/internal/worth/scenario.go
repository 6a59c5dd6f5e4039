package worth

import (
	"math"
	"math/rand/v2"
)

// chances are the evenly spread numbers that decide one scenario.
type chances struct {
	gap, size, merge uint32
	jobs             [mostBatch]uint32
	errors           [MostReels]uint32
}

// scenarios yields sets of chances that cover each one's range evenly, so that a
// mean over a few scenarios is close to the true mean.
type scenarios struct {
	random *rand.Rand
	now    chances
}

// Each chance moves on by the fraction of the square root of a prime, or of the
// golden ratio, so that no two stay in step.
var strides = chances{
	gap: 0x3c6ef372, size: 0x6a09e667, merge: 0x5be0cd19,
	jobs:   [mostBatch]uint32{0x9e3779b9, 0xbb67ae85, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab},
	errors: [MostReels]uint32{0xcbbb9d5d, 0x629a292a, 0x9159015a, 0x152fecd8, 0x67332667, 0x8eb44a87, 0xdb0c2e0d, 0x47b5481d, 0xae5f9156, 0xcf6c85d3, 0x2f73477d, 0x6d1826ca, 0x8b43d457, 0xe360b596, 0x1c456002, 0x6f196331},
}

// restart makes the next scenario independent of those before.
func (s *scenarios) restart(reels int) {
	s.now.gap = s.random.Uint32()
	s.now.size = s.random.Uint32()
	s.now.merge = s.random.Uint32()
	for i := range s.now.jobs {
		s.now.jobs[i] = s.random.Uint32()
	}
	for i := range reels {
		s.now.errors[i] = s.random.Uint32()
	}
}

func (s *scenarios) next(reels int) *chances {
	s.now.gap += strides.gap
	s.now.size += strides.size
	s.now.merge += strides.merge
	for i := range s.now.jobs {
		s.now.jobs[i] += strides.jobs[i]
	}
	for i := range reels {
		s.now.errors[i] += strides.errors[i]
	}
	return &s.now
}

// pass sets the planner's world to another at the arrival of the next order.
func (b *batchPlanner) pass(from *world, d *draws, c *chances) {
	gapH := d.gapsH.at(c.gap)
	// A real planner would mix an order with one that arrives while it waits.
	mixingH := mixingShare * b.shop.Shares[b.rank] * max(from.soonestH(b.shop.Printers)-gapH, 0)
	b.hasSecondOrder = d.gapsH.at(c.merge) < mixingH
	gapH += min(d.gapsH.at(c.merge), mixingH)
	for i, p := range from.printers[:b.shop.Printers] {
		b.world.printers[i] = worldPrinter{freeH: max(p.freeH-gapH, 0), reel: p.reel}
		b.world.fairH[i] = max(from.fairH[i]-gapH, 0)
	}
	for i := range b.shop.Reels {
		r := &b.world.reels[i]
		*r = from.reels[i]
		r.freeH = max(r.freeH-gapH, 0)
		if r.freeH == 0 && r.phase != Read {
			r.usableG += math.Sqrt(r.variance) * d.normal.at(c.errors[i])
			r.variance = 0
			r.phase = Read
		}
		b.estimate(r)
	}
	b.work += int64(2*b.shop.Reels + 4)
}

// mixingShare is the part of an order's wait in which another may join it.
const mixingShare = 0.5

// ownOrder plans an order of the pool. It returns its jobs, and their cost with
// the estimate of the reels that remain.
func (b *batchPlanner) ownOrder(d *draws, c *chances, jobs *[mostBatch]worldJob) (count int, costG float64) {
	count = d.orderSizes.at(c.size)
	if b.hasSecondOrder {
		count += d.orderSizes.at(c.merge * strides.size)
	}
	count = min(count, mostBatch)
	for i := range count {
		jobs[i] = d.jobs.at(c.jobs[i])
		jobs[i].startByH = b.world.takeTurn(b.shop.Printers, jobs[i].hours) + b.shop.DelayH
	}
	return count, b.plan(jobs[:count])
}

// otherOrder gives printers to an order of another pool, and returns the
// estimate of the reels.
func (b *batchPlanner) otherOrder(d *draws, c *chances) float64 {
	for i := range min(d.orderSizes.at(c.size), mostBatch) {
		first := b.firstPrinter()
		p := &b.world.printers[first]
		b.shelve(first, p.freeH)
		hours := d.jobs.at(c.jobs[i]).hours
		p.freeH += hours
		b.world.takeTurn(b.shop.Printers, hours)
	}
	return b.worldG()
}
