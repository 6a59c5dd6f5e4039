package replay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

const (
	mostPrinters = policy.MaxReels
	mostPools    = 40
	// mostLoad keeps the queue from growing without end.
	mostLoad = 0.95
	// shortHistory is the number of jobs below which chance repeats flatter the planner.
	shortHistory = 100
)

// errNoJobs says that no job of the history fits a new reel with what the guard keeps back.
var errNoJobs = errors.New("no job fits a new reel once its errors are allowed for")

// pastJob is a job of the history, in the simulator's terms.
type pastJob struct {
	shop.Job
	// count is how many jobs it stands for, or its share of them.
	count   float64
	place   int
	start   time.Time
	printer string
}

// model is a shop and its jobs, as far as a history and the flags tell.
type model struct {
	Request
	shop shop.Shop
	jobs []pastJob
	// mix says that the jobs have counts or shares, and no order.
	mix bool
	// hoursKnown says that the print times are the history's own.
	hoursKnown bool
	// periodH is the time after which a history with dates is repeated, and 0 for one without.
	periodH float64
	// shares has each pool's share of the print time.
	shares []float64
	// assumed says in sentences what the history left open.
	assumed []string
}

func newModel(r Request) (*model, error) {
	m := &model{Request: r}
	m.shop = shop.Shop{Guard: r.Weighing.Guard, Errors: r.Weighing.Errors, DelayH: r.Delay.Hours(), ChangeG: r.ChangeG}
	if r.MayIdle {
		m.shop = m.shop.WithIdling()
	}
	m.takeJobs()
	if len(m.jobs) == 0 {
		return nil, errNoJobs
	}
	m.settleHours()
	m.settleOrder()
	m.settlePrinters()
	m.settlePools()
	if len(m.jobs) < shortHistory && !m.mix {
		m.assume("The history is short. Repeating it makes weights recur more than they will, so take the figures as a first guess.")
	}
	return m, m.shop.Validate()
}

func (m *model) assume(format string, values ...any) {
	m.assumed = append(m.assumed, fmt.Sprintf(format, values...))
}

// takeJobs lists the jobs that a new reel can take, in the source's order.
func (m *model) takeJobs() {
	heavy := 0
	if len(m.Filaments) > mostPools {
		m.assume("Only the %d busiest filaments were replayed.", mostPools)
	}
	for _, pool := range m.Filaments[:min(len(m.Filaments), mostPools)] {
		at := len(m.shop.Pools)
		reelG := cmp.Or(m.ReelG, pool.Setup.ReelG, m.UsualReelG)
		m.shop.Pools = append(m.shop.Pools, shop.Pool{ReelG: reelG, Reels: cmp.Or(pool.Setup.OpenReels, pool.Setup.Slots)})
		before := len(m.jobs)
		for _, job := range pool.Jobs {
			if reelG > m.shop.Errors.TailG+1 && m.shop.Fits(at, job.Grams) {
				m.jobs = append(m.jobs, pastJobOf(job, at))
			} else {
				heavy++
			}
		}
		if len(m.jobs) == before {
			m.shop.Pools = m.shop.Pools[:at]
		}
	}
	if heavy > 0 {
		m.assume("Jobs too heavy for one reel were not replayed (%d of the rows).", heavy)
	}
	slices.SortStableFunc(m.jobs, func(a, b pastJob) int { return a.place - b.place })
	m.mix = slices.ContainsFunc(m.jobs, func(j pastJob) bool { return j.count != 1 })
}

func pastJobOf(job history.Job, pool int) pastJob {
	return pastJob{
		Job:   shop.Job{Grams: job.Grams, Hours: job.Hours, Pool: pool},
		count: cmp.Or(job.Count, 1), place: job.Place, start: job.Start, printer: job.Printer,
	}
}

// mean is a figure's average over the jobs.
func (m *model) mean(figure func(pastJob) float64) float64 {
	var sum, count float64
	for _, job := range m.jobs {
		sum += job.count * figure(job)
		count += job.count
	}
	return sum / count
}

func (m *model) meanGrams() float64 { return m.mean(func(j pastJob) float64 { return j.Grams }) }
func (m *model) meanHours() float64 { return m.mean(func(j pastJob) float64 { return j.Hours }) }

// settleHours gives every job a print time.
func (m *model) settleHours() {
	// Beyond these the times are not those of real printers, but a simulation's or a wrong clock's.
	const slowest, fastest = 0.5, 1000
	var grams, hours float64
	timed := 0
	for _, job := range m.jobs {
		if job.Hours > 0 {
			grams += job.Grams
			hours += job.Hours
			timed++
		}
	}
	speed := grams / hours
	m.hoursKnown = m.GramsPerHour == 0 && 2*timed >= len(m.jobs) && speed > slowest && speed < fastest
	if !m.hoursKnown {
		speed = cmp.Or(m.GramsPerHour, m.UsualGramsPerHour)
	}
	for i := range m.jobs {
		job := &m.jobs[i]
		if !m.hoursKnown || job.Hours == 0 {
			job.Hours = shop.SetupH + job.Grams/speed
		}
	}
	if !m.hoursKnown && m.GramsPerHour == 0 {
		m.assume("The print times are not known, so printers lay down %g g an hour (--grams-per-hour).", speed)
	}
}
