package dispatch

import (
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/policy/plan"
)

// turns keeps each job's fair start: when first come, first served would start it.
//
// They are on a clock of their own, which runs only as far as the printers can
// work, so that waiting for a person or an outage does not use up the delay.
type turns struct {
	nowH  float64
	at    time.Time
	fairH map[int]float64 // by job
	// freeH is when each printer would be free, had every job been started in its turn.
	freeH []float64
	// workingShare is the share of the printers that neither waited for a person nor were down at the last step.
	workingShare float64
	usable       int // printers, when the fair starts were last checked
}

func (t *turns) advance(now time.Time) {
	if !t.at.IsZero() {
		t.nowH += max(0, now.Sub(t.at).Hours()) * t.workingShare
	}
	t.at = now
}

// takeTurn gives a snapshot's job the first of the fair printers that suits it, and returns its start there.
func (t *turns) takeTurn(s *snapshot, i int) float64 {
	first := plan.None
	for _, p := range s.Jobs[i].Printers {
		if !s.Printers[p].OutOfUse && (first == plan.None || t.freeH[p] < t.freeH[first]) {
			first = p
		}
	}
	if first == plan.None || s.Jobs[i].Stock {
		return math.Inf(1)
	}
	startH := max(t.nowH, t.freeH[first])
	t.freeH[first] = startH + s.Jobs[i].Hours
	return startH
}

func (d *Dispatcher) workingShare() float64 {
	usable, working := 0.0, 0.0
	for _, printer := range d.layout.Printers {
		if d.PrinterDown(printer.Name).Exists() {
			continue
		}
		usable++
		job := d.books.PrintingOn(printer.Name)
		due := slices.ContainsFunc(d.forecast.Due, func(p *Plan) bool { return p.Printer == printer.Name })
		if job == nil && !due || job != nil && job.Unseen == nil && !d.inventory.AtRest(job) {
			working++
		}
	}
	return working / max(usable, 1)
}

// setDeadlines gives each job of a snapshot its latest start.
func (d *Dispatcher) setDeadlines(s *snapshot) {
	t := &d.turns
	usable := 0
	for _, printer := range s.Printers {
		if !printer.OutOfUse {
			usable++
		}
	}
	if usable == 0 {
		return
	}
	if t.freeH == nil {
		for _, printer := range s.Printers {
			t.freeH = append(t.freeH, t.nowH+printer.FreeInH)
		}
	}
	fairH := plan.FairStarts(s.Printers, s.Jobs)
	for i, job := range s.jobs {
		// After a restart, the jobs that had gone ahead of it have used some of its delay.
		nowFairH := t.nowH + fairH[i] - job.PassedS/3600/float64(usable)
		fair, known := t.fairH[job.ID]
		if !known {
			// The queue as it stands has been reordered, so the exact turn comes from the
			// fair printers. They go by stated times, and may run too far ahead of slow real ones.
			fair = min(nowFairH, max(t.takeTurn(s, i), nowFairH-d.queue.Delay.Hours()))
		} else if usable > t.usable {
			fair = min(fair, nowFairH)
		}
		t.fairH[job.ID] = fair
		startByH := fair - t.nowH + d.queue.Delay.Hours()
		if job.Moved {
			startByH = min(startByH, fairH[i])
		}
		if due := job.Options.Due; !due.IsZero() {
			startByH = min(startByH, due.Sub(d.books.Now).Hours()-s.Jobs[i].Hours)
		}
		s.Jobs[i].StartByH = startByH
	}
	t.usable = usable
}
