package dispatch

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// due lists the assigned jobs with nothing ahead of them on their printer or slots.
func (d *Dispatcher) due() []*books.Job {
	var due []*books.Job
	printers, slots := map[string]bool{}, map[string]bool{}
	for _, job := range d.books.Jobs {
		free := job.State == api.Assigned && !printers[job.Printer]
		printers[job.Printer] = true
		for _, pick := range job.Picks {
			free = free && !slots[pick.Slot]
			slots[pick.Slot] = true
		}
		if free {
			due = append(due, job)
		}
	}
	return due
}

// StartJobs takes each due job one step towards its start.
func (d *Dispatcher) StartJobs() {
	// A job that moves may become due elsewhere, and uncover the one behind it.
	// Each job is moved once at most, so this ends.
	due := d.due()
	for slices.ContainsFunc(due, d.recheck) {
		due = d.due()
	}
	d.withdrawSwaps(due)
	for name, printer := range d.printers {
		if !slices.ContainsFunc(due, func(j *books.Job) bool { return j.Printer == name && j.ID == printer.checking && d.prepared(j) }) {
			printer.checking = 0
		}
	}
	for _, job := range due {
		d.advance(job)
	}
}

// recheck gives a due job that does not fit a second choice, on real weights,
// before anyone is asked to throw a reel away. It reports whether it did.
func (d *Dispatcher) recheck(job *books.Job) bool {
	if !d.weighed(job) {
		return false
	}
	short := d.shortSlots(job)
	// Swapping one new reel for another is no use, whoever chose it.
	hopeless := slices.ContainsFunc(short, func(slot *layout.Slot) bool {
		need := job.Order.Needs[slices.IndexFunc(job.Picks, func(p books.Pick) bool { return p.Slot == slot.Name })]
		return d.inventory.StockNow(slot).Unused || !d.fits(need, slot, d.inventory.NewStock(slot))
	})
	asked := !slices.ContainsFunc(short, func(slot *layout.Slot) bool { return d.books.Slots[slot.Name].SwapFor != job.ID })
	if len(short) == 0 || !hopeless && (job.Pinned || job.Rechecked || asked) {
		return false
	}
	if job.Pinned {
		d.books.Record(api.Event{Type: api.JobHeld, Job: job.ID})
		d.books.Raise(books.Alarm{Key: "short:" + short[0].Name, Sticky: true},
			reason.Reason{Code: reason.PinnedShort, Slot: short[0].Name, Text: job.Order.Name})
		return true
	}
	p, whyNot := d.place(job, nil)
	switch {
	case whyNot.Exists():
		d.wait(job, whyNot)
	case p.Printer == job.Printer && slices.EqualFunc(p.Picks, job.Picks, func(a Pick, b books.Pick) bool { return a.Slot == b.Slot && a.Swap == b.Swap }):
		return false
	default:
		d.assign(job, p, api.Event{Rechecked: true})
	}
	return true
}

// weighed reports whether a job's printer is up and the books of its slots
// agree with settled scales.
func (d *Dispatcher) weighed(job *books.Job) bool {
	return !d.printerDown(job.Printer).Exists() && !slices.ContainsFunc(job.Picks, func(p books.Pick) bool {
		slot := d.layout.Slot(p.Slot)
		_, settled := d.inventory.Settled(slot)
		return slot.HasScale && (!settled || d.inventory.Question(slot) != nil)
	})
}

func (d *Dispatcher) shortSlots(job *books.Job) []*layout.Slot {
	var short []*layout.Slot
	for i, pick := range job.Picks {
		if slot := d.layout.Slot(pick.Slot); !d.fits(job.Order.Needs[i], slot, d.inventory.StockNow(slot)) || d.books.ReelIn(slot.Name) == nil {
			short = append(short, slot)
		}
	}
	return short
}

func (d *Dispatcher) withdrawSwaps(due []*books.Job) {
	for i := range d.layout.Slots {
		slot := &d.layout.Slots[i]
		id := d.books.Slots[slot.Name].SwapFor
		if id != 0 && !slices.ContainsFunc(due, func(j *books.Job) bool {
			return j.ID == id && j.PickIn(slot.Name) != nil && (!d.weighed(j) || slices.Contains(d.shortSlots(j), slot))
		}) {
			d.books.Record(api.Event{Type: api.SwapWithdrawn, Slot: slot.Name})
		}
	}
}

// prepared reports whether people have done their part for a job.
func (d *Dispatcher) prepared(job *books.Job) bool {
	return d.BedClear(job.Printer) && len(d.Unthreaded(job)) == 0 && !d.printerDown(job.Printer).Exists()
}

// BedClear reports whether a job may start on a printer's bed.
func (d *Dispatcher) BedClear(printer string) bool {
	b := d.books.Beds[printer]
	return b == books.BedClear || b != books.BedFailed && d.layout.Printer(printer).ClearsOwnBed
}

// Unthreaded lists the slots of a job that do not yet feed its printer.
func (d *Dispatcher) Unthreaded(job *books.Job) []*layout.Slot {
	var slots []*layout.Slot
	for _, pick := range job.Picks {
		if d.books.Slots[pick.Slot].Threaded != job.Printer {
			slots = append(slots, d.layout.Slot(pick.Slot))
		}
	}
	return slots
}

// advance takes a due job one step: ask for swaps, weigh afresh, or start.
func (d *Dispatcher) advance(job *books.Job) {
	if !d.weighed(job) {
		return
	}
	short := d.shortSlots(job)
	for _, slot := range short {
		if book := d.books.Slots[slot.Name]; book.SwapFor != job.ID {
			d.books.Record(api.Event{Type: api.SwapRequested, Slot: slot.Name, Pool: slot.Pool, Reel: book.Reel, Job: job.ID})
		}
	}
	if len(short) > 0 || !d.prepared(job) {
		return
	}
	printer := d.printers[job.Printer]
	if printer.checking != job.ID {
		printer.checking = job.ID
		for _, pick := range job.Picks {
			d.devices.Scales[pick.Slot].Epoch++
		}
		if !d.weighed(job) {
			return
		}
	}
	start := Start{Printer: job.Printer, Job: job.ID, Order: *job.Order, Tools: map[int]int{}}
	uses := make([]api.Use, len(job.Picks))
	for i, pick := range job.Picks {
		slot, reel := d.layout.Slot(pick.Slot), d.books.ReelIn(pick.Slot)
		start.Tools[pick.Tool] = slot.Tool
		uses[i] = api.Use{Slot: slot.Name, Pool: slot.Pool, Reel: reel.ID, Grams: d.jobG(job.Order.Needs[i], slot, reel)}
	}
	printer.checking, printer.started = 0, job.ID
	d.books.Record(api.Event{Type: api.JobStarted, Job: job.ID, Printer: job.Printer, Uses: uses})
	d.Starts = append(d.Starts, start)
}

// Ready lists the due jobs whose reels are in place, and that may lack only a bed or threading.
func (d *Dispatcher) Ready() []*books.Job {
	return slices.DeleteFunc(d.due(), func(job *books.Job) bool { return !d.weighed(job) || len(d.shortSlots(job)) > 0 })
}
