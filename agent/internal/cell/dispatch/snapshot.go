package dispatch

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// plan is the cell after the jobs ahead of some job have run.
type plan struct {
	stocks map[string]inventory.Stock
	waits  map[string]time.Duration // by printer
}

// Planned is what each slot can be counted on for once the whole queue has run.
func (d *Dispatcher) Planned() map[string]inventory.Stock { return d.planBefore(nil).stocks }

// planBefore plans the jobs ahead of a job or, for nil, all of them.
func (d *Dispatcher) planBefore(job *books.Job) plan {
	p := plan{stocks: map[string]inventory.Stock{}, waits: map[string]time.Duration{}}
	for i := range d.layout.Slots {
		p.stocks[d.layout.Slots[i].Name] = d.inventory.StockNow(&d.layout.Slots[i])
	}
	for _, ahead := range d.books.Jobs {
		if ahead == job {
			break
		}
		if len(ahead.Picks) > 0 {
			p.waits[ahead.Printer] += time.Duration(ahead.Order.Seconds * (1 - d.Progress(ahead)) * float64(time.Second))
		}
		for _, pick := range ahead.Picks {
			s, slot := p.stocks[pick.Slot], d.layout.Slot(pick.Slot)
			if ahead.State != api.Printing && !d.devices.Floor(d.layout.Pool(slot.Pool)).Fits(s.LowG, pick.Grams) {
				s = d.inventory.NewStock(slot)
			}
			p.stocks[pick.Slot] = inventory.Stock{LowG: s.LowG - pick.Grams, Reel: s.Reel}
		}
	}
	return p
}

// snapshot gathers all that Choose needs for one job.
func (d *Dispatcher) snapshot(job *books.Job, pins []*layout.Slot) (Snapshot, reason.Reason) {
	var s Snapshot
	for i, need := range job.Order.Needs {
		t := Table{Tool: need.Tool}
		if pins != nil {
			t.Pool = d.layout.Pool(pins[i].Pool)
		} else if pool, whyNot := d.matchPool(need); pool != nil {
			t.Pool = pool
		} else {
			return s, whyNot
		}
		s.Tables = append(s.Tables, t)
	}
	planned := d.planBefore(job)
	for i, need := range job.Order.Needs {
		t := &s.Tables[i]
		t.Floor, t.Policy = d.devices.Floor(t.Pool), d.PolicyOf(t.Pool)
		for _, slot := range d.layout.SlotsOf(t.Pool) {
			row := d.candidate(need, slot, planned.stocks[slot.Name])
			if pins != nil && pins[i] != slot {
				row.LeftOut = reason.Reason{Code: reason.NotChosen}
			}
			t.Rows = append(t.Rows, row)
		}
	}
	for _, p := range d.layout.Printers {
		s.Printers = append(s.Printers, Printer{
			Name: p.Name, Wait: planned.waits[p.Name], Down: d.printerDown(p.Name).Exists(), Unfit: job.Order.Unfit[d.devices.Printers[p.Name].Report.Family],
		})
	}
	return s, reason.Reason{}
}

func (d *Dispatcher) candidate(need api.Need, slot *layout.Slot, s inventory.Stock) Candidate {
	row := Candidate{
		Slot: slot, LowG: s.LowG, PlannedG: books.Round(max(s.LowG, 0)), Fits: d.fits(need, slot, s), LeftOut: d.LeftOut(slot),
		JobG: d.jobG(need, slot, s.Reel), NewJobG: d.jobG(need, slot, nil),
	}
	hopeless := !row.Fits && (s.Unused || !d.fits(need, slot, d.inventory.NewStock(slot)))
	if hopeless && !row.LeftOut.Exists() {
		row.LeftOut = reason.Reason{Code: reason.NewReelShort}
	}
	return row
}

// matchPool finds the one pool that holds a need's filament, or says why there
// is not exactly one.
func (d *Dispatcher) matchPool(need api.Need) (*layout.Pool, reason.Reason) {
	pools := d.layout.PoolsFor(need)
	if len(pools) == 1 {
		return pools[0], reason.Reason{}
	}
	whyNot := reason.Reason{Code: reason.NoPool, Wanted: api.Wanted{Material: need.Material, Colour: need.Colour}, Number: need.DiameterMM}
	for _, pool := range pools {
		whyNot.Code, whyNot.Names = reason.SeveralPools, append(whyNot.Names, pool.Name)
	}
	return nil, whyNot
}

// PolicyOf is a pool's policy: best-fit until another is reported.
func (d *Dispatcher) PolicyOf(pool *layout.Pool) policy.Policy {
	if p := d.devices.Policies[pool.Name].Policy; p != nil {
		return p
	}
	return rules.BestFit{Floor: d.devices.Floor(pool)}
}

// jobG is what a need takes from a reel in a slot. A nil reel is a new one.
func (d *Dispatcher) jobG(need api.Need, slot *layout.Slot, reel *books.Reel) float64 {
	pool, mm, purgeMM := d.layout.Pool(slot.Pool), 0.0, 0.0
	for _, printer := range slot.Printers {
		mm = max(mm, d.lengthMM(need, printer))
		purgeMM = max(purgeMM, d.layout.Printer(printer).PurgeMM)
	}
	return books.Round((mm + purgeMM) * inventory.GramsPerMM(pool, reel))
}

// fits is the guard that no policy can overrule.
func (d *Dispatcher) fits(need api.Need, slot *layout.Slot, s inventory.Stock) bool {
	return d.devices.Floor(d.layout.Pool(slot.Pool)).Fits(s.LowG, d.jobG(need, slot, s.Reel))
}

// lengthMM is a need by the rules of a printer's firmware.
func (d *Dispatcher) lengthMM(need api.Need, printer string) float64 {
	if mm, differs := need.FirmwareMM[d.devices.Printers[printer].Report.Family]; differs {
		return mm
	}
	return need.MM
}
