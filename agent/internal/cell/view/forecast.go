package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// mostChanges is how many of the coming reel changes are listed.
const mostChanges = 40

func (v *View) forecast(f *dispatch.Forecast) api.Forecast {
	if len(v.Books.Jobs) == 0 {
		return api.Forecast{}
	}
	forecast := api.Forecast{Made: f.Made, Demands: v.demands(f)}
	for _, job := range v.Books.Running() {
		forecast.Changes = append(forecast.Changes, v.changesInPrint(job)...)
	}
	for _, p := range f.Order {
		if len(forecast.Changes) >= mostChanges {
			break
		}
		forecast.Changes = append(forecast.Changes, v.changesOf(p, f.Made)...)
	}
	slices.SortStableFunc(forecast.Changes, func(a, b api.Change) int { return a.At.Compare(b.At) })
	return forecast
}

// changesOf lists a plan's changes. One during the print is timed as if filament were used evenly.
func (v *View) changesOf(p *dispatch.Plan, made time.Time) []api.Change {
	var changes []api.Change
	for _, pick := range p.Picks {
		totalG, doneG := 0.0, 0.0
		for _, load := range pick.Loads {
			totalG += load.Grams
		}
		for n, load := range pick.Loads {
			if load.Change {
				at := after(made, p.StartH+(p.EndH-p.StartH)*doneG/max(totalG, 1e-9))
				change := api.Change{At: at, Printer: p.Printer, Slot: pick.Slot.Name, Job: p.Job.ID, Pool: load.Pool.Name, Reel: load.Reel, InPrint: n > 0}
				changes = append(changes, v.worded(change, load.New))
			}
			doneG += load.Grams
		}
	}
	return changes
}

func (v *View) changesInPrint(job *books.Job) []api.Change {
	var changes []api.Change
	hours, progress := v.Dispatcher.HoursOf(job), v.Dispatcher.Progress(job)
	for _, pick := range job.Picks {
		laterG := 0.0
		for _, next := range slices.Backward(pick.Then[pick.Segment:]) {
			laterG += next.Grams
			share := 1 - laterG/max(pick.Grams, 1e-9)
			change := api.Change{
				At: after(v.Books.Now, hours*max(0, share-progress)), Printer: job.Printer, Slot: pick.Slot, Job: job.ID,
				Pool: next.Pool, Reel: next.Reel, InPrint: true,
			}
			changes = append(changes, v.worded(change, next.Reel == 0))
		}
	}
	return changes
}

func (v *View) worded(c api.Change, isNew bool) api.Change {
	what := "the " + poolWords(v.Layout.Pool(c.Pool)) + " that an earlier job opens"
	if reel := v.Books.Reels[c.Reel]; reel != nil {
		what = v.reelInFull(reel)
		if v.Inventory.Damp(reel) {
			what += ", after drying it"
		}
	} else if isNew {
		what = "a new " + poolWords(v.Layout.Pool(c.Pool))
	}
	c.Text = fmt.Sprintf("Slot %s: load %s", c.Slot, what)
	if c.InPrint {
		c.Text += " when the print pauses"
	}
	return c
}

// demands lists the filaments that the queue needs new reels of, or that the cell does not have.
func (v *View) demands(f *dispatch.Forecast) []api.Demand {
	byPool := map[string]*api.Demand{}
	of := func(pool *layout.Pool) *api.Demand {
		if byPool[pool.Name] == nil {
			byPool[pool.Name] = &api.Demand{Pool: pool.Name, Filament: poolWords(pool)}
		}
		return byPool[pool.Name]
	}
	for _, p := range f.Order {
		for _, pick := range p.Picks {
			for _, load := range pick.Loads {
				d := of(load.Pool)
				d.NeedG += load.Grams
				if load.New {
					d.NewReels++
				}
			}
		}
	}
	var unknown []api.Demand
	for _, job := range v.Books.Queued() {
		switch why := f.Waits[job.ID]; why.Code {
		case reason.NoReel:
			d := of(why.Pool)
			d.NeedG, d.Short = d.NeedG+roughGrams(job), true
		case reason.NoPool:
			unknown = withUnknown(unknown, why.Wanted, roughGrams(job))
		}
	}
	var demands []api.Demand
	for i := range v.Layout.Pools {
		if d := byPool[v.Layout.Pools[i].Name]; d != nil && (d.NewReels > 0 || d.Short) {
			demands = append(demands, v.completed(*d, &v.Layout.Pools[i]))
		}
	}
	return append(demands, unknown...)
}

// roughGrams is the weight of a job that has no plan, at the density of PLA.
func roughGrams(job *books.Job) float64 {
	totalG := 0.0
	for _, need := range job.Order.Needs {
		totalG += need.MM * gcode.GramsPerMM(cmp.Or(need.DiameterMM, 1.75), cmp.Or(gcode.TypicalDensity(need.Material), gcode.TypicalDensity("PLA")))
	}
	return totalG
}

func withUnknown(demands []api.Demand, w filament.Wanted, jobG float64) []api.Demand {
	const mostUnknown = 20
	kind := filament.Kind{Material: cmp.Or(w.Material, "filament"), Colour: w.Colour}
	i := slices.IndexFunc(demands, func(d api.Demand) bool { return d.Filament == kind.Words() })
	if i < 0 && len(demands) == mostUnknown {
		return demands
	}
	if i < 0 {
		i, demands = len(demands), append(demands, api.Demand{Filament: kind.Words(), Short: true})
	}
	d := &demands[i]
	d.NeedG = books.Round(d.NeedG + jobG)
	d.Text = fmt.Sprintf("The queue needs about %s of %s, which the cell does not have.", grams(d.NeedG), d.Filament)
	return demands
}

func (v *View) completed(d api.Demand, pool *layout.Pool) api.Demand {
	for _, reel := range v.Books.Reels {
		if reel.Pool == d.Pool {
			d.OpenG += max(reel.Grams, 0)
		}
	}
	d.NeedG, d.OpenG = books.Round(d.NeedG), books.Round(d.OpenG)
	if d.Short {
		d.NewReels = max(d.NewReels, 1, int(math.Ceil((d.NeedG-d.OpenG)/pool.ReelG)))
	}
	reels := fmt.Sprintf("%d new reels", d.NewReels)
	if d.NewReels == 1 {
		reels = "1 new reel"
	}
	d.Text = fmt.Sprintf("The queue needs %s of %s", reels, d.Filament)
	if sealed := v.Books.Pools[d.Pool].Sealed; sealed != nil {
		d.Short = d.NewReels > *sealed
		d.Text += fmt.Sprintf(", and the stock has %d", *sealed)
	}
	d.Text += "."
	return d
}
