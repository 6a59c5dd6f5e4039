package cell

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// adoptLayout brings books written by an earlier process, perhaps under
// another config, into line with this one. Afterwards they name only
// equipment that exists.
func (c *Cell) adoptLayout() {
	for _, job := range slices.Clone(c.books.Jobs) {
		printer := c.printers[job.Printer]
		switch {
		case job.State == api.Printing && (printer == nil || printer.started != job.ID):
			c.interrupt(job)
		case job.State == api.Assigned && !c.stillWired(job):
			c.emit(api.Event{Type: api.JobWaiting, Job: job.ID, Reason: "The config has changed."})
		}
	}
	for _, reel := range c.books.sortedReels() {
		if slot := c.layout.slot(reel.Slot); !reel.Shelf && (slot == nil || slot.Pool != reel.Pool) {
			c.emit(reelEvent(api.ReelKept, reel))
			c.emit(reelEvent(api.ReelRemoved, reel))
		}
	}
}

// interrupt fails a print that was running when the agent stopped. How much it
// used is not known until its reels are weighed.
func (c *Cell) interrupt(job *api.Job) {
	uses := make([]api.Use, len(job.Picks))
	for i, pick := range job.Picks {
		uses[i] = api.Use{Slot: pick.Slot, Pool: pick.Pool, Reel: c.books.Slots[pick.Slot].Reel}
	}
	c.emit(api.Event{
		Type: api.JobFailed, Job: job.ID, Printer: job.Printer, Uses: uses, Interrupted: true,
		Reason: "The agent stopped during the print.",
	})
}

func (c *Cell) stillWired(job *api.Job) bool {
	tools := map[int]bool{}
	for _, pick := range job.Picks {
		slot := c.layout.slot(pick.Slot)
		if slot == nil || slot.Pool != pick.Pool || !slot.feeds(job.Printer) || tools[slot.Tool] {
			return false
		}
		tools[slot.Tool] = true
	}
	return true
}

func (c *Cell) recordPolicies() {
	for i := range c.layout.Pools {
		pool := &c.layout.Pools[i]
		if setup := c.setup(pool); c.books.Pools[pool.Name].Setup != setup {
			c.emit(api.Event{Type: api.PoolConfigured, Pool: pool.Name, Setup: &setup})
		}
		if r := c.policies[pool.Name]; r.Policy != nil && r.ID != c.books.Pools[pool.Name].PolicyID {
			c.emit(api.Event{Type: api.PolicyChanged, Pool: pool.Name, Policy: r.Policy.Name(), PolicyID: r.ID, Reason: r.Reason})
		}
	}
}

func (c *Cell) setup(pool *Pool) api.PoolSetup {
	floor := c.floor(pool)
	return api.PoolSetup{
		Material: pool.Material, Colour: pool.Colour, DiameterMM: pool.DiameterMM, ReelG: pool.ReelG,
		Slots: len(c.slotsOf(pool)), Floor: floor.Name, Margin: floor.Margin, ReserveG: floor.ReserveG, PricePerKg: pool.PricePerKg,
	}
}

func (c *Cell) slotsOf(pool *Pool) []*Slot {
	var slots []*Slot
	for i := range c.layout.Slots {
		if c.layout.Slots[i].Pool == pool.Name {
			slots = append(slots, &c.layout.Slots[i])
		}
	}
	return slots
}
