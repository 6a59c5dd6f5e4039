// Package view shows a cell to people and programs. It makes every sentence
// that they read, and changes nothing.
package view

import (
	"cmp"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// View reads the parts of a cell.
type View struct {
	Layout     *layout.Layout
	Books      *books.Journal
	Devices    *devices.Devices
	Inventory  *inventory.Inventory
	Dispatcher *dispatch.Dispatcher
}

// State is the cell as people and programs see it. Later inputs do not change it.
// Causes are the present causes of the alarms that are not sticky.
func (v *View) State(causes map[string]reason.Reason) api.State {
	b := v.Books
	s := api.State{
		Cell: v.Layout.Name, Ledger: v.Books.Ledger, Seq: b.Seq, Totals: Totals(b.Totals), Prompts: v.prompts(),
		Alarms: []api.Alarm{}, Recent: []api.Job{},
		Jobs: make([]api.Job, len(b.Jobs)), Shelf: []api.Reel{},
	}
	for _, alarm := range b.Alarms {
		alarm.Text = cmp.Or(Sentence(causes[alarm.Key]), alarm.Text)
		s.Alarms = append(s.Alarms, api.Alarm(alarm))
	}
	for i := range b.Recent {
		s.Recent = append(s.Recent, wireJob(&b.Recent[i]))
	}
	for i, job := range b.Jobs {
		s.Jobs[i] = wireJob(job)
	}
	for _, reel := range b.SortedReels() {
		s.Totals.RemainingG = books.Round(s.Totals.RemainingG + reel.Grams)
		if reel.Shelf {
			s.Shelf = append(s.Shelf, wireReel(reel))
		}
	}
	for i := range v.Layout.Pools {
		pool := &v.Layout.Pools[i]
		s.Pools = append(s.Pools, api.Pool{
			Name: pool.Name, Filament: filament(pool), PoolSetup: v.Setup(pool),
			Policy: v.Dispatcher.PolicyOf(pool).Name(), PolicyReason: v.Devices.Policies[pool.Name].Reason, WasteG: b.Pools[pool.Name].WasteG,
			UsableG: books.Round(v.Inventory.NewStock(v.Layout.SlotsOf(pool)[0]).LowG),
		})
	}
	planned := v.Dispatcher.Planned()
	for i := range v.Layout.Slots {
		s.Slots = append(s.Slots, v.slot(&v.Layout.Slots[i], planned))
	}
	for _, printer := range v.Layout.Printers {
		p := api.Printer{Name: printer.Name, PrinterStatus: v.Devices.Printers[printer.Name].Report.PrinterStatus, BedClear: v.Dispatcher.BedClear(printer.Name)}
		if job := b.PrintingOn(printer.Name); job != nil {
			p.Job, p.Progress = job.ID, v.Dispatcher.Progress(job)
		}
		s.Printers = append(s.Printers, p)
	}
	return s
}

func (v *View) slot(slot *layout.Slot, planned map[string]inventory.Stock) api.Slot {
	s := api.Slot{
		Name: slot.Name, Pool: slot.Pool, Printers: slot.Printers, Scale: v.Devices.Scales[slot.Name].Report.Reading,
		PlannedG: books.Round(max(0, planned[slot.Name].LowG)), Promised: []int{},
		SwapNeeded: v.Books.Slots[slot.Name].SwapFor != 0, LeftOut: Sentence(v.Dispatcher.LeftOut(slot)),
	}
	if _, settled := v.Inventory.Settled(slot); !slot.HasScale {
		s.Scale.State = api.ScaleNone
	} else if !settled && s.Scale.State == api.ScaleSettled {
		s.Scale.State = api.ScaleSettling
	}
	if reel := v.Books.ReelIn(slot.Name); reel != nil {
		printedG := v.Inventory.PrintedG(slot.Name)
		s.Reel, s.Grams = new(wireReel(reel)), books.Round(max(0, reel.Grams-printedG))
		s.ErrorG = books.Round(v.Inventory.DoubtG(reel) + v.Layout.Pool(slot.Pool).Floor.Margin*printedG)
	}
	for _, job := range v.Books.Jobs {
		if job.PickIn(slot.Name) != nil {
			s.Promised = append(s.Promised, job.ID)
		}
	}
	return s
}

// Setup is what a reader of events needs to know about a pool.
func (v *View) Setup(pool *layout.Pool) api.PoolSetup {
	floor := v.Devices.Floor(pool)
	return api.PoolSetup{
		Material: pool.Material, Colour: pool.Colour, DiameterMM: pool.DiameterMM, ReelG: pool.ReelG,
		Slots: len(v.Layout.SlotsOf(pool)), Floor: floor.Name, Margin: floor.Margin, ReserveG: floor.ReserveG, PricePerKg: pool.PricePerKg,
	}
}
