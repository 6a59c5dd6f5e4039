package dispatch

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/rules"
)

// plansWithCandidates is how many plans list every slot as they find it.
const plansWithCandidates = 25

// choose has the planner schedule a snapshot, and puts the result in the cell's terms.
func (d *Dispatcher) choose(s *snapshot) *Forecast {
	f := &Forecast{Made: d.books.Now, Plans: make(map[int]*Plan, len(s.jobs)), Waits: map[int]reason.Reason{}}
	if len(s.jobs) == 0 {
		d.noteIdling(f, nil)
		return f
	}
	s.narrowDeviations()
	schedule, err := d.planSafely(s)
	if err != nil {
		why := reason.Reason{Code: reason.PlannerBroke, Text: err.Error()}
		d.books.Raise(books.Alarm{Key: "planner", Sticky: true}, why)
		for _, job := range s.jobs {
			f.Waits[job.ID] = why
		}
		return f
	}
	slotG := make([]float64, len(s.Slots))
	slotPool := make([]int, len(s.Slots))
	for i, slot := range s.Slots {
		slotPool[i] = plan.None
		if slot.Reel != plan.None {
			slotG[i], slotPool[i] = s.Reels[slot.Reel].Grams, s.Reels[slot.Reel].Pool
		}
	}
	for n, step := range schedule.Steps {
		p := s.planOf(step)
		if n < plansWithCandidates {
			p.Candidates = s.candidates(step, slotG, slotPool)
		}
		for _, pick := range step.Picks {
			if pick.From != plan.None {
				slotPool[pick.From] = plan.None
			}
			slotG[pick.Slot], slotPool[pick.Slot] = pick.LeftG, s.poolOf(step, pick)
		}
		f.Order, f.Plans[p.Job.ID] = append(f.Order, p), p
		// A reel that another job has yet to open cannot be asked for.
		unopened := slices.ContainsFunc(p.Picks, func(pick Pick) bool { return pick.Loads[0].Reel == 0 && !pick.Loads[0].New })
		if step.Now() && !unopened {
			f.Due = append(f.Due, p)
		}
	}
	obstacles := map[obstacle]reason.Reason{}
	for _, unplaced := range schedule.Unplaced {
		f.Waits[s.jobs[unplaced.Job].ID] = s.whyUnplaced(unplaced, obstacles)
	}
	d.noteIdling(f, schedule.Idle)
	return f
}

// planSafely keeps a fault in planning from taking running prints down with it.
func (d *Dispatcher) planSafely(s *snapshot) (schedule plan.Schedule, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			d.planner = plan.Planner{}
			err = fmt.Errorf("%v", fault)
		}
	}()
	return d.planner.Plan(&s.Snapshot)
}

func (d *Dispatcher) noteIdling(f *Forecast, idle []plan.Idle) {
	for i, printer := range d.layout.Printers {
		state := d.printers[printer.Name]
		at := slices.IndexFunc(idle, func(idle plan.Idle) bool { return idle.Printer == i })
		if at < 0 {
			state.idleSince = time.Time{}
			continue
		}
		if state.idleSince.IsZero() {
			state.idleSince = f.Made
		}
		until := f.Made.Add(max(time.Second, time.Duration(min(idle[at].UntilH, 24)*float64(time.Hour))))
		if f.Review.IsZero() || until.Before(f.Review) {
			f.Review = until
		}
	}
}

func (s *snapshot) poolOf(step plan.Step, pick plan.Pick) int {
	return s.poolAt[s.demands[step.Job].tools[pick.Need].parts[pick.Segment].pool.Name]
}

func (s *snapshot) reelID(at int) int {
	if at == plan.None || at >= len(s.reelIDs) {
		return 0
	}
	return s.reelIDs[at]
}

func (s *snapshot) planOf(step plan.Step) *Plan {
	m := s.demands[step.Job]
	p := &Plan{
		Job: s.jobs[step.Job], Printer: s.d.layout.Printers[step.Printer].Name,
		StartH: step.StartH, EndH: step.EndH, Picks: make([]Pick, len(m.tools)),
	}
	for _, pick := range step.Picks {
		if p.Job.Pinned && step.Now() && len(step.Picks) == len(m.tools) {
			pick = s.onLoadedReel(step, pick)
		}
		tool := &m.tools[pick.Need]
		part := tool.parts[pick.Segment]
		load := Load{
			Pool: part.pool, Reel: s.reelID(pick.Reel), New: pick.New, Change: pick.Change, Keep: !pick.ThrowAway, WasteG: pick.WasteG,
			Midway: pick.Midway, Grams: pick.Grams, LeftG: pick.LeftG, Why: pick.Reason,
		}
		if pick.Discard != pick.Displaced {
			load.Discard = s.reelID(pick.Discard)
		}
		if s.d.staysOnShelf(load.Discard) {
			load.Discard, load.WasteG = 0, 0
		}
		if !pick.Midway {
			load.FromMM = part.fromMM
		}
		own := &p.Picks[pick.Need]
		own.Tool, own.Slot = tool.need.Tool, &s.d.layout.Slots[pick.Slot]
		own.Loads = append(own.Loads, load)
	}
	return p
}

// staysOnShelf reports whether a reel is too full to be thrown away for a limit
// that nobody set, and that leaves its pool no room on the shelf.
func (d *Dispatcher) staysOnShelf(id int) bool {
	reel := d.books.Reels[id]
	if reel == nil || !inventory.WorthKeeping(reel) {
		return false
	}
	pool := d.layout.Pool(reel.Pool)
	return pool.OpenReels == 0 && d.layout.MostOpen(pool) <= len(d.layout.SlotsOf(pool))
}

// onLoadedReel keeps a pick on the reel that its slot has, if that will do. A
// person who chooses a slot means its reel.
func (s *snapshot) onLoadedReel(step plan.Step, pick plan.Pick) plan.Pick {
	at, pool := s.Slots[pick.Slot].Reel, s.poolOf(step, pick)
	if at == plan.None || s.Reels[at].Pool != pool || !s.Pools[pool].Guard.Fits(s.Reels[at].Grams, s.Reels[at].SDG, pick.Grams) {
		return pick
	}
	return plan.Pick{
		Need: pick.Need, Slot: pick.Slot, Reel: at, Displaced: plan.None, Discard: plan.None,
		Grams: pick.Grams, LeftG: s.Reels[at].Grams - pick.Grams, Reason: plan.Pinned,
	}
}

// candidates lists, for each of a step's needs, the slots that take its pool, as the steps before it leave them.
func (s *snapshot) candidates(step plan.Step, slotG []float64, slotPool []int) [][]Candidate {
	needs := s.Jobs[step.Job].Needs
	all := make([][]Candidate, len(needs))
	for i, need := range needs {
		for n, slot := range s.Slots {
			if !slices.Contains(slot.Pools, need.Pool) {
				continue
			}
			c := Candidate{Slot: &s.d.layout.Slots[n]}
			if slot.OutOfUse || !slices.ContainsFunc(slot.Printers, func(p int) bool { return !s.Printers[p].OutOfUse }) {
				c.LeftOut = s.d.LeftOut(c.Slot)
			} else if need.Slots != nil && !slices.Contains(need.Slots, n) {
				c.LeftOut.Code = reason.NotChosen
			}
			if slotPool[n] == need.Pool {
				sdG := s.Pools[need.Pool].NewReelSDG
				if slot.Reel != plan.None {
					sdG = s.Reels[slot.Reel].SDG
				}
				c.PlannedG, c.Fits = slotG[n], s.Pools[need.Pool].Guard.Fits(slotG[n], sdG, need.Grams)
			}
			all[i] = append(all[i], c)
		}
	}
	return all
}

// obstacle is what many jobs of a queue may have in common.
type obstacle struct {
	pool  *layout.Pool
	tools int
}

func (s *snapshot) whyUnplaced(u plan.Unplaced, known map[obstacle]reason.Reason) reason.Reason {
	d, job, m := s.d, s.jobs[u.Job], s.demands[u.Job]
	if len(m.tools) == 0 {
		return reason.Reason{Code: reason.NoPrinter}
	}
	pool := m.tools[max(u.Need, 0)].parts[0].pool
	switch u.Why {
	case plan.TooHeavy:
		return reason.Reason{Code: reason.NewReelShort, Pool: pool}
	case plan.NoReel:
		for _, part := range m.tools[max(u.Need, 0)].parts {
			if s.Pools[s.poolAt[part.pool.Name]].NoNewReels {
				return reason.Reason{Code: reason.NoReel, Pool: part.pool}
			}
		}
	case plan.StockWaits:
		return reason.Reason{Code: reason.StockWaits}
	}
	// A printer that has the filament and is working would take the job, if the file suited it.
	for i, printer := range d.layout.Printers {
		if !s.Printers[i].OutOfUse && !slices.Contains(m.printers, i) && d.reaches(pool, printer.Name) && !s.suitedOneReaches(m, pool) {
			if why := d.unsuited(job.Order, printer.Name, nil, false); why.Exists() {
				return why
			}
		}
	}
	key := obstacle{pool, len(m.tools)}
	if _, seen := known[key]; !seen {
		known[key] = d.whyNoSlot(pool, len(m.tools))
	}
	return known[key]
}

func (s *snapshot) suitedOneReaches(m *demand, pool *layout.Pool) bool {
	return slices.ContainsFunc(m.printers, func(p int) bool { return s.d.reaches(pool, s.d.layout.Printers[p].Name) })
}

func (d *Dispatcher) whyNoSlot(pool *layout.Pool, tools int) reason.Reason {
	slots := d.layout.SlotsOf(pool)
	why := reason.Reason{Code: reason.NoSlotOpen, Pool: pool}
	for _, slot := range slots {
		if leftOut := d.LeftOut(slot); leftOut.Exists() {
			why.Parts = append(why.Parts, reason.Reason{Code: reason.SlotIs, Slot: slot.Name, Parts: []reason.Reason{leftOut}})
		}
	}
	switch {
	case len(slots) == 0:
		why.Code = reason.NoSlotTakes
	case len(why.Parts) == 0 || len(why.Parts) < len(slots) && tools > 1:
		why = reason.Reason{Code: reason.NoTools, Number: float64(tools)}
	}
	return why
}

// checkedPolicy is the policy that a pool names, or nil.
func (d *Dispatcher) checkedPolicy(pool *layout.Pool) policy.Policy {
	named := d.devices.Policies[pool.Name].Policy
	if named == nil {
		return nil
	}
	return fallbackPolicy{Policy: named, fallback: rules.BestFit{Floor: d.inventory.Floor(pool)}, broke: func() {
		d.books.Raise(books.Alarm{Key: "scores:" + pool.Name, Sticky: true}, reason.Reason{Code: reason.PolicyBroke, Text: named.Name(), Pool: pool})
	}}
}

// fallbackPolicy lets best-fit answer for a policy that panics or gives no numbers.
type fallbackPolicy struct {
	policy.Policy
	fallback policy.Policy
	broke    func()
}

func (p fallbackPolicy) Score(jobG float64, reelsG, scores []float64) {
	defer func() {
		if recover() != nil || slices.ContainsFunc(scores[:len(reelsG)], func(s float64) bool { return !(math.Abs(s) < 1e15) }) {
			p.broke()
			p.fallback.Score(jobG, reelsG, scores)
		}
	}()
	p.Policy.Score(jobG, reelsG, scores)
}
