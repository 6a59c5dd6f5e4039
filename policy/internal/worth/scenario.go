package worth

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/lattice"
)

// pass sets the planner's world to another at the arrival of the next order.
func (b *batchPlanner) pass(from *world, d *draws, c *lattice.Chances) {
	gapH := d.gapsH.at(c.Gap)
	for i, p := range from.printers[:b.shop.Printers] {
		b.world.printers[i] = worldPrinter{freeH: max(p.freeH-gapH, 0), reel: p.reel}
		b.world.fairH[i] = max(from.fairH[i]-gapH, 0)
	}
	for i := range b.shop.Reels {
		r := &b.world.reels[i]
		*r = from.reels[i]
		r.freeH = max(r.freeH-gapH, 0)
		if r.freeH == 0 && r.phase != Read {
			r.usableG += math.Sqrt(r.variance) * d.normal.at(c.Errors[i])
			r.variance = 0
			r.phase = Read
		}
		b.estimate(r)
	}
	b.work += int64(3*b.shop.Reels + 6)
}

// ownOrder plans an order of the pool. It returns its jobs, and their cost with
// the estimate of the reels that remain.
func (b *batchPlanner) ownOrder(d *draws, c *lattice.Chances, jobs *[mostBatch]worldJob) (count int, costG float64) {
	count = min(d.orderSizes.at(c.Size), mostBatch)
	for i := range count {
		jobs[i] = d.jobs.at(c.Jobs[i])
		jobs[i].startByH = b.world.takeTurn(b.shop.Printers, jobs[i].hours) + b.shop.DelayH
	}
	return count, b.plan(jobs[:count])
}

// otherOrder gives printers to an order of another pool, and returns the
// estimate of the reels.
func (b *batchPlanner) otherOrder(d *draws, c *lattice.Chances) float64 {
	for i := range min(d.orderSizes.at(c.Size), mostBatch) {
		first := b.firstPrinter()
		p := &b.world.printers[first]
		b.shelve(first, p.freeH)
		hours := d.jobs.at(c.Jobs[i]).hours
		p.freeH += hours
		b.world.takeTurn(b.shop.Printers, hours)
		b.work += 4
	}
	return b.worldG()
}
