// Package view shows a cell to people and programs. It makes every sentence
// that they read, and changes nothing.
package view

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// View reads the parts of a cell.
type View struct {
	Layout     *layout.Layout
	Books      *books.Journal
	Devices    *devices.Devices
	Inventory  *inventory.Inventory
	Dispatcher *dispatch.Dispatcher

	// queue is kept while the books and the forecast stand, so that a step costs nothing for jobs that merely wait.
	queue *queue
}

// Forget drops what is kept of books that have been rolled back.
func (v *View) Forget() { v.queue = nil }

// State is the cell as people and programs see it. Later inputs do not change it.
// Alarms are those that stand now.
func (v *View) State(alarms []books.Alarm) api.State {
	b, q := v.Books, v.currentQueue()
	s := api.State{
		Cell: v.Layout.Name, Ledger: b.Ledger, Seq: b.Seq, Totals: Totals(b.Totals), Prompts: v.Prompts(),
		Alarms: []api.Alarm{}, Shelf: []api.Reel{}, Pools: []api.Pool{},
		Jobs: q.jobs, Recent: q.recent, Entries: q.entries, Forecast: q.forecast,
	}
	for _, alarm := range alarms {
		s.Alarms = append(s.Alarms, api.Alarm(alarm))
	}
	for i := range v.Layout.Pools {
		s.Pools = append(s.Pools, v.pool(&v.Layout.Pools[i]))
	}
	for _, reel := range b.SortedReels() {
		s.Totals.RemainingG = books.Round(s.Totals.RemainingG + reel.Grams)
		if reel.Shelf {
			s.Shelf = append(s.Shelf, v.reel(reel))
		}
		if i := slices.IndexFunc(s.Pools, func(p api.Pool) bool { return p.Name == reel.Pool }); i >= 0 {
			s.Pools[i].Reels++
			s.Pools[i].StockG = books.Round(s.Pools[i].StockG + max(reel.Grams, 0))
		}
	}
	for i := range v.Layout.Slots {
		s.Slots = append(s.Slots, v.slot(&v.Layout.Slots[i], q))
	}
	for _, name := range v.Layout.Stations {
		s.Stations = append(s.Stations, api.Station{Name: name, Scale: v.Devices.Scales[name].Report.Reading, Reel: v.Inventory.OnStation(name)})
	}
	for i := range v.Layout.Printers {
		s.Printers = append(s.Printers, v.printer(&v.Layout.Printers[i]))
	}
	return s
}

// Setup is what a reader of events needs to know about a pool.
func (v *View) Setup(pool *layout.Pool) api.PoolSetup {
	floor := v.Inventory.Floor(pool)
	return api.PoolSetup{
		Material: pool.Material, Colour: pool.Colour, DiameterMM: pool.DiameterMM, ReelG: pool.ReelG,
		Slots: len(v.Layout.SlotsOf(pool)), Floor: floor.Name, Margin: floor.Margin, ReserveG: floor.ReserveG, PricePerKg: pool.PricePerKg,
		RunoutRisk: pool.RunoutRisk, OpenReels: v.Layout.MostOpen(pool),
	}
}

func (v *View) pool(pool *layout.Pool) api.Pool {
	book, report := v.Books.Pools[pool.Name], v.Devices.Policies[pool.Name]
	return api.Pool{
		Name: pool.Name, Filament: poolWords(pool), Hex: filament.Hex(pool.Colour), PoolSetup: v.Setup(pool),
		Policy: report.Name(), PolicyReason: report.Reason, WasteG: book.WasteG, UsableG: books.Round(v.Inventory.NewStock(pool).UsableG),
		Spec: new(inventory.Spec(pool)), Added: pool.Added, Sealed: book.Sealed,
	}
}

func (v *View) reel(r *books.Reel) api.Reel {
	reel := api.Reel{
		ID: r.ID, Pool: r.Pool, Slot: r.Slot, Shelf: r.Shelf, Fate: r.Fate, Label: api.Label(r.Label), Weight: api.Weight(r.Weight),
		LoadedG: r.LoadedG, New: r.New, Jobs: r.Jobs, Filament: api.Filament(r.Filament), Words: v.filamentWords(r),
		Hex: cmp.Or(filament.Hex(r.Label.Colour), filament.Hex(r.Filament.Colour)), Opened: r.Opened, Dried: r.Dried,
		Damp: v.Inventory.Damp(r), Unsure: r.Unsure, LargestJobG: v.Inventory.LargestJobG(r),
	}
	if u := r.Unweighed; u != nil {
		reel.Unweighed = &api.Unweighed{Job: u.Job, Printer: u.Printer, ExtrudedG: u.ExtrudedG, UpToG: u.UpToG}
	}
	return reel
}

func (v *View) slot(slot *layout.Slot, q *queue) api.Slot {
	book := v.Books.Slots[slot.Name]
	s := api.Slot{
		Name: slot.Name, Pool: cmp.Or(slot.Pool, book.LastPool), Printers: slot.Printers, Scale: v.Devices.Scales[slot.Name].Report.Reading,
		Promised: q.promised[slot.Name], SwapNeeded: book.Swap.Job != 0, LeftOut: Sentence(v.Dispatcher.LeftOut(slot)),
		OutOfUse: book.OutOfUse, ScaleOff: book.ScaleOff,
	}
	if own := v.Layout.OwnPool(slot); own != nil {
		s.Pool = own.Name
	}
	for i := range v.Layout.Pools {
		if pool := &v.Layout.Pools[i]; slot.Takes(pool) {
			s.Takes = append(s.Takes, pool.Name)
		}
	}
	if _, settled := v.Inventory.Settled(slot); !v.Inventory.HasScale(slot) {
		s.Scale = api.Reading{State: api.ScaleNone}
	} else if !settled && s.Scale.State == api.ScaleSettled {
		s.Scale.State = api.ScaleSettling
	}
	if reel := v.Books.ReelIn(slot.Name); reel != nil {
		printedG := v.Inventory.PrintedG(slot.Name)
		s.Reel, s.Grams = new(v.reel(reel)), books.Round(max(0, reel.Grams-printedG))
		s.ErrorG = books.Round(v.Inventory.DoubtG(reel) + v.Inventory.UseErrorG(reel, printedG))
		s.PlannedG = v.Inventory.StockOf(reel).UsableG
		if job := v.Books.PrintingFrom(slot.Name); job != nil {
			s.PlannedG -= job.PickIn(slot.Name).RestG()
		}
	}
	if leftG, planned := q.plannedG[slot.Name]; planned {
		s.PlannedG = leftG
	}
	s.PlannedG = books.Round(max(0, s.PlannedG))
	return s
}

func (v *View) printer(printer *layout.Printer) api.Printer {
	name := printer.Name
	report := &v.Devices.Printers[name].Report
	p := api.Printer{
		Name: name, PrinterStatus: report.PrinterStatus, BedClear: v.Dispatcher.BedClear(name), BedPrompt: v.BedID(name),
		Can: report.Can, OutOfUse: v.Books.Printers[name].OutOfUse, WatchOnly: printer.WatchOnly, InUse: report.InUse || report.Foreign != nil,
	}
	if job := v.Books.PrintingOn(name); job != nil {
		p.Job, p.Progress = job.ID, v.Dispatcher.Progress(job)
	}
	return p
}

// Totals are the books' sums, without what remains.
func Totals(t books.Totals) api.Totals {
	return api.Totals{
		Jobs: t.Jobs, FailedJobs: t.FailedJobs, Swaps: t.Swaps, Changes: t.Changes,
		LoadedG: t.LoadedG, UsedG: t.UsedG, FailedG: t.FailedG, WasteG: t.WasteG, CorrectionsG: t.CorrectionsG, GoneG: t.GoneG,
	}
}
