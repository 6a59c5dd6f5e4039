package cell

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// due lists the assigned jobs with nothing ahead of them on their printer or slots.
func (c *Cell) due() []*api.Job {
	var due []*api.Job
	printers, slots := map[string]bool{}, map[string]bool{}
	for _, job := range c.books.Jobs {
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

func (c *Cell) startJobs() {
	// A job that moves may become due elsewhere, and uncover the one behind it.
	// Each job is moved once at most, so this ends.
	due := c.due()
	for slices.ContainsFunc(due, c.recheck) {
		due = c.due()
	}
	c.withdrawSwaps(due)
	for name, printer := range c.printers {
		if !slices.ContainsFunc(due, func(j *api.Job) bool { return j.Printer == name && j.ID == printer.checking && c.prepared(j) }) {
			printer.checking = 0
		}
	}
	for _, job := range due {
		c.advance(job)
	}
}

// recheck gives a due job that does not fit a second choice, on real weights,
// before anyone is asked to throw a reel away. It reports whether it did.
func (c *Cell) recheck(job *api.Job) bool {
	if !c.weighed(job) {
		return false
	}
	short := c.shortSlots(job)
	// Swapping one new reel for another is no use, whoever chose it.
	hopeless := slices.ContainsFunc(short, func(slot *Slot) bool {
		need := job.Needs[slices.IndexFunc(job.Picks, func(p api.Pick) bool { return p.Slot == slot.Name })]
		return c.stockNow(slot).unused || !c.fits(need, slot, c.newStock(slot))
	})
	asked := !slices.ContainsFunc(short, func(slot *Slot) bool { return c.books.Slots[slot.Name].SwapFor != job.ID })
	if len(short) == 0 || !hopeless && (job.Pinned || job.Rechecked || asked) {
		return false
	}
	if job.Pinned {
		c.emit(api.Event{Type: api.JobHeld, Job: job.ID})
		c.raise(api.Alarm{
			Key: "short:" + short[0].Name, Sticky: true,
			Text: "The reel in slot " + short[0].Name + " is too short for " + job.Name + ", which is now held: choose another slot.",
		})
		return true
	}
	p, whyNot := c.place(job, nil)
	switch {
	case whyNot != "":
		c.emit(api.Event{Type: api.JobWaiting, Job: job.ID, Reason: whyNot})
	case p.printer == job.Printer && slices.EqualFunc(p.picks, job.Picks, func(a, b api.Pick) bool { return a.Slot == b.Slot && a.Swap == b.Swap }):
		return false
	default:
		c.assign(job, p, api.Event{Rechecked: true})
	}
	return true
}

// weighed reports whether a job's printer is up and the books of its slots
// agree with settled scales.
func (c *Cell) weighed(job *api.Job) bool {
	return c.printerDown(job.Printer) == "" && !slices.ContainsFunc(job.Picks, func(p api.Pick) bool {
		slot := c.layout.slot(p.Slot)
		_, settled := c.settled(slot)
		return slot.HasScale && (!settled || c.question(slot) != nil)
	})
}

func (c *Cell) shortSlots(job *api.Job) []*Slot {
	var short []*Slot
	for i, pick := range job.Picks {
		if slot := c.layout.slot(pick.Slot); !c.fits(job.Needs[i], slot, c.stockNow(slot)) || c.books.reelIn(slot.Name) == nil {
			short = append(short, slot)
		}
	}
	return short
}

func (c *Cell) withdrawSwaps(due []*api.Job) {
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		id := c.books.Slots[slot.Name].SwapFor
		if id != 0 && !slices.ContainsFunc(due, func(j *api.Job) bool {
			return j.ID == id && pickOf(j, slot.Name) != nil && (!c.weighed(j) || slices.Contains(c.shortSlots(j), slot))
		}) {
			c.emit(api.Event{Type: api.SwapWithdrawn, Slot: slot.Name})
		}
	}
}

// prepared reports whether people have done their part for a job.
func (c *Cell) prepared(job *api.Job) bool {
	return c.bedClear(job.Printer) && len(c.unthreaded(job)) == 0 && c.printerDown(job.Printer) == ""
}

func (c *Cell) bedClear(printer string) bool {
	b := c.books.Beds[printer]
	return b == bedClear || b != bedFailed && c.layout.printer(printer).ClearsOwnBed
}

func (c *Cell) unthreaded(job *api.Job) []*Slot {
	var slots []*Slot
	for _, pick := range job.Picks {
		if c.books.Slots[pick.Slot].Threaded != job.Printer {
			slots = append(slots, c.layout.slot(pick.Slot))
		}
	}
	return slots
}

// advance takes a due job one step: ask for swaps, weigh afresh, or start.
func (c *Cell) advance(job *api.Job) {
	if !c.weighed(job) {
		return
	}
	short := c.shortSlots(job)
	for _, slot := range short {
		if book := c.books.Slots[slot.Name]; book.SwapFor != job.ID {
			c.emit(api.Event{Type: api.SwapRequested, Slot: slot.Name, Pool: slot.Pool, Reel: book.Reel, Job: job.ID})
		}
	}
	if len(short) > 0 || !c.prepared(job) {
		return
	}
	printer := c.printers[job.Printer]
	if printer.checking != job.ID {
		printer.checking = job.ID
		for _, pick := range job.Picks {
			c.scales[pick.Slot].epoch++
		}
		if !c.weighed(job) {
			return
		}
	}
	start := Start{Printer: job.Printer, Job: job.ID, Order: job.Order, Tools: map[int]int{}}
	uses := make([]api.Use, len(job.Picks))
	for i, pick := range job.Picks {
		slot, reel := c.layout.slot(pick.Slot), c.books.reelIn(pick.Slot)
		start.Tools[pick.Tool] = slot.Tool
		uses[i] = api.Use{Slot: slot.Name, Pool: slot.Pool, Reel: reel.ID, Grams: c.jobG(job.Needs[i], slot, reel)}
	}
	printer.checking, printer.started = 0, job.ID
	c.emit(api.Event{Type: api.JobStarted, Job: job.ID, Printer: job.Printer, Uses: uses})
	c.out.Starts = append(c.out.Starts, start)
}
