package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// MaxJobs is the longest queue.
const MaxJobs = 1000

// Submit queues a job, which becomes the books' LastJob.
func (d *Dispatcher) Submit(order api.Order, hold bool) error {
	if len(d.books.Jobs) >= MaxJobs {
		return reason.Reason{Code: reason.QueueFull, Number: MaxJobs}
	}
	e := api.Event{Type: api.JobSubmitted, Job: d.books.LastJob + 1, Order: &order}
	for _, need := range order.Needs {
		if why := d.checkWeight(need); why.Exists() {
			e.Type = api.JobRefused
			d.books.RecordWhy(e, why)
			return why
		}
	}
	d.books.Record(e)
	if hold {
		d.books.Record(api.Event{Type: api.JobHeld, Job: e.Job})
	}
	return nil
}

// checkWeight refuses a need that no reel of any matching pool could meet. With
// no matching pool the job waits instead.
func (d *Dispatcher) checkWeight(need api.Need) (why reason.Reason) {
	pools := d.layout.PoolsFor(need)
	for i := range d.layout.Slots {
		slot := &d.layout.Slots[i]
		pool := d.layout.Pool(slot.Pool)
		if !slices.Contains(pools, pool) {
			continue
		}
		if d.fits(need, slot, d.inventory.NewStock(slot)) || d.fits(need, slot, d.inventory.StockNow(slot)) {
			return reason.Reason{}
		}
		why = reason.Reason{Code: reason.TooHeavy, Pool: pool,
			Grams: d.devices.Floor(pool).NeedG(d.jobG(need, slot, nil)), OtherG: d.inventory.NewStock(slot).LowG}
	}
	return why
}

// ActOnJob carries out an action that names a job.
func (d *Dispatcher) ActOnJob(a api.Action) error {
	if a.Do == api.DoRetry {
		ended := slices.IndexFunc(d.books.Recent, func(j books.Job) bool { return j.ID == a.Job })
		if ended < 0 {
			return reason.Reason{Code: reason.NotRecent, Job: a.Job, Number: books.RecentJobs}
		}
		return d.Submit(*d.books.Recent[ended].Order, false)
	}
	job := d.books.Job(a.Job)
	switch {
	case job == nil:
		return reason.Reason{Code: reason.NoSuchJob, Job: a.Job}
	case job.State == api.Printing && a.Do == api.DoCancel:
		a.Printer = job.Printer
		d.Commands = append(d.Commands, a)
	case job.State == api.Printing:
		return reason.Reason{Code: reason.AlreadyPrinting, Job: a.Job}
	case a.Do == api.DoCancel:
		d.books.Record(api.Event{Type: api.JobCancelled, Job: job.ID})
	case a.Do == api.DoHold && job.State != api.Held:
		d.books.Record(api.Event{Type: api.JobHeld, Job: job.ID})
	case a.Do == api.DoRelease && job.State == api.Held:
		d.books.Record(api.Event{Type: api.JobReleased, Job: job.ID})
	case a.Do == api.DoOverrule:
		return d.overrule(job, a.Slots)
	}
	return nil
}

func (d *Dispatcher) overrule(job *books.Job, names []string) error {
	if len(names) != len(job.Order.Needs) {
		return reason.Reason{Code: reason.OneSlotEach, Job: job.ID, Number: float64(len(job.Order.Needs))}
	}
	pins := make([]*layout.Slot, len(names))
	for i, name := range names {
		switch pins[i] = d.layout.Slot(name); {
		case pins[i] == nil:
			return reason.Reason{Code: reason.NoSuchSlot, Text: name}
		case slices.Index(names, name) != i:
			return reason.Reason{Code: reason.SlotTwice, Slot: name}
		case !d.layout.Pool(pins[i].Pool).TakesDiameter(job.Order.Needs[i]):
			return reason.Reason{Code: reason.WrongDiameter, Number: job.Order.Needs[i].DiameterMM, Slot: name}
		}
	}
	p, whyNot := d.place(job, pins)
	if whyNot.Exists() {
		return whyNot
	}
	d.assign(job, p, api.Event{Pinned: true})
	return nil
}
