package worth

// Traffic describes the orders that a model was trained for.
type Traffic struct {
	// GapH is the mean time between two orders of any pool, and OrderSize their mean number of jobs.
	GapH, OrderSize float64
	// DelayH is how long after its fair start a job may start.
	DelayH float64
	// Sizes are the pool's jobs, lightest first.
	Sizes []Size
}

// Size is one weight of job.
type Size struct {
	Grams, Hours, Share float64
}

// Traffic returns nil for a model that knows nothing of orders. The caller does not change it.
func (m *Model) Traffic() *Traffic { return m.traffic }

func newTraffic(setup Setup, shop Shop) *Traffic {
	t := &Traffic{GapH: min(shop.gapH(setup.Demand.MeanG()), mostAmount), OrderSize: shop.OrderSize, DelayH: shop.DelayH}
	for _, job := range setup.sizes() {
		t.Sizes = append(t.Sizes, Size{Grams: job.grams, Hours: shop.hoursOf(job.grams), Share: job.share})
	}
	return t
}
