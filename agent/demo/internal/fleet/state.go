package fleet

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// state is the cell at the time up to which it has run.
func (c *cell) state(now time.Time) *api.State {
	nowH := now.Sub(c.began).Hours()
	state := &api.State{Cell: c.name, Ledger: c.ledger, Seq: c.seq, Totals: c.totals}
	for _, f := range c.filaments {
		state.Pools = append(state.Pools, api.Pool{Name: f.pool(), Filament: f.colour + " " + f.material, Hex: f.hex, PoolSetup: c.setup(f)})
	}
	for i := range c.printers {
		state.Printers = append(state.Printers, api.Printer{Name: printerName(i), PrinterStatus: api.PrinterStatus{Online: true}})
		slot := api.Slot{Name: slotName(i)}
		for _, reel := range c.reels {
			if !reel.Shelf && reel.Slot == slot.Name {
				slot = api.Slot{Name: slot.Name, Pool: reel.Pool, Reel: &reel, Grams: reel.Grams}
			}
		}
		state.Slots = append(state.Slots, slot)
	}
	for _, reel := range c.reels {
		if reel.Shelf {
			state.Shelf = append(state.Shelf, reel)
		}
	}
	for _, s := range c.printing {
		done := (nowH - s.StartH) / (s.EndH - s.StartH)
		state.Printers[s.Printer].Job = s.Job + 1
		state.Printers[s.Printer].Progress = done
		state.Slots[s.Printer].Grams -= done * c.jobs[s.Job].Grams
		state.Jobs = append(state.Jobs, api.Job{ID: s.Job + 1, State: api.Printing})
	}
	for _, s := range c.starts[c.started:] {
		if c.jobs[s.Job].ArrivalH <= nowH {
			state.Jobs = append(state.Jobs, api.Job{ID: s.Job + 1, State: api.Waiting})
		}
	}
	return state
}
