package cell

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// MaxJobs is the longest queue.
const MaxJobs = 1000

func (s Submit) enter(c *Cell) error {
	if len(c.books.Jobs) >= MaxJobs {
		return refuse("The queue is full at %d jobs: send the file again later.", MaxJobs)
	}
	e := api.Event{Type: api.JobSubmitted, Job: c.books.LastJob + 1, Order: &s.Order}
	for _, need := range s.Order.Needs {
		if err := c.checkWeight(need); err != nil {
			e.Type, e.Reason = api.JobRefused, err.Error()
			c.emit(e)
			return err
		}
	}
	c.emit(e)
	if s.Hold {
		c.emit(api.Event{Type: api.JobHeld, Job: e.Job})
	}
	c.out.Job = e.Job
	return nil
}

// checkWeight refuses a need that no reel of any matching pool could meet. With
// no matching pool the job waits instead.
func (c *Cell) checkWeight(need api.Need) error {
	var err error
	pools := c.poolsFor(need)
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		pool := c.layout.pool(slot.Pool)
		if !slices.Contains(pools, pool) {
			continue
		}
		if c.fits(need, slot, c.newStock(slot)) || c.fits(need, slot, c.stockNow(slot)) {
			return nil
		}
		err = refuse("The job needs %s of %s with margin and reserve, and a new reel gives %s: split the job or use larger reels.",
			grams(c.floor(pool).NeedG(c.jobG(need, slot, nil))), pool.filament(), grams(c.newStock(slot).lowG))
	}
	return err
}

func (c *Cell) actOnJob(a api.Action) error {
	if a.Do == api.DoRetry {
		ended := find(c.books.Recent, func(j api.Job) bool { return j.ID == a.Job })
		if ended == nil {
			return refuse("Job %d is not among the last %d that ended: send its file again.", a.Job, recentJobs)
		}
		return Submit{Order: ended.Order}.enter(c)
	}
	job := c.books.job(a.Job)
	switch {
	case job == nil:
		return refuse("There is no job %d in the queue.", a.Job)
	case job.State == api.Printing && a.Do == api.DoCancel:
		a.Printer = job.Printer
		c.out.Orders = append(c.out.Orders, a)
	case job.State == api.Printing:
		return refuse("Job %d is already printing: it can only be paused or cancelled.", a.Job)
	case a.Do == api.DoCancel:
		c.emit(api.Event{Type: api.JobCancelled, Job: job.ID})
	case a.Do == api.DoHold && job.State != api.Held:
		c.emit(api.Event{Type: api.JobHeld, Job: job.ID})
	case a.Do == api.DoRelease && job.State == api.Held:
		c.emit(api.Event{Type: api.JobReleased, Job: job.ID})
	case a.Do == api.DoOverrule:
		return c.overrule(job, a.Slots)
	}
	return nil
}

func (c *Cell) overrule(job *api.Job, names []string) error {
	if len(names) != len(job.Needs) {
		return refuse("Job %d uses %d tool(s): name one slot for each.", job.ID, len(job.Needs))
	}
	pins := make([]*Slot, len(names))
	for i, name := range names {
		switch pins[i] = c.layout.slot(name); {
		case pins[i] == nil:
			return refuse("There is no slot %q: see the status for their names.", name)
		case slices.Index(names, name) != i:
			return refuse("Slot %s is named twice: each tool needs its own.", name)
		case !c.layout.pool(pins[i].Pool).takesDiameter(job.Needs[i]):
			return refuse("The file was sliced for %g mm filament, which slot %s does not hold.", job.Needs[i].DiameterMM, name)
		}
	}
	p, whyNot := c.place(job, pins)
	if whyNot != "" {
		return api.RefusalError(whyNot)
	}
	c.assign(job, p, api.Event{Pinned: true})
	return nil
}
