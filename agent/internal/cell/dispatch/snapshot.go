package dispatch

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/policy/plan"
)

// snapshot is the cell in the planner's terms, with the way back to the cell's.
// Its printers, slots and pools have the places that they have in the layout.
type snapshot struct {
	plan.Snapshot
	d       *Dispatcher
	reelIDs []int
	// weighedSDG is what each open reel's deviation comes down to on a scale.
	weighedSDG []float64
	reelAt     map[int]int // by a reel's number
	poolAt     map[string]int
	slotAt     map[string]int
	jobs       []*books.Job
	demands    []*demand
}

// aMomentH stands for the time that a print which should be over still takes.
const aMomentH = 1.0 / 3600

func (d *Dispatcher) newSnapshot() *snapshot {
	s := &snapshot{d: d, reelAt: map[int]int{}, poolAt: map[string]int{}, slotAt: map[string]int{}}
	s.ChangeG, s.StrictOrder = d.queue.ChangeG, d.queue.StrictOrder
	s.addPrinters()
	s.addPools()
	s.addReels()
	s.addSlots()
	for _, job := range d.books.Running() {
		s.addPrint(job)
	}
	return s
}

func (s *snapshot) addPrinters() {
	d := s.d
	for _, printer := range d.layout.Printers {
		p := plan.Printer{OutOfUse: d.PrinterDown(printer.Name).Exists(), RunoutSensor: d.devices.Printers[printer.Name].Report.RunoutSensor}
		if since := d.printers[printer.Name].idleSince; !since.IsZero() {
			p.IdleH = max(0, d.books.Now.Sub(since).Hours())
		}
		s.Printers = append(s.Printers, p)
	}
}

func (s *snapshot) addPools() {
	d := s.d
	for i := range d.layout.Pools {
		pool := &d.layout.Pools[i]
		fresh, report, sealed := d.inventory.NewStock(pool), d.devices.Policies[pool.Name], d.books.Pools[pool.Name].Sealed
		s.poolAt[pool.Name] = i
		s.Pools = append(s.Pools, plan.Pool{
			Guard: d.inventory.Guard(pool), NewReelG: max(fresh.UsableG, 1), NewReelSDG: fresh.SDG, NoNewReels: sealed != nil && *sealed == 0,
			MostOpen: d.layout.MostOpen(pool), LongestWaitH: pool.LongestWait.Hours(),
			Policy: d.checkedPolicy(pool), Worth: report.Worth, Share: report.Share,
		})
	}
}

func (s *snapshot) addReels() {
	d := s.d
	for _, reel := range d.books.SortedReels() {
		// A reel that is to be thrown away may still be in a slot, until that slot is next needed.
		if reel.Fate == api.FateSwapped || reel.Fate == api.FateSurplus {
			continue
		}
		stock, pool := d.inventory.StockOf(reel), &s.Pools[s.poolAt[reel.Pool]]
		s.reelAt[reel.ID], s.reelIDs = len(s.Reels), append(s.reelIDs, reel.ID)
		s.weighedSDG = append(s.weighedSDG, stock.WeighedSDG)
		s.Reels = append(s.Reels, plan.Reel{Pool: s.poolAt[reel.Pool], Grams: max(stock.UsableG, 0), SDG: stock.SDG})
		// Another new reel is no better than one that has not been used, so none is opened for what that is too short for.
		usual := reel.Filament.ReelG >= d.layout.Pool(reel.Pool).ReelG
		if reel.Unused() && usual && pool.Guard.LargestJobG(stock.UsableG, stock.SDG) < pool.Guard.LargestJobG(pool.NewReelG, pool.NewReelSDG) {
			pool.NewReelG, pool.NewReelSDG = max(stock.UsableG, 1), stock.SDG
		}
	}
}

func (s *snapshot) addSlots() {
	d := s.d
	for i := range d.layout.Slots {
		slot := &d.layout.Slots[i]
		book := d.books.Slots[slot.Name]
		p := plan.Slot{Tool: slot.Tool, ThreadedTo: d.printerAt(book.Threaded), Reel: s.reel(book.Reel), Pools: []int{}, OutOfUse: !d.slotUsable(slot)}
		for _, printer := range slot.Printers {
			p.Printers = append(p.Printers, d.printerAt(printer))
		}
		for n := range d.layout.Pools {
			if slot.Takes(&d.layout.Pools[n]) {
				p.Pools = append(p.Pools, n)
			}
		}
		s.slotAt[slot.Name], s.Slots = i, append(s.Slots, p)
	}
}

func (d *Dispatcher) printerAt(name string) int {
	return slices.IndexFunc(d.layout.Printers, func(p layout.Printer) bool { return p.Name == name })
}

func (s *snapshot) reel(id int) int {
	if at, open := s.reelAt[id]; open {
		return at
	}
	return plan.None
}

// addPrint makes a running job's printer, slots and reels busy until it ends.
func (s *snapshot) addPrint(job *books.Job) {
	leftH := max(aMomentH, s.d.HoursOf(job)*(1-s.d.Progress(job)))
	s.Printers[s.d.printerAt(job.Printer)].FreeInH = leftH
	for i := range job.Picks {
		pick := &job.Picks[i]
		slot := &s.Slots[s.slotAt[pick.Slot]]
		slot.FreeInH = leftH
		s.draw(cmp.Or(s.d.books.Slots[pick.Slot].Swap.Load, s.d.books.Slots[pick.Slot].Reel), pick.RestG(), leftH)
		for _, next := range pick.Then[pick.Segment:] {
			s.draw(next.Reel, next.Grams, leftH)
		}
	}
}

func (s *snapshot) draw(id int, grams, untilH float64) {
	if at := s.reel(id); at != plan.None {
		s.Reels[at].Grams = max(0, s.Reels[at].Grams-grams)
		s.Reels[at].FreeInH = untilH
	}
}

// fix enters a plan as if it had started, and reports whether all that it needs was free.
func (s *snapshot) fix(p *Plan) bool {
	printer := &s.Printers[s.d.printerAt(p.Printer)]
	taken := func(pick Pick) bool {
		reel := s.reel(pick.Loads[0].Reel)
		return s.Slots[s.slotAt[pick.Slot.Name]].FreeInH > 0 || reel != plan.None && s.Reels[reel].FreeInH > 0
	}
	if printer.FreeInH > 0 || slices.ContainsFunc(p.Picks, taken) {
		return false
	}
	printer.FreeInH = max(p.EndH, aMomentH)
	for _, pick := range p.Picks {
		first := pick.Loads[0]
		at := s.reel(first.Reel)
		if at == plan.None {
			pool := s.poolAt[first.Pool.Name]
			at, s.reelIDs = len(s.Reels), append(s.reelIDs, 0)
			s.Reels = append(s.Reels, plan.Reel{Pool: pool, Grams: max(0, s.Pools[pool].NewReelG-first.Grams), SDG: s.Pools[pool].NewReelSDG})
		}
		for i := range s.Slots {
			if s.Slots[i].Reel == at {
				s.Slots[i].Reel = plan.None
			}
		}
		slot := &s.Slots[s.slotAt[pick.Slot.Name]]
		if old := slot.Reel; old != plan.None {
			s.Reels[old].FreeInH = aMomentH // it is not on the shelf yet
			if !first.Keep {
				s.Reels[old].Grams = 0
			}
		}
		slot.Reel, slot.FreeInH = at, printer.FreeInH
		for _, load := range pick.Loads {
			s.draw(load.Reel, load.Grams, printer.FreeInH)
		}
	}
	return true
}

// add puts a job at the end of the planner's queue.
func (s *snapshot) add(job *books.Job, m *demand) {
	j := plan.Job{
		Hours: m.hours, Printers: m.printers, StartByH: math.Inf(1), Rush: job.Options.Rush, Stock: job.Options.Stock && !job.Pinned,
		Needs: make([]plan.Need, len(m.tools)), Last: s.lastForecast(job),
	}
	j.MayChangeMidway = m.midway(job) && !slices.ContainsFunc(m.printers, func(p int) bool {
		report := &s.d.devices.Printers[s.d.layout.Printers[p].Name].Report
		return !s.Printers[p].OutOfUse && !report.RunoutSensor && !report.Can.PauseAtLength
	})
	for i, tool := range m.tools {
		j.Needs[i] = plan.Need{Pool: s.poolAt[tool.parts[0].pool.Name], Grams: tool.parts[0].grams, Slots: tool.slots}
		for _, p := range tool.parts[1:] {
			j.Needs[i].Then = append(j.Needs[i].Then, plan.Segment{Pool: s.poolAt[p.pool.Name], Grams: p.grams})
		}
	}
	s.Jobs = append(s.Jobs, j)
	s.jobs, s.demands = append(s.jobs, job), append(s.demands, m)
}

// lastForecast is where a job was last put, by this process or else by the books.
func (s *snapshot) lastForecast(job *books.Job) *plan.Forecast {
	var last plan.Forecast
	if p := s.d.forecast.Plans[job.ID]; p != nil {
		last.Printer, last.Next = s.d.printerAt(p.Printer), slices.Contains(s.d.forecast.Due, p)
		for _, pick := range p.Picks {
			last.Slots, last.Reels = append(last.Slots, s.slotAt[pick.Slot.Name]), append(last.Reels, s.reel(pick.Loads[0].Reel))
		}
		return &last
	}
	last.Printer = s.d.printerAt(job.Printer)
	for _, pick := range job.Picks {
		slot, exists := s.slotAt[pick.Slot]
		if !exists {
			return nil
		}
		last.Slots, last.Reels = append(last.Slots, slot), append(last.Reels, s.reel(pick.Reel))
	}
	if last.Printer == plan.None || len(last.Slots) != len(job.Order.Needs) {
		return nil
	}
	// The books do not say which job was next, so the printer's first in the queue counts as that.
	last.Next = !slices.ContainsFunc(s.jobs, func(ahead *books.Job) bool { return ahead.Printer == job.Printer })
	return &last
}

// HoursOf is a running job's whole printing time.
func (d *Dispatcher) HoursOf(job *books.Job) float64 {
	order := job.Order
	if foreign := d.inventory.ReportOn(job).Foreign; foreign != nil && foreign.Order != nil {
		order = foreign.Order
	}
	totalG := 0.0
	for _, pick := range job.Picks {
		totalG += pick.Grams
	}
	return hoursOf(order, totalG)
}

// Progress is the share of a running job that has been printed.
func (d *Dispatcher) Progress(job *books.Job) float64 {
	r := d.inventory.ReportOn(job)
	if r.Progress > 0 || job.Order.Commands == 0 {
		return min(1, r.Progress)
	}
	return min(1, float64(r.Commands)/float64(job.Order.Commands))
}
