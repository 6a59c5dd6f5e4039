package celltest

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/policy/shop"
)

// Result is what a replay counted after its warm-up, for each job.
type Result struct {
	Jobs            int
	WasteG, Changes float64
	// LeftG is what a discarded reel holds, and WasteShare is of all the filament that was used or wasted.
	LeftG, WasteShare float64
	WaitH             float64
	// LateShare of the jobs started more than the delay after their fair start. MostLateH is the most after it.
	LateShare, MostLateH float64
	Runouts              int
}

// Replay submits jobs at their times, and prints them all. The operator is away
// for the last awayH hours of each day. The first warmUp starts are not counted.
func (o *Operator) Replay(jobs []shop.Job, warmUp int, awayH float64) (Result, error) {
	begun := o.Now
	at := func(hours float64) time.Time { return begun.Add(time.Duration(hours * float64(time.Hour))) }
	startsH, ids := make([]float64, len(jobs)+1), map[int]int{}
	var before Tally
	var wasteBeforeG float64
	var reelsBefore int
	previous := o.OnStart
	o.OnStart = func(s cell.Start) {
		startsH[ids[s.Job]] = o.Now.Sub(begun).Hours()
		if o.Starts == warmUp {
			before = o.Tally
			wasteBeforeG, reelsBefore = o.WasteG()
		}
		if previous != nil {
			previous(s)
		}
	}
	if err := o.Work(); err != nil {
		return Result{}, err
	}
	for next := 0; next < len(jobs) || len(o.Stored.Jobs) > 0; {
		when, printer := o.nextEvent()
		if hour := math.Mod(o.Now.Sub(begun).Hours(), 24); hour >= 24-awayH {
			morning := at(math.Ceil(o.Now.Sub(begun).Hours()/24)*24 + 1e-6)
			if when.IsZero() || morning.Before(when) {
				when, printer = morning, ""
			}
		}
		arrives := next < len(jobs) && (when.IsZero() || at(jobs[next].ArrivalH).Before(when))
		switch {
		case arrives:
			o.Now = at(jobs[next].ArrivalH)
			for ; next < len(jobs) && !at(jobs[next].ArrivalH).After(o.Now); next++ {
				ids[o.Stored.LastJob+1] = next + 1
				if err := o.submit(jobs[next]); err != nil {
					return Result{}, err
				}
			}
			o.Report()
		case when.IsZero():
			return Result{}, fmt.Errorf("the queue is stuck: %+v", o.Cell.View().Jobs[0])
		default:
			o.Now = when
			if printer != "" {
				o.Advance(printer)
			}
		}
		if math.Mod(o.Now.Sub(begun).Hours(), 24) < 24-awayH {
			if err := o.Work(); err != nil {
				return Result{}, err
			}
		}
	}
	wasteG, reels := o.WasteG()
	wasteG -= wasteBeforeG
	n := float64(o.Starts - before.Starts)
	r := Result{
		Jobs: int(n), WasteG: wasteG / n, Changes: float64(o.Changes-before.Changes) / n, Runouts: o.Runouts,
		LeftG: wasteG / float64(reels-reelsBefore), WasteShare: wasteG / (wasteG + o.UsedG - before.UsedG),
	}
	o.countWaits(&r, jobs, startsH[1:], awayH)
	return r, nil
}

func (o *Operator) nextEvent() (when time.Time, printer string) {
	for _, p := range o.Layout.Printers {
		if stop := o.NextStop(p.Name); !stop.IsZero() && (when.IsZero() || stop.Before(when)) {
			when, printer = stop, p.Name
		}
	}
	if !when.IsZero() && when.Before(o.Now) {
		when = o.Now
	}
	return when, printer
}

func (o *Operator) submit(job shop.Job) error {
	pool := o.Layout.Pools[job.Pool]
	order := api.Order{Name: "part", Seconds: job.Hours * 3600, Needs: []api.Need{{Material: pool.Material, Colour: pool.Colour, MM: MM(job.Grams)}}}
	_, err := o.Handle(append(o.reports(), cell.Submit{Order: order})...)
	return err
}

// countWaits sets each start against first come, first served, with the same nights.
func (o *Operator) countWaits(r *Result, jobs []shop.Job, startsH []float64, awayH float64) {
	freeH := make([]float64, len(o.Layout.Printers))
	delayH := layout.DefaultQueue().Delay.Hours()
	for i, job := range jobs {
		first := slices.Index(freeH, slices.Min(freeH))
		fairH := max(job.ArrivalH, freeH[first])
		if math.Mod(fairH, 24) >= 24-awayH {
			fairH = math.Ceil(fairH/24) * 24
		}
		freeH[first] = fairH + job.Hours
		r.WaitH += (startsH[i] - job.ArrivalH) / float64(len(jobs))
		r.MostLateH = max(r.MostLateH, startsH[i]-fairH)
		if startsH[i] > fairH+delayH+1e-3 {
			r.LateShare += 1 / float64(len(jobs))
		}
	}
}
