package dispatch

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// MaxJobs is the longest queue.
const MaxJobs = 1000

// Submission asks for jobs.
type Submission struct {
	Order api.Order
	Hold  bool
	// Copies is how many. 0 means one.
	Copies  int
	Options api.JobOptions
	// Retries is the ended job that this prints again, if any.
	Retries int
}

// Submit queues a file.
func (d *Dispatcher) Submit(s Submission) error {
	copies := max(s.Copies, 1)
	switch {
	case s.Copies < 0:
		return reason.Reason{Code: reason.OutOfRange, Text: "number of copies", Grams: 1, OtherG: MaxJobs}
	case copies > MaxJobs-len(d.books.Jobs):
		return reason.Reason{Code: reason.QueueFull, Number: MaxJobs}
	case s.Options.Rush && s.Options.Stock:
		return reason.Reason{Code: reason.RushedStock}
	}
	first := d.books.LastJob + 1
	if why := d.checkWeight(&s.Order); why.Exists() {
		d.books.RecordWhy(api.Event{Type: api.JobRefused, Job: first, Order: &s.Order}, why)
		return why
	}
	e := api.Event{Type: api.JobSubmitted, Order: &s.Order, Retries: s.Retries}
	if s.Options != (api.JobOptions{}) {
		e.Options = &s.Options
	}
	if copies > 1 {
		e.Batch = first
	}
	earlier := d.books.EndedJob(s.Retries)
	failed := earlier != nil && earlier.State == api.Failed
	for e.Job = first; e.Job < first+copies; e.Job++ {
		d.books.Record(e)
		if s.Hold {
			d.books.Record(api.Event{Type: api.JobHeld, Job: e.Job})
		}
	}
	if failed {
		d.books.Record(api.Event{Type: api.JobMoved, Job: first, To: api.MoveTop})
	}
	return nil
}

// checkWeight refuses a file that no reel of any matching pool could print. With
// no matching pool the job waits instead.
func (d *Dispatcher) checkWeight(order *api.Order) reason.Reason {
	for i := range order.Needs {
		need := &order.Needs[i]
		for _, segment := range segmentsOf(need) {
			var why reason.Reason
			for _, found := range filament.Match(d.layout.Kinds(), wantedBy(need, segment)) {
				if why = d.tooHeavy(need, &part{pool: &d.layout.Pools[found], mm: segment.MM}); !why.Exists() {
					break
				}
			}
			if why.Exists() {
				return why
			}
		}
	}
	return reason.Reason{}
}

func (d *Dispatcher) tooHeavy(need *api.Need, p *part) reason.Reason {
	jobG := p.mm * p.pool.GramsPerMM()
	for _, printer := range d.layout.Printers {
		if d.reaches(p.pool, printer.Name) {
			jobG = max(jobG, d.gramsOn(need, p, printer.Name))
		}
	}
	guard, fresh := d.inventory.Guard(p.pool), d.inventory.NewStock(p.pool)
	if guard.Fits(fresh.UsableG, fresh.SDG, jobG) || d.bestReel(p.pool, jobG, func(*books.Reel) bool { return true }) != nil {
		return reason.Reason{}
	}
	return reason.Reason{Code: reason.TooHeavy, Pool: p.pool, Grams: guard.NeedG(jobG, fresh.SDG), OtherG: fresh.UsableG}
}

// bestReel is the lightest of a pool's allowed reels that fits a job, or nil.
func (d *Dispatcher) bestReel(pool *layout.Pool, jobG float64, allowed func(*books.Reel) bool) *books.Reel {
	var best *books.Reel
	for _, reel := range d.books.SortedReels() {
		if reel.Pool == pool.Name && (best == nil || reel.Grams < best.Grams) && allowed(reel) && d.inventory.Fits(reel, jobG) {
			best = reel
		}
	}
	return best
}

// ActOnJob carries out an action that names a job.
func (d *Dispatcher) ActOnJob(a api.Action) error {
	if a.Do == api.DoRetry || a.Do == api.DoDismiss || a.Do == api.DoBadPart {
		return d.actOnEndedJob(a)
	}
	job := d.books.Job(a.Job)
	switch {
	case job == nil:
		return reason.Reason{Code: reason.NoSuchJob, Job: a.Job}
	case a.Do == api.DoSettle:
		return d.settleByWord(job, a.Answer)
	case job.State == api.Printing && a.Do == api.DoCancel:
		return d.cancelPrint(job, a)
	case job.State == api.Printing:
		return reason.Reason{Code: reason.AlreadyPrinting, Job: a.Job}
	}
	return d.actOnQueuedJob(job, a)
}

func (d *Dispatcher) actOnQueuedJob(job *books.Job, a api.Action) error {
	switch a.Do {
	case api.DoCancel:
		d.books.Record(api.Event{Type: api.JobCancelled, Job: job.ID})
	case api.DoHold:
		if job.State != api.Held {
			d.books.Record(api.Event{Type: api.JobHeld, Job: job.ID})
		}
	case api.DoRelease:
		if job.State == api.Held {
			d.books.Record(api.Event{Type: api.JobReleased, Job: job.ID})
		}
	case api.DoMove:
		if !slices.Contains([]api.Move{api.MoveUp, api.MoveDown, api.MoveTop, api.MoveBottom}, a.To) {
			return reason.Reason{Code: reason.NoSuchMove, Text: string(a.To)}
		}
		d.books.Record(api.Event{Type: api.JobMoved, Job: job.ID, To: a.To})
		delete(d.turns.fairH, job.ID)
	case api.DoOptions:
		options := cmp.Or(a.Options, &api.JobOptions{})
		if options.Rush && options.Stock {
			return reason.Reason{Code: reason.RushedStock}
		}
		d.books.Record(api.Event{Type: api.JobChanged, Job: job.ID, Options: options})
	case api.DoMatch:
		return d.match(job, a)
	case api.DoOverrule:
		return d.overrule(job, a)
	}
	return nil
}

func (d *Dispatcher) cancelPrint(job *books.Job, a api.Action) error {
	if job.Unseen != nil {
		return d.settleByWord(job, api.EndingFailed)
	}
	a.Printer = job.Printer
	if job.Foreign { // its driver does not know it by a number
		a.Job = 0
	}
	d.Commands = append(d.Commands, a)
	return nil
}

func (d *Dispatcher) actOnEndedJob(a api.Action) error {
	job := d.books.EndedJob(a.Job)
	switch {
	case job == nil:
		return reason.Reason{Code: reason.NotRecent, Job: a.Job, Number: books.RecentJobs}
	case a.Do == api.DoDismiss:
		d.books.Record(api.Event{Type: api.JobDismissed, Job: job.ID})
		return nil
	case a.Do == api.DoBadPart:
		return d.MarkBad(job.ID, job.Ending, job.Uses)
	case job.Foreign:
		return reason.Reason{Code: reason.NoFile, Job: job.ID}
	}
	return d.Submit(Submission{Order: *job.Order, Options: job.Options, Retries: job.ID})
}

// MarkBad counts a finished job as failed. Ending is the Seq of its job_finished.
func (d *Dispatcher) MarkBad(id int, ending uint64, uses []api.Use) error {
	if job := d.books.EndedJob(id); ending == 0 || job != nil && job.Bad {
		return reason.Reason{Code: reason.NotFinished, Job: id}
	}
	d.books.Record(api.Event{Type: api.JobMarkedBad, Job: id, Undoes: ending, Uses: uses})
	return nil
}

// match takes a person's choice of pool for a filament of a job, and of its copies.
func (d *Dispatcher) match(job *books.Job, a api.Action) error {
	pool := d.layout.Pool(a.Pool)
	if pool == nil {
		return reason.Reason{Code: reason.NoSuchPool, Text: a.Pool}
	}
	wanted, found := d.wantedOf(job, a.Wanted)
	switch {
	case !found:
		return reason.Reason{Code: reason.NotWanted, Job: job.ID}
	case !filament.SameDiameter(wanted.DiameterMM, pool.DiameterMM):
		return reason.Reason{Code: reason.WrongDiameter, Number: wanted.DiameterMM, Pool: pool}
	}
	if a.Remember {
		d.remember(pool, wanted)
	}
	for _, other := range d.books.Queued() {
		if other == job || job.Batch != 0 && other.Batch == job.Batch {
			d.books.Record(api.Event{
				Type: api.JobMatched, Job: other.ID, Pool: a.Pool, Wanted: &api.Wanted{Material: wanted.Material, Colour: wanted.Colour},
			})
		}
	}
	return nil
}

// wantedOf is the filament of a job that an action means: the one that it names,
// else the first that has no pool, else the first.
func (d *Dispatcher) wantedOf(job *books.Job, named *api.Wanted) (filament.Wanted, bool) {
	if why := d.demandOf(job).why; named == nil && (why.Code == reason.NoPool || why.Code == reason.SeveralPools) {
		return why.Wanted, true
	}
	for i := range job.Order.Needs {
		need := &job.Order.Needs[i]
		for _, segment := range segmentsOf(need) {
			if w := wantedBy(need, segment); named == nil || *named == (api.Wanted{Material: w.Material, Colour: w.Colour}) {
				return w, true
			}
		}
	}
	return filament.Wanted{}, false
}

func (d *Dispatcher) remember(pool *layout.Pool, w filament.Wanted) {
	kind := pool.Kind()
	var alias api.Wanted
	if !kind.IsMaterial(w.Material) {
		alias.Material = w.Material
	}
	if likeness, _ := kind.CompareColour(w.Colour); likeness != filament.Equal && pool.Colour != "" {
		alias.Colour = w.Colour
	}
	if alias != (api.Wanted{}) {
		d.books.Record(api.Event{Type: api.AliasLearned, Pool: pool.Name, Wanted: &alias})
		d.inventory.RefreshPools()
	}
}
