package dispatch

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// overrule pins a job to the slots or the printer that a person has chosen. It
// may go to a printer that its file does not suit, but never past the guard.
func (d *Dispatcher) overrule(job *books.Job, a api.Action) error {
	trial := *job
	trial.State, trial.Seq = api.Assigned, 0
	trial.Printer, trial.Pinned = a.Printer, true
	trial.Options.Stock = false
	trial.Picks = make([]books.Pick, len(job.Order.Needs))
	if a.Printer != "" && d.layout.Printer(a.Printer) == nil {
		return reason.Reason{Code: reason.NoSuchPrinter, Text: a.Printer}
	}
	if a.Printer == "" || len(a.Slots) > 0 {
		if err := d.pinSlots(&trial, a.Slots); err != nil {
			return err
		}
	}
	// Choosing a place for a job that waits only because no printer suits it is overruling that.
	why := d.forecast.Waits[job.ID]
	force := a.Force || why.Code == reason.Unsuited && job.Order.Target.Dialect == ""
	printers := []string{a.Printer}
	if a.Printer == "" {
		printers = append([]string{""}, d.layout.Slot(a.Slots[0]).Printers...)
	}
	var firstWhy reason.Reason
	for _, trial.Printer = range printers {
		trial.Forced = force && trial.Printer != "" && d.unsuited(job.Order, trial.Printer, nil, false).Exists()
		p, why := d.planAlone(&trial)
		if p != nil {
			p.Job = job
			d.assign(p, api.Event{Pinned: true, Forced: trial.Forced})
			return nil
		}
		if !firstWhy.Exists() || firstWhy.Code == reason.NoTools {
			firstWhy = why
		}
	}
	return firstWhy
}

// pinSlots gives each of a job's tools a named slot. A slot that cannot have the
// job's own filament prints it from what the slot is for.
func (d *Dispatcher) pinSlots(job *books.Job, names []string) error {
	needs := job.Order.Needs
	if len(names) != len(needs) {
		return reason.Reason{Code: reason.OneSlotEach, Job: job.ID, Number: float64(len(needs))}
	}
	for i, name := range names {
		slot := d.layout.Slot(name)
		if slot == nil {
			return reason.Reason{Code: reason.NoSuchSlot, Text: name}
		}
		if slices.Index(names, name) != i {
			return reason.Reason{Code: reason.SlotTwice, Slot: name}
		}
		pool, _ := d.poolOf(job, wantedBy(&needs[i], segmentsOf(&needs[i])[0]))
		if pool == nil || !slot.Takes(pool) {
			pool = cmp.Or(d.layout.OwnPool(slot), d.layout.Pool(d.books.Slots[name].LastPool))
		}
		if pool == nil {
			return reason.Reason{Code: reason.SlotEmpty, Slot: name}
		}
		if !filament.SameDiameter(needs[i].DiameterMM, pool.DiameterMM) {
			return reason.Reason{Code: reason.WrongDiameter, Number: needs[i].DiameterMM, Pool: pool}
		}
		job.Picks[i] = books.Pick{Slot: name, Pool: pool.Name}
	}
	return nil
}

// planAlone plans one job as if it were the whole queue.
func (d *Dispatcher) planAlone(job *books.Job) (*Plan, reason.Reason) {
	m := d.workOut(job)
	if m.why.Exists() {
		return nil, m.why
	}
	s := d.newSnapshot()
	s.add(job, m)
	f := d.choose(s)
	return f.Plans[job.ID], f.Waits[job.ID]
}
