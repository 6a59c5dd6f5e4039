package dispatch

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

const (
	// noticeTime is how long a new request may still change, as while a batch is being sent.
	noticeTime = 20 * time.Second
	// answerTime is how long a request waits for a person before the cell looks for other work.
	answerTime = 30 * time.Minute
)

// commitment is the plan that a job keeps whatever the planner would say now,
// or nil. A person who is fetching a reel must not be sent back for another.
// A job is outranked if a person has rushed another, or moved one ahead of it.
func (d *Dispatcher) commitment(job *books.Job, m *demand, outranked bool) *Plan {
	state := d.printers[job.Printer]
	if job.State != api.Assigned || state == nil {
		return nil
	}
	waited := d.books.Now.Sub(job.Asked)
	underWay := !job.Asked.IsZero() && waited >= noticeTime && waited < answerTime
	if outranked && state.unattended != job.ID && (!job.Begun || !d.swapStands(job)) {
		return nil
	}
	if !job.Begun && !underWay && state.unattended != job.ID || state.unattended != 0 && state.unattended != job.ID {
		return nil
	}
	if d.PrinterDown(job.Printer).Exists() || !slices.Contains(m.printers, d.printerAt(job.Printer)) {
		return nil
	}
	p := &Plan{Job: job, Printer: job.Printer, EndH: m.hours, committed: true}
	for i, tool := range m.tools {
		pick, stands := d.committedPick(job, &job.Picks[i], tool)
		if !stands {
			return nil
		}
		p.Picks = append(p.Picks, pick)
	}
	return p
}

func (d *Dispatcher) swapStands(job *books.Job) bool {
	return slices.ContainsFunc(job.Picks, func(p books.Pick) bool { return d.books.Slots[p.Slot].Swap.Job == job.ID })
}

// committedPick is a recorded pick as it stands now: waiting for its swap, or
// ready on whichever reel was loaded, if that will do.
func (d *Dispatcher) committedPick(job *books.Job, recorded *books.Pick, tool toolDemand) (Pick, bool) {
	slot, pool := d.layout.Slot(recorded.Slot), tool.parts[0].pool
	if slot == nil || !slot.Feeds(job.Printer) || !slot.Takes(pool) || !d.slotUsable(slot) {
		return Pick{}, false
	}
	later, stands := d.laterLoads(recorded, tool)
	if !stands {
		return Pick{}, false
	}
	first := Load{Pool: pool, Grams: tool.parts[0].grams, Keep: true}
	midway := len(later) > 0 && later[0].Midway
	willDo := func(reel *books.Reel) bool {
		return reel != nil && reel.Pool == pool.Name && (d.inventory.Fits(reel, first.Grams) || midway && d.inventory.LargestJobG(reel) > 0)
	}
	reel := d.books.ReelIn(slot.Name)
	if swap := d.books.Slots[slot.Name].Swap; swap.Job == job.ID {
		first.Change, first.Keep = true, swap.Keep
		first.Discard, first.New = swap.Discard, swap.Load == 0
		if swap.Pool != pool.Name || first.New && willDo(reel) {
			return Pick{}, false
		}
		reel = d.books.Reels[swap.Load]
		if opened := d.openedSince(pool, swap.Seq); first.New && opened != nil {
			reel, first.New = opened, false
		}
		if sealed := d.books.Pools[pool.Name].Sealed; first.New && sealed != nil && *sealed == 0 {
			return Pick{}, false
		}
	}
	first.LeftG = d.inventory.NewStock(pool).UsableG - first.Grams
	if !first.New {
		if !willDo(reel) {
			return Pick{}, false
		}
		first.Reel, first.LeftG = reel.ID, max(0, d.inventory.StockOf(reel).UsableG-first.Grams)
	}
	if midway {
		first.Grams = max(0, first.Grams-later[0].Grams)
	}
	return Pick{Tool: tool.need.Tool, Slot: slot, Loads: append([]Load{first}, later...)}, true
}

// openedSince is a new reel that has come to the shelf since a request, as by way of a station, or nil.
func (d *Dispatcher) openedSince(pool *layout.Pool, askedSeq uint64) *books.Reel {
	return d.bestReel(pool, 0, func(r *books.Reel) bool { return r.Shelf && r.New && r.Jobs == 0 && r.LoadedSeq > askedSeq })
}

// laterLoads are a recorded pick's later reels, if they are still those of the job's colour changes.
func (d *Dispatcher) laterLoads(recorded *books.Pick, tool toolDemand) ([]Load, bool) {
	var loads []Load
	part := 0
	for _, next := range recorded.Then {
		if !next.Midway {
			part++
		}
		if part >= len(tool.parts) || tool.parts[part].pool.Name != next.Pool {
			return nil, false
		}
		loads = append(loads, Load{
			Pool: tool.parts[part].pool, Reel: next.Reel, New: next.Reel == 0, Change: true, Midway: next.Midway, FromMM: next.FromMM, Grams: next.Grams,
		})
	}
	return loads, part == len(tool.parts)-1
}

// useReadyPrinter gives a printer that could start at once a job that it can
// print as it stands, where the plan would leave both waiting for a person.
// It reports whether it did.
func (d *Dispatcher) useReadyPrinter() bool {
	for _, printer := range d.layout.Printers {
		name := printer.Name
		if d.books.PrintingOn(name) != nil || !d.BedClear(name) || d.PrinterDown(name).Exists() {
			continue
		}
		for _, job := range d.jobsToTakeOver(name) {
			if p := d.planAsLoaded(job, name); p != nil {
				d.assign(p, api.Event{Rechecked: true})
				d.printers[name].unattended = job.ID
				return true
			}
		}
	}
	return false
}

// jobsToTakeOver lists the jobs that a ready printer may start out of plan: those
// that wait for a person at another printer or, once its own request has gone
// unanswered, any.
func (d *Dispatcher) jobsToTakeOver(printer string) []*books.Job {
	unanswered := func(p *Plan) bool {
		return d.swapStands(p.Job) && !p.Job.Begun && d.books.Now.Sub(p.Job.Asked) >= answerTime
	}
	own := slices.IndexFunc(d.forecast.Due, func(p *Plan) bool { return p.Printer == printer })
	var jobs []*books.Job
	switch {
	case own < 0:
		for _, p := range d.forecast.Due {
			patient := slices.ContainsFunc(p.Picks, func(pick Pick) bool { return pick.Loads[0].Pool.LongestWait > 0 })
			if unanswered(p) || !p.changesReel() && !p.Job.Begun && !d.prepared(p) && !patient {
				jobs = append(jobs, p.Job)
			}
		}
	case unanswered(d.forecast.Due[own]) && !d.queue.StrictOrder:
		for _, p := range d.forecast.Order {
			if !slices.Contains(d.forecast.Due, p) {
				jobs = append(jobs, p.Job)
			}
		}
	}
	return slices.DeleteFunc(jobs, func(job *books.Job) bool { return job.Pinned })
}

func (p *Plan) changesReel() bool {
	return slices.ContainsFunc(p.Picks, func(pick Pick) bool { return pick.Loads[0].Change })
}

// planAsLoaded plans a job on the reels that are threaded into a printer, or returns nil.
func (d *Dispatcher) planAsLoaded(job *books.Job, printer string) *Plan {
	m := d.demandOf(job)
	if !slices.Contains(m.printers, d.printerAt(printer)) {
		return nil
	}
	p := &Plan{Job: job, Printer: printer, EndH: m.hours}
	for _, tool := range m.tools {
		part := tool.parts[0]
		reel := d.bestReel(part.pool, part.grams, func(r *books.Reel) bool {
			at := slices.IndexFunc(d.layout.Slots, func(s layout.Slot) bool { return s.Name == r.Slot })
			if r.Shelf || tool.slots != nil && !slices.Contains(tool.slots, at) {
				return false
			}
			slot := &d.layout.Slots[at]
			taken := slices.ContainsFunc(p.Picks, func(pick Pick) bool { return pick.Slot.Tool == slot.Tool })
			ready := d.books.Slots[slot.Name].Threaded == printer && d.slotTrouble(slot) == reason.None
			return ready && !taken && slot.Takes(part.pool) && d.books.PrintingFrom(slot.Name) == nil && !d.committedElsewhere(r, job, printer)
		})
		if reel == nil || len(tool.parts) > 1 {
			return nil
		}
		load := Load{Pool: part.pool, Reel: reel.ID, Grams: part.grams, LeftG: d.inventory.StockOf(reel).UsableG - part.grams}
		p.Picks = append(p.Picks, Pick{Tool: tool.need.Tool, Slot: d.layout.Slot(reel.Slot), Loads: []Load{load}})
	}
	return p
}

// committedElsewhere reports whether a loaded reel, or its slot, is kept for another job on another printer.
func (d *Dispatcher) committedElsewhere(reel *books.Reel, job *books.Job, printer string) bool {
	needsIt := func(pick Pick) bool { return pick.Slot.Name == reel.Slot || pick.Loads[0].Reel == reel.ID }
	return slices.ContainsFunc(d.forecast.Due, func(p *Plan) bool {
		return p.committed && p.Job != job && p.Printer != printer && slices.ContainsFunc(p.Picks, needsIt)
	})
}
