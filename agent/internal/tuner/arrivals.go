package tuner

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	keptArrivals = 300
	// sameOrderWithin is how soon after another a job of the same filament counts as part of its order.
	sameOrderWithin = 15 * time.Minute
	// longestGap keeps a holiday, or a clock that was set, from making the shop seem idle.
	longestGap = 7 * 24 * time.Hour

	// A cell that has seen few jobs is taken to be a usual one.
	usualLoad, usualOrderSize = 0.6, 2
	leastLoad, mostLoad       = 0.1, 0.9
	mostOrderSize             = 20
)

// arrivalLog is when the cell's recent jobs came, and how long they take.
type arrivalLog struct {
	Recent       []arrival `json:"recent"` // oldest first
	LastTime     time.Time `json:"last_time"`
	LastFilament string    `json:"last_filament"`
}

// arrival is one job that was sent to the cell.
type arrival struct {
	GapH float64 `json:"gap_h,omitzero"` // since the job before
	// Hours is zero if its file states no time.
	Hours     float64 `json:"hours,omitzero"`
	SameOrder bool    `json:"same_order,omitzero"`
}

func (l *arrivalLog) add(e *api.Event) {
	if e.Order == nil || len(e.Order.Needs) == 0 {
		return
	}
	filament := e.Order.Needs[0].Material + " " + e.Order.Needs[0].Colour
	a := arrival{Hours: e.Order.Seconds / time.Hour.Seconds()}
	if !l.LastTime.IsZero() {
		gap := min(max(e.Time.Sub(l.LastTime), 0), longestGap)
		a.GapH = gap.Hours()
		a.SameOrder = gap < sameOrderWithin && filament == l.LastFilament
	}
	l.LastTime, l.LastFilament = e.Time, filament
	l.Recent = append(l.Recent[max(0, len(l.Recent)+1-keptArrivals):], a)
}

// meanHours is the printing time of a job, or zero if no file has stated one.
func (l *arrivalLog) meanHours() float64 {
	var hours, jobs float64
	for _, a := range l.Recent {
		if a.Hours > 0 {
			hours += a.Hours
			jobs++
		}
	}
	return hours / max(jobs, 1)
}

// load is the share of the printers' time that jobs of that length fill.
func (l *arrivalLog) load(printers int, jobH float64) float64 {
	if len(l.Recent) < leastJobs {
		return usualLoad
	}
	spanH := jobH // the last job's own time, which also serves a batch that came all at once
	for _, a := range l.Recent {
		spanH += a.GapH
	}
	load := float64(len(l.Recent)) * jobH / (spanH * float64(printers))
	return min(max(load, leastLoad), mostLoad)
}

// orderSize is the mean number of jobs that come together.
func (l *arrivalLog) orderSize() float64 {
	if len(l.Recent) < leastJobs {
		return usualOrderSize
	}
	orders := 0
	for _, a := range l.Recent {
		if !a.SameOrder {
			orders++
		}
	}
	return min(float64(len(l.Recent))/float64(max(orders, 1)), mostOrderSize)
}
