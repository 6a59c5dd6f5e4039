package dispatch

import (
	"maps"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy/plan"
)

// Forecast is the plan for the whole queue. It is never stored, and never changes once it is made.
type Forecast struct {
	Made time.Time
	// Order lists the plans by their start, and Plans has them by job.
	Order []*Plan
	Plans map[int]*Plan
	// Waits says why each other job that is not held has none.
	Waits map[int]reason.Reason
	// Due are the plans to carry out now, at most one for each printer.
	Due []*Plan
	// Review is when it must be made again at the latest.
	Review time.Time
}

// Plan is where, when and from which reels a job is to print.
type Plan struct {
	Job          *books.Job
	Printer      string
	StartH, EndH float64
	Picks        []Pick // one for each of the job's needs
	// Candidates are kept for the first few plans only.
	Candidates [][]Candidate
	// committed means that it stands whatever the planner would say.
	committed bool
}

// Pick is the slot and the reels for one tool.
type Pick struct {
	Tool int
	Slot *layout.Slot
	// Loads holds the first reel, and then those that follow it during the print.
	Loads []Load
}

// Load is one reel in a pick.
type Load struct {
	Pool *layout.Pool
	Reel int // 0 if it is not open yet
	// New means that this job opens it, and Change that a person must load it.
	New, Change bool
	// Keep means that the reel which it displaces goes to the shelf. Discard is a
	// shelved one to throw away, and WasteG what is thrown away in all.
	Keep    bool
	Discard int
	WasteG  float64

	Midway       bool
	FromMM       float64
	Grams, LeftG float64
	Why          plan.Reason
}

// Candidate is one slot as a job finds it.
type Candidate struct {
	Slot     *layout.Slot
	PlannedG float64
	Fits     bool
	LeftOut  reason.Reason
}

// Forecast is the latest one.
func (d *Dispatcher) Forecast() *Forecast { return d.forecast }

// basis is what a forecast was made from. While that stands, so does the forecast.
type basis struct {
	seq      uint64
	revision int
	troubles []reason.Code // of each printer, and then each slot
}

func (d *Dispatcher) presentBasis() basis {
	b := basis{seq: d.books.Seq, revision: d.devices.Revision}
	for i := range d.layout.Printers {
		b.troubles = append(b.troubles, d.PrinterDown(d.layout.Printers[i].Name).Code)
	}
	for i := range d.layout.Slots {
		b.troubles = append(b.troubles, d.slotTrouble(&d.layout.Slots[i]))
	}
	return b
}

func (d *Dispatcher) planIsStale() bool {
	now, was := d.presentBasis(), d.basis
	overdue := d.books.Now.Before(d.forecast.Made) || !d.forecast.Review.IsZero() && !d.books.Now.Before(d.forecast.Review)
	return overdue || now.seq != was.seq || now.revision != was.revision || !slices.Equal(now.troubles, was.troubles)
}

// replan makes a new forecast. Jobs that people are already changing reels for keep their places.
func (d *Dispatcher) replan() {
	// reviewEvery keeps the forecast's times fresh.
	const reviewEvery = time.Minute
	s := d.newSnapshot()
	waits := map[int]reason.Reason{}
	var fixed []*Plan
	queued := d.books.Queued()
	rushed := slices.ContainsFunc(queued, func(j *books.Job) bool { return j.Options.Rush && d.mayBePlanned(j) })
	movedAhead := false
	var rest []*books.Job
	for _, job := range queued {
		if job.State == api.Held {
			continue
		}
		m := d.demandOf(job)
		outranked := (rushed || movedAhead) && !job.Options.Rush
		movedAhead = movedAhead || job.Moved && !m.why.Exists()
		if m.why.Exists() {
			waits[job.ID] = m.why
		} else if p := d.commitment(job, m, outranked); p != nil && s.fix(p) {
			fixed = append(fixed, p)
		} else {
			rest = append(rest, job)
		}
	}
	for _, job := range rest {
		s.add(job, d.demandOf(job))
	}
	d.setDeadlines(s)
	f := d.choose(s)
	maps.Copy(f.Waits, waits)
	for _, p := range fixed {
		f.Plans[p.Job.ID] = p
	}
	f.Order, f.Due = slices.Concat(fixed, f.Order), slices.Concat(fixed, f.Due)
	if review := f.Made.Add(reviewEvery); len(f.Plans) > 0 && (f.Review.IsZero() || review.Before(f.Review)) {
		f.Review = review
	}
	d.forecast = f
	if len(d.demands) > len(queued) {
		d.forgetEndedJobs()
	}
}

func (d *Dispatcher) mayBePlanned(job *books.Job) bool {
	return job.State != api.Held && !d.demandOf(job).why.Exists()
}

func (d *Dispatcher) forgetEndedJobs() {
	queued := make(map[int]bool, len(d.books.Jobs))
	for _, job := range d.books.Queued() {
		queued[job.ID] = job.State != api.Held
	}
	maps.DeleteFunc(d.demands, func(id int, _ *demand) bool { return !queued[id] })
	maps.DeleteFunc(d.turns.fairH, func(id int, _ float64) bool { return !queued[id] })
}

// recordForecast tells the ledger of each job's first plan, and of what keeps a
// job itself from being planned. An outage, or a plan that merely changes, adds no event.
func (d *Dispatcher) recordForecast() {
	for _, job := range d.books.Queued() {
		p, why := d.forecast.Plans[job.ID], d.forecast.Waits[job.ID]
		switch {
		case p != nil && job.State == api.Waiting:
			d.assign(p, api.Event{})
		case !why.Exists() || job.Pinned:
		case job.State == api.Waiting && job.Reason == "", isJobsOwn(why.Code) && d.books.Word(why) != job.Reason:
			d.books.RecordWhy(api.Event{Type: api.JobWaiting, Job: job.ID}, why)
		}
		if m := d.demands[job.ID]; m != nil && !job.Pinned && m.revision == d.devices.Revision {
			m.seq = job.Seq // those events change nothing that it asks for
		}
	}
	d.basis = d.presentBasis()
}

func isJobsOwn(code reason.Code) bool {
	return code == reason.NoPool || code == reason.SeveralPools || code == reason.Unfit || code == reason.Unsuited
}

// assign records a plan as a job's choice.
func (d *Dispatcher) assign(p *Plan, e api.Event) {
	e.Type, e.Job = api.JobAssigned, p.Job.ID
	e.Printer, e.Picks = p.Printer, d.WirePicks(p)
	d.books.RecordWhy(e, p.Why(e.Pinned))
}

// WirePicks are a plan's picks as events and the state give them.
func (d *Dispatcher) WirePicks(p *Plan) []api.Pick {
	picks := make([]api.Pick, len(p.Picks))
	for i, pick := range p.Picks {
		first := pick.Loads[0]
		w := api.Pick{
			Tool: pick.Tool, Slot: pick.Slot.Name, Pool: first.Pool.Name, Reel: first.Reel, Grams: books.Round(first.Grams), Swap: first.Change,
			Policy: d.devices.Policies[first.Pool.Name].Name(), Candidates: []api.Candidate{},
		}
		for _, next := range pick.Loads[1:] {
			w.Then = append(w.Then, api.NextReel{Pool: next.Pool.Name, Reel: next.Reel, Grams: books.Round(next.Grams), FromMM: next.FromMM, Midway: next.Midway})
			w.Grams = books.Round(w.Grams + next.Grams)
		}
		if p.Candidates != nil {
			w.Candidates = d.wireCandidates(p.Candidates[i], pick.Slot)
		}
		picks[i] = w
	}
	return picks
}

// wireCandidates scores the chosen slot 0, the others that fit 1, and the rest 2.
func (d *Dispatcher) wireCandidates(candidates []Candidate, chosen *layout.Slot) []api.Candidate {
	rows := make([]api.Candidate, len(candidates))
	for i, c := range candidates {
		rows[i] = api.Candidate{Slot: c.Slot.Name, PlannedG: books.Round(c.PlannedG), Fits: c.Fits, LeftOut: d.books.Word(c.LeftOut)}
		switch {
		case c.Slot == chosen || c.LeftOut.Exists():
		case c.Fits:
			rows[i].Score = 1
		default:
			rows[i].Score = 2
		}
	}
	return rows
}

// Why is a plan in short, tool by tool.
func (p *Plan) Why(pinned bool) reason.Reason {
	why := reason.Reason{Code: reason.Each}
	for _, pick := range p.Picks {
		for n, load := range pick.Loads {
			why.Parts = append(why.Parts, load.why(pick.Slot.Name, pick.Loads[n+1:], n > 0))
		}
	}
	switch {
	case pinned:
		why.Parts = append(why.Parts, reason.Reason{Code: reason.Pinned})
	case len(p.Picks) > 0 && p.Picks[0].Loads[0].Why == plan.WouldBeLate:
		why.Parts = append(why.Parts, reason.Reason{Code: reason.CannotWait})
	}
	return why
}

func (l Load) why(slot string, later []Load, inPrint bool) reason.Reason {
	why := reason.Reason{Slot: slot, Pool: l.Pool, Reel: reason.Reel{ID: l.Reel}, Grams: l.LeftG, OtherG: l.WasteG}
	switch {
	case inPrint && l.New:
		why.Code = reason.ThenNewReel
	case inPrint:
		why.Code = reason.ThenReel
	case len(later) > 0 && later[0].Midway:
		why.Code = reason.UsesUpReel
	case l.New && l.WasteG > 0:
		why.Code = reason.ReplacesReel
	case l.New:
		why.Code = reason.OpensReel
	case l.Change && l.Reel != 0:
		why.Code = reason.FetchesReel
	case l.Why == plan.FinishesReel:
		why.Code = reason.FinishesReel
	default:
		why.Code = reason.UsesReel
	}
	return why
}
