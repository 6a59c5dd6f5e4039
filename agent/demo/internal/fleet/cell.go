package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy/shop"
)

// cell tells a shop's history as a cell would: in events, and in a state. Each printer has one slot.
type cell struct {
	profile
	history
	ledger string
	began  time.Time

	started  int          // how many of the starts have happened
	printing []shop.Start // soonest end first
	reels    []api.Reel   // by their place in the shop
	lastReel int
	totals   api.Totals
	seq      uint64
	events   []api.Event // not yet handed over
}

func newCell(p profile, h history, began time.Time) *cell {
	c := &cell{profile: p, history: h, ledger: fmt.Sprintf("simulated%d", began.Unix()), began: began}
	for _, f := range p.filaments {
		c.emit(0, api.Event{Type: api.PoolConfigured, Pool: f.pool(), Setup: new(c.setup(f))})
		for range p.openReels {
			c.reels = append(c.reels, c.openReel(0, f.pool(), "", reelG))
		}
	}
	return c
}

func (f filament) pool() string { return f.colour + "-" + f.material }

func (c *cell) setup(f filament) api.PoolSetup {
	return api.PoolSetup{
		Material: f.material, Colour: f.colour, DiameterMM: 1.75, ReelG: reelG, PricePerKg: f.pricePerKg,
		Slots: c.printers, OpenReels: c.openReels, Floor: floorName, RunoutRisk: runoutRisk,
	}
}

func slotName(printer int) string    { return strconv.Itoa(printer + 1) }
func printerName(printer int) string { return "p" + slotName(printer) }

func roundG(grams float64) float64 { return math.Round(10*grams) / 10 }

func (c *cell) emit(atH float64, e api.Event) {
	c.seq++
	e.V = api.EventVersion
	e.Cell = c.name
	e.Ledger = c.ledger
	e.Seq = c.seq
	e.Time = c.began.Add(time.Duration(atH * float64(time.Hour))).UTC().Truncate(time.Second)
	c.events = append(c.events, e)
}

// runUntil returns the events since the last call.
func (c *cell) runUntil(now time.Time) []api.Event {
	nowH := now.Sub(c.began).Hours()
	for {
		startH, endH := math.Inf(1), math.Inf(1)
		if c.started < len(c.starts) {
			startH = c.starts[c.started].StartH
		}
		if len(c.printing) > 0 {
			endH = c.printing[0].EndH
		}
		switch {
		case min(startH, endH) > nowH:
			events := c.events
			c.events = nil
			return events
		case endH <= startH:
			c.finish(c.printing[0])
		default:
			c.start(c.starts[c.started])
		}
	}
}

func (c *cell) openReel(atH float64, pool, slot string, grams float64) api.Reel {
	const deviations = 3
	c.lastReel++
	w := api.Weight{Grams: roundG(grams), ErrorG: deviations * c.shop.Errors.ReadSDG, SpoolErrorG: deviations * spoolSDG}
	c.emit(atH, api.Event{Type: api.ReelLoaded, Pool: pool, Slot: slot, Reel: c.lastReel, Weight: &w, New: true})
	return api.Reel{ID: c.lastReel, Pool: pool, Slot: slot, Shelf: slot == "", Weight: w}
}

func (c *cell) start(s shop.Start) {
	job := c.jobs[s.Job]
	slot := slotName(s.Printer)
	for i := range c.reels {
		c.reels[i].Shelf = c.reels[i].Shelf || c.reels[i].Slot == slot
	}
	reel := &c.reels[s.Reel]
	if s.Discards > 0 {
		wasteG := roundG(s.WasteG)
		c.emit(s.StartH, api.Event{Type: api.ReelDiscarded, Pool: reel.Pool, Slot: slot, Reel: reel.ID, WasteG: &wasteG})
		c.totals.Swaps++
		c.totals.WasteG += wasteG
		*reel = c.openReel(s.StartH, reel.Pool, slot, s.LeftG+job.Grams)
	}
	reel.Slot = slot
	reel.Shelf = false
	reel.Grams = s.LeftG + job.Grams
	c.emit(s.StartH, api.Event{
		Type: api.JobStarted, Job: s.Job + 1, Printer: printerName(s.Printer), Uses: c.uses(s),
		Attempt: strconv.Itoa(c.started), WaitedS: math.Round(3600 * (s.StartH - job.ArrivalH)), Changes: s.Changes,
	})
	c.totals.Changes += s.Changes
	c.started++
	c.printing = append(c.printing, s)
	slices.SortFunc(c.printing, func(a, b shop.Start) int { return cmp.Compare(a.EndH, b.EndH) })
}

func (c *cell) finish(s shop.Start) {
	c.emit(s.EndH, api.Event{Type: api.JobFinished, Job: s.Job + 1, Printer: printerName(s.Printer), Uses: c.uses(s)})
	c.reels[s.Reel].Grams = s.LeftG
	c.totals.Jobs++
	c.totals.UsedG += roundG(c.jobs[s.Job].Grams)
	c.printing = c.printing[1:]
}

func (c *cell) uses(s shop.Start) []api.Use {
	reel := c.reels[s.Reel]
	return []api.Use{{Slot: reel.Slot, Pool: reel.Pool, Reel: reel.ID, Grams: roundG(c.jobs[s.Job].Grams)}}
}
