package replay

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

// settlePools gives each filament its open reels, after sharing the jobs out if that was asked for.
func (m *model) settlePools() {
	m.shares = make([]float64, len(m.shop.Pools))
	totalH := 0.0
	for _, job := range m.jobs {
		totalH += job.count * job.Hours
	}
	for _, job := range m.jobs {
		m.shares[job.Pool] += job.count * job.Hours / totalH
	}
	if m.Pools > 1 {
		m.shop.Pools = slices.Repeat(m.shop.Pools[:1], m.Pools)
		m.shares = shop.Traffic{}.PoolShares(m.Pools)
	}
	var guessed, raised bool
	for i := range m.shop.Pools {
		pool := &m.shop.Pools[i]
		given := cmp.Or(m.OpenReels, pool.Reels)
		// At busy times a filament is on about twice its usual share of the printers.
		usual := max(usualReels, m.printersFor(2*m.shares[i]))
		pool.Reels = m.workableReels(i, cmp.Or(given, usual))
		guessed = guessed || given == 0
		raised = raised || given > 0 && pool.Reels > given
	}
	if guessed {
		m.assume("Each filament has an open reel for every printer that it keeps busy, and at least %d (--reels).", usualReels)
	}
	if raised {
		m.assume("So few open reels would leave printers without one, so each filament has at least one for every printer that it keeps busy.")
	}
}

// printersFor is that share of the printers, rounded up.
func (m *model) printersFor(share float64) int {
	const roundingError = 1e-6
	return min(m.shop.Printers, max(1, int(math.Ceil(share*float64(m.shop.Printers)-roundingError))))
}

// workableReels limits a pool's open reels to those with which its queue does not grow without end.
func (m *model) workableReels(pool, reels int) int {
	return min(max(reels, m.printersFor(m.shares[pool])), policy.MaxReels)
}
