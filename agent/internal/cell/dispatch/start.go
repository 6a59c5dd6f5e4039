package dispatch

import (
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// startJobs takes each due job one step. It returns false if the forecast has
// turned out to be stale, and must be made again first.
func (d *Dispatcher) startJobs() bool {
	for name, state := range d.printers {
		at := slices.IndexFunc(d.forecast.Due, func(p *Plan) bool { return p.Printer == name })
		if at < 0 || d.forecast.Due[at].Job.ID != state.checking || !d.prepared(d.forecast.Due[at]) {
			state.checking = 0
		}
		if at < 0 || d.forecast.Due[at].Job.ID != state.unattended {
			state.unattended = 0
		}
	}
	if slices.ContainsFunc(d.forecast.Due, func(p *Plan) bool { return d.weighed(p) && !d.passesGuard(p) }) || d.useReadyPrinter() {
		return false
	}
	d.withdrawSwaps()
	started := false
	for _, p := range d.forecast.Due {
		started = d.advance(p) || started
	}
	if !started {
		d.basis.seq = d.books.Seq
	}
	return !started
}

// Ready lists the due plans whose reels are in place, and that may lack only a bed or threading.
func (d *Dispatcher) Ready() []*Plan {
	return slices.DeleteFunc(slices.Clone(d.forecast.Due), func(p *Plan) bool {
		job := d.books.Job(p.Job.ID)
		return job == nil || job.State != api.Assigned || p.changesReel() || !d.weighed(p)
	})
}

// weighed reports whether a plan's printer is up and the books of its slots agree with settled scales.
func (d *Dispatcher) weighed(p *Plan) bool {
	return !d.PrinterDown(p.Printer).Exists() && !slices.ContainsFunc(p.Picks, func(pick Pick) bool {
		_, settled := d.inventory.Settled(pick.Slot)
		return d.slotTrouble(pick.Slot) != reason.None || d.inventory.HasScale(pick.Slot) && !settled
	})
}

// passesGuard reports whether the reels that a plan finds loaded are of the job's
// filament and hold enough for it, and whether its file suits the printer.
// Nothing starts without this, whatever the planner, a policy or a person chose.
func (d *Dispatcher) passesGuard(p *Plan) bool {
	m := d.demandOf(p.Job)
	if m.why.Exists() || d.unsuited(p.Job.Order, p.Printer, p.tools(), p.Job.Forced && p.Job.Printer == p.Printer).Exists() {
		return false
	}
	for i, pick := range p.Picks {
		if pick.Loads[0].Change {
			continue
		}
		reel, tool := d.books.ReelIn(pick.Slot.Name), m.tools[i]
		if reel == nil || reel.Unsure || reel.Pool != tool.parts[0].pool.Name {
			return false
		}
		jobG := d.gramsOn(tool.need, &tool.parts[0], p.Printer)
		if pick.midway() { // the print pauses before the reel ends
			jobG = 0
		}
		sensed := pick.midway() && d.devices.Printers[p.Printer].Report.RunoutSensor
		if !sensed && !d.inventory.Fits(reel, jobG) {
			return false
		}
	}
	return true
}

func (pick Pick) midway() bool { return len(pick.Loads) > 1 && pick.Loads[1].Midway }

func (p *Plan) tools() map[int]int {
	tools := map[int]int{}
	for _, pick := range p.Picks {
		tools[pick.Tool] = pick.Slot.Tool
	}
	return tools
}

// withdrawSwaps ends the requests that no due job stands behind.
func (d *Dispatcher) withdrawSwaps() {
	for i := range d.layout.Slots {
		slot := &d.layout.Slots[i]
		swap := d.books.Slots[slot.Name].Swap
		if swap.Job == 0 {
			continue
		}
		wanted := slices.ContainsFunc(d.forecast.Due, func(p *Plan) bool {
			return slices.ContainsFunc(p.Picks, func(pick Pick) bool { return pick.Slot == slot && pick.Loads[0].Change })
		})
		if running := d.books.PrintingFrom(slot.Name); !wanted && (running == nil || running.ID != swap.Job) {
			d.books.Record(api.Event{Type: api.SwapWithdrawn, Slot: slot.Name})
		}
	}
}

// prepared reports whether people have done their part for a plan.
func (d *Dispatcher) prepared(p *Plan) bool {
	return d.BedClear(p.Printer) && !p.changesReel() && len(d.Unthreaded(p)) == 0
}

// Unthreaded lists the slots of a plan that do not yet feed its printer.
func (d *Dispatcher) Unthreaded(p *Plan) []*layout.Slot {
	var slots []*layout.Slot
	for _, pick := range p.Picks {
		if d.books.Slots[pick.Slot.Name].Threaded != p.Printer {
			slots = append(slots, pick.Slot)
		}
	}
	return slots
}

// advance takes a due job one step: ask for swaps, weigh afresh, or start. It reports whether it started.
func (d *Dispatcher) advance(p *Plan) bool {
	if !d.weighed(p) || d.awaitsAnswer(p) {
		return false
	}
	job, state := p.Job, d.printers[p.Printer]
	if !d.isRecorded(p) {
		d.assign(p, api.Event{Pinned: job.Pinned, Forced: job.Forced, Rechecked: true})
	}
	for _, pick := range p.Picks {
		if pick.Loads[0].Change {
			d.requestSwap(job, pick.Slot, pick.Loads[0])
		}
	}
	if !d.prepared(p) {
		return false
	}
	if state.checking != job.ID {
		state.checking = job.ID
		for _, pick := range p.Picks {
			d.devices.Scales[pick.Slot.Name].Epoch++
		}
		if !d.weighed(p) {
			return false
		}
	}
	d.start(p)
	return true
}

// awaitsAnswer reports whether a plan would open a new reel while a person has yet
// to say what is on a scale. That may be the very filament.
func (d *Dispatcher) awaitsAnswer(p *Plan) bool {
	return !d.swapStands(p.Job) && slices.ContainsFunc(p.Picks, func(pick Pick) bool {
		first := pick.Loads[0]
		return first.New && slices.ContainsFunc(d.layout.SlotsOf(first.Pool), func(s *layout.Slot) bool { return d.slotTrouble(s) == reason.ReelUnknown })
	})
}

// isRecorded reports whether the books have a plan as its job's choice. Loading
// the reel that was asked for is no change of choice.
func (d *Dispatcher) isRecorded(p *Plan) bool {
	return p.Job.Printer == p.Printer && slices.EqualFunc(p.Job.Picks, p.Picks, func(recorded books.Pick, pick Pick) bool {
		first := pick.Loads[0]
		sameReel := recorded.Reel == first.Reel || recorded.Reel == 0 && !first.Change
		sameLater := slices.EqualFunc(recorded.Then, pick.Loads[1:], func(next api.NextReel, l Load) bool {
			return next.Pool == l.Pool.Name && next.Midway == l.Midway && next.Reel == l.Reel
		})
		return recorded.Slot == pick.Slot.Name && recorded.Pool == first.Pool.Name && sameReel && sameLater
	})
}

// requestSwap asks for a load, unless that request stands already.
func (d *Dispatcher) requestSwap(job *books.Job, slot *layout.Slot, load Load) {
	book := d.books.Slots[slot.Name]
	if s := book.Swap; s.Job == job.ID && s.Pool == load.Pool.Name && s.Load == load.Reel {
		return
	}
	if old := d.books.ReelIn(slot.Name); old != nil && old.Fate == api.FateSurplus {
		load.Keep = false
	}
	d.books.Record(api.Event{
		Type: api.SwapRequested, Slot: slot.Name, Pool: load.Pool.Name, Reel: book.Reel, Job: job.ID,
		Swap: &api.Swap{Load: load.Reel, Keep: load.Keep, Discard: load.Discard},
	})
}

func (d *Dispatcher) start(p *Plan) {
	job, m := p.Job, d.demandOf(p.Job)
	e := api.Event{
		Type: api.JobStarted, Job: job.ID, Printer: p.Printer, Attempt: fmt.Sprintf("%s-%d", d.books.Ledger, d.books.Seq+1),
		WaitedS: math.Round(max(0, d.books.Now.Sub(job.Submitted).Seconds())), InSpoolman: d.devices.Printers[p.Printer].Report.InSpoolman,
	}
	var pauses []Pause
	for i, pick := range p.Picks {
		reel, tool := d.books.ReelIn(pick.Slot.Name), m.tools[i]
		pool := tool.parts[0].pool
		grams := d.gramsOn(tool.need, &tool.parts[0], p.Printer) * d.inventory.GramsPerMM(reel) / pool.GramsPerMM()
		for n := 1; n < len(tool.parts); n++ {
			grams += d.gramsOn(tool.need, &tool.parts[n], p.Printer)
		}
		e.Uses = append(e.Uses, api.Use{Slot: pick.Slot.Name, Pool: reel.Pool, Reel: reel.ID, Grams: books.Round(grams)})
		if reel.OnPrinter != p.Printer {
			e.Changes++
		}
		if pick.midway() && !d.devices.Printers[p.Printer].Report.RunoutSensor {
			atMM := d.inventory.LargestJobG(reel)/pool.GramsPerMM() - d.layout.Printer(p.Printer).PurgeMM
			pauses = append(pauses, Pause{Tool: pick.Slot.Tool, AtMM: max(atMM, 1)})
		}
	}
	d.books.Record(e)
	*d.printers[p.Printer] = printerState{started: job.ID}
	start := d.startOf(job)
	start.Pauses = pauses
	d.Starts = append(d.Starts, start)
}

func (d *Dispatcher) startOf(job *books.Job) Start {
	start := Start{
		Printer: job.Printer, Job: job.ID, Order: *job.Order, Tools: map[int]int{}, Attempt: job.Attempt,
		OutlivesAgent: d.layout.Printer(job.Printer).OutlivesAgent,
	}
	for _, pick := range job.Picks {
		start.Tools[pick.Tool] = d.layout.Slot(pick.Slot).Tool
	}
	return start
}
