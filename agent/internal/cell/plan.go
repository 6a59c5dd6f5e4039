package cell

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// stock is a slot's filament at some point in the queue.
type stock struct {
	lowG   float64   // what can be counted on
	reel   *api.Reel // nil once a new reel is planned, or if the slot is empty
	unused bool      // a new reel, which it is no use swapping for another
}

// plan is the cell after the jobs ahead of some job have run.
type plan struct {
	stocks map[string]stock
	waits  map[string]time.Duration // by printer
}

// planBefore plans the jobs ahead of a job or, for nil, all of them.
func (c *Cell) planBefore(job *api.Job) plan {
	p := plan{stocks: map[string]stock{}, waits: map[string]time.Duration{}}
	for i := range c.layout.Slots {
		p.stocks[c.layout.Slots[i].Name] = c.stockNow(&c.layout.Slots[i])
	}
	for _, ahead := range c.books.Jobs {
		if ahead == job {
			break
		}
		if len(ahead.Picks) > 0 {
			p.waits[ahead.Printer] += time.Duration(ahead.Seconds * (1 - c.progress(ahead)) * float64(time.Second))
		}
		for _, pick := range ahead.Picks {
			s, slot := p.stocks[pick.Slot], c.layout.slot(pick.Slot)
			if ahead.State != api.Printing && !c.floor(c.layout.pool(slot.Pool)).Fits(s.lowG, pick.Grams) {
				s = c.newStock(slot)
			}
			p.stocks[pick.Slot] = stock{lowG: s.lowG - pick.Grams, reel: s.reel}
		}
	}
	return p
}

// stockNow is the low estimate of a slot's reel: the lesser of books and scale,
// less every doubt and the tail that no printer can reach.
func (c *Cell) stockNow(slot *Slot) stock {
	reel := c.books.reelIn(slot.Name)
	if reel == nil {
		return stock{}
	}
	lowG := reel.Grams - c.doubtG(reel)
	if r, settled := c.settled(slot); settled {
		lowG = min(lowG, r.GrossG-r.ErrorG-reel.SpoolG-reel.SpoolErrorG)
	}
	// A new reel may have lost filament to a printer outside the cell.
	full := reel.Grams > 0.9*c.layout.pool(slot.Pool).ReelG
	return stock{lowG: lowG - c.tailG(slot, reel), reel: reel, unused: reel.New && reel.Jobs == 0 && full}
}

// doubtG bounds how much less than its booked weight a reel may hold.
func (c *Cell) doubtG(reel *api.Reel) float64 {
	doubtG := reel.ErrorG + reel.SpoolErrorG
	if u := reel.Unweighed; u != nil {
		doubtG += u.UpToG + c.layout.pool(reel.Pool).Floor.Margin*(u.ExtrudedG+u.UpToG)
	}
	return doubtG
}

// newStock is what a reel that is not loaded yet can be expected to give.
func (c *Cell) newStock(slot *Slot) stock {
	pool := c.layout.pool(slot.Pool)
	doubtG := 3 * pool.Floor.FillSDG
	if slot.HasScale {
		doubtG = 3*pool.Floor.ReadSDG + c.spoolOf(pool).ErrorG
	}
	return stock{lowG: pool.ReelG - doubtG - c.tailG(slot, nil), unused: true}
}

func (c *Cell) tailG(slot *Slot, reel *api.Reel) float64 {
	tailMM := 0.0
	for _, printer := range slot.Printers {
		tailMM = max(tailMM, c.layout.printer(printer).TailMM)
	}
	return tailMM * c.layout.pool(slot.Pool).gramsPerMM(reel)
}

// jobG is what a need takes from a reel in a slot. A nil reel is a new one.
func (c *Cell) jobG(need api.Need, slot *Slot, reel *api.Reel) float64 {
	pool, mm, purgeMM := c.layout.pool(slot.Pool), 0.0, 0.0
	for _, printer := range slot.Printers {
		mm = max(mm, c.lengthMM(need, printer))
		purgeMM = max(purgeMM, c.layout.printer(printer).PurgeMM)
	}
	return round((mm + purgeMM) * pool.gramsPerMM(reel))
}

// fits is the guard that no policy can overrule.
func (c *Cell) fits(need api.Need, slot *Slot, s stock) bool {
	return c.floor(c.layout.pool(slot.Pool)).Fits(s.lowG, c.jobG(need, slot, s.reel))
}

func (c *Cell) progress(job *api.Job) float64 {
	if r := c.printers[job.Printer].report; job.State == api.Printing && r.Job == job.ID {
		return min(1, float64(r.Commands)/float64(max(job.Commands, 1)))
	}
	return 0
}
