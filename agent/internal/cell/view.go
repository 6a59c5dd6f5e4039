package cell

import (
	"cmp"

	"github.com/lastgram/lastgram/agent/api"
)

// View is the cell as people and programs see it. Later inputs do not change
// it. It needs books that Handle has brought into line with the layout.
func (c *Cell) View() api.State {
	b := c.books
	s := api.State{
		Cell: c.layout.Name, Ledger: c.ledger, Seq: b.Seq, Totals: b.Totals, Prompts: c.prompts(),
		Alarms: append([]api.Alarm{}, b.Alarms...), Recent: append([]api.Job{}, b.Recent...),
		Jobs: make([]api.Job, len(b.Jobs)), Shelf: []api.Reel{},
	}
	causes := c.causes()
	for i, alarm := range s.Alarms {
		s.Alarms[i].Text = cmp.Or(causes[alarm.Key], alarm.Text)
	}
	for i, job := range b.Jobs {
		s.Jobs[i] = *job
	}
	for _, reel := range b.sortedReels() {
		s.Totals.RemainingG = round(s.Totals.RemainingG + reel.Grams)
		if reel.Shelf {
			s.Shelf = append(s.Shelf, *reel)
		}
	}
	for i := range c.layout.Pools {
		pool := &c.layout.Pools[i]
		s.Pools = append(s.Pools, api.Pool{
			Name: pool.Name, Filament: pool.filament(), PoolSetup: c.setup(pool),
			Policy: c.policyOf(pool).Name(), PolicyReason: c.policies[pool.Name].Reason, WasteG: b.Pools[pool.Name].WasteG,
			UsableG: round(c.newStock(c.slotsOf(pool)[0]).lowG),
		})
	}
	planned := c.planBefore(nil)
	for i := range c.layout.Slots {
		s.Slots = append(s.Slots, c.viewSlot(&c.layout.Slots[i], planned))
	}
	for _, printer := range c.layout.Printers {
		p := api.Printer{Name: printer.Name, PrinterStatus: c.printers[printer.Name].report.PrinterStatus, BedClear: c.bedClear(printer.Name)}
		if job := b.printingOn(printer.Name); job != nil {
			p.Job, p.Progress = job.ID, c.progress(job)
		}
		s.Printers = append(s.Printers, p)
	}
	return s
}

func (c *Cell) viewSlot(slot *Slot, planned plan) api.Slot {
	v := api.Slot{
		Name: slot.Name, Pool: slot.Pool, Printers: slot.Printers, Scale: c.scales[slot.Name].report.Reading,
		PlannedG: round(max(0, planned.stocks[slot.Name].lowG)), Promised: []int{},
		SwapNeeded: c.books.Slots[slot.Name].SwapFor != 0, LeftOut: c.leftOut(slot),
	}
	if _, settled := c.settled(slot); !slot.HasScale {
		v.Scale.State = api.ScaleNone
	} else if !settled && v.Scale.State == api.ScaleSettled {
		v.Scale.State = api.ScaleSettling
	}
	if reel := c.books.reelIn(slot.Name); reel != nil {
		printedG := c.printedG(slot.Name)
		v.Reel, v.Grams = new(*reel), round(max(0, reel.Grams-printedG))
		v.ErrorG = round(c.doubtG(reel) + c.layout.pool(slot.Pool).Floor.Margin*printedG)
	}
	for _, job := range c.books.Jobs {
		if pickOf(job, slot.Name) != nil {
			v.Promised = append(v.Promised, job.ID)
		}
	}
	return v
}
