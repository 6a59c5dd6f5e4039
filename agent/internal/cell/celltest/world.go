// Package celltest runs a cell's rules in a simulated shop that knows the truth:
// what each reel is and holds, and what is on each bed. It has no devices in
// between, so a year takes seconds.
package celltest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
)

// Reel is a reel as it truly is.
type Reel struct {
	// ID is the number on its label. It is 0 until the cell has given it one.
	ID               int
	Material, Colour string
	Grams, SpoolG    float64
	// Density is its grams per metre as a share of its pool's.
	Density float64
	// Sealed means that it has not been printed from, and Binned that it has been thrown away.
	Sealed, Binned bool
}

// Errors are how far the truth strays from what the cell is told. Each is a standard deviation.
type Errors struct {
	FillG float64
	// SpoolG is the spread of spools about MeanSpoolG.
	MeanSpoolG, SpoolG float64
	// Density differs from reel to reel about MeanDensity, which is 1 if left out. Use differs from job to job.
	MeanDensity, Density, Use float64
	// ReadG is new in each reading. DriftG is a scale's zero, which wanders over days.
	ReadG, DriftG float64
	// Bounded cuts each error off at two deviations.
	Bounded bool
}

// World is a cell and the shop around it.
type World struct {
	Layout cell.Layout
	Errors Errors
	// StatedErrorG is the least bound that a scale gives.
	StatedErrorG float64
	Cell         *cell.Cell
	Now          time.Time
	Random       *rand.Rand

	// Stored are the books as the disk has them. Events are kept only with KeepEvents.
	Stored     *books.Books
	Events     []api.Event
	KeepEvents bool
	DiskFull   bool
	// Policies are reported again after each restart.
	Policies []cell.PolicyReport

	// On has the reel on each slot and station. Off has all the others.
	On       map[string]*Reel
	Off      []*Reel
	Printers map[string]*Printer
	// Broken names the scales that are faulty.
	Broken map[string]bool

	// OnStart, if set, is told of each start.
	OnStart func(cell.Start)
	// Faults describes each start that should not have happened.
	Faults []string
	Tally

	scales map[string]*scale
	ledger int
}

// Tally is what has truly happened.
type Tally struct {
	Starts, Runouts, Changes int
	UsedG                    float64
}

// New returns a shop with empty slots. Start starts its cell.
func New(l cell.Layout, errors Errors, seed uint64) *World {
	w := &World{
		Layout: l, Errors: errors, Now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), Random: rand.New(rand.NewPCG(seed, 1)),
		Stored: books.New(), On: map[string]*Reel{}, Printers: map[string]*Printer{}, Broken: map[string]bool{}, scales: map[string]*scale{},
	}
	for _, p := range l.Printers {
		w.Printers[p.Name] = &Printer{BedClear: true}
	}
	return w
}

// Start starts the cell, or starts it again as after a crash: only the stored books last.
func (w *World) Start() {
	w.DiskFull = false
	for name, p := range w.Printers {
		p.reported = nil
		if p.Print != nil {
			w.feed(name, w.fedMM(p.Print))
			p.Print, p.BedClear = nil, false
		}
	}
	clear(w.scales)
	w.Cell = cell.New(w.Layout, fmt.Sprint("ledger", w.ledger), w.Stored.Clone())
	w.Tell(cell.Tick{})
	for _, policy := range w.Policies {
		w.Tell(policy)
	}
	w.Report()
}

// Restore puts the books back to what they were after some event, and starts the cell on them.
func (w *World) Restore(seq int) {
	w.Events = append(w.Events[:seq:seq], api.Event{Type: api.LedgerRestored, Seq: uint64(seq + 1)})
	w.Stored = books.New()
	for i := range w.Events {
		w.Stored.Apply(&w.Events[i])
	}
	for _, reel := range w.Reels() {
		if reel.ID > w.Stored.LastReel { // the number will be given again
			reel.ID = 0
		}
	}
	w.ledger++
	w.Start()
}

// Reels lists every reel, thrown away or not.
func (w *World) Reels() []*Reel {
	reels := slices.Clone(w.Off)
	for _, place := range slices.Sorted(maps.Keys(w.On)) {
		reels = append(reels, w.On[place])
	}
	return reels
}

// Labelled returns the reel with that number, or nil.
func (w *World) Labelled(id int) *Reel {
	for _, reel := range w.On {
		if reel.ID == id {
			return reel
		}
	}
	for _, reel := range slices.Backward(w.Off) {
		if reel.ID == id {
			return reel
		}
	}
	return nil
}

// WasteG is what the reels in the bin truly hold.
func (w *World) WasteG() (wasteG float64, reels int) {
	for _, reel := range w.Off {
		if reel.Binned {
			wasteG += reel.Grams
			reels++
		}
	}
	return wasteG, reels
}

// Handle takes one step as the loop would.
func (w *World) Handle(inputs ...cell.Input) (cell.Outcome, error) {
	out, err := w.Cell.Handle(w.Now, inputs...)
	if w.DiskFull {
		w.Cell.Rollback(w.Stored.Clone())
		return cell.Outcome{}, errors.New("the disk is full")
	}
	for i := range out.Events {
		w.Stored.Apply(&out.Events[i])
		w.label(&out.Events[i])
	}
	if w.KeepEvents {
		w.Events = append(w.Events, out.Events...)
	}
	for _, start := range out.Starts {
		w.begin(start)
	}
	return out, err
}

// Tell gives the cell inputs that it cannot refuse.
func (w *World) Tell(inputs ...cell.Input) { _, _ = w.Handle(inputs...) }

// Act sends an action, and lets the devices answer whatever it leads to.
func (w *World) Act(a api.Action) error {
	_, err := w.Handle(cell.Act(a))
	w.Report()
	return err
}

// label puts its number on a reel that the cell has entered, and takes a mistaken one off.
func (w *World) label(e *api.Event) {
	place := e.Slot
	if place == "" && len(w.Layout.Stations) > 0 {
		place = w.Layout.Stations[0]
	}
	switch reel := w.On[place]; {
	case e.Type == api.ReelLoaded && reel != nil && reel.ID == 0:
		reel.ID = e.Reel
	case e.Type == api.ReelUnloaded && w.Labelled(e.Reel) != nil:
		w.Labelled(e.Reel).ID = 0
	}
}

// Report has every device say what is new, until the cell wants nothing more of them.
func (w *World) Report() {
	const mostRounds = 100
	for range mostRounds {
		inputs := w.reports()
		if len(inputs) == 0 {
			return
		}
		w.Tell(inputs...)
	}
	w.Faults = append(w.Faults, "the cell never stops asking for readings")
}

func (w *World) normal(sd float64) float64 {
	deviations := w.Random.NormFloat64()
	if w.Errors.Bounded {
		deviations = min(max(deviations, -2), 2)
	}
	return sd * deviations
}

// NewReel makes an unopened reel.
func (w *World) NewReel(material, colour string, reelG float64) *Reel {
	e := &w.Errors
	return &Reel{
		Material: material, Colour: colour, Grams: reelG + w.normal(e.FillG), SpoolG: e.MeanSpoolG + w.normal(e.SpoolG),
		Density: cmp.Or(e.MeanDensity, 1) + w.normal(e.Density), Sealed: true,
	}
}

// Lift takes the reel off a slot or a station, if it has one, and returns it.
func (w *World) Lift(place string) *Reel {
	reel := w.On[place]
	if reel != nil {
		delete(w.On, place)
		w.Off = append(w.Off, reel)
		for _, p := range w.Printers {
			maps.DeleteFunc(p.threaded, func(_ int, r *Reel) bool { return r == reel })
		}
		w.Report()
	}
	return reel
}

// Put moves a reel to a slot or a station, from wherever it is.
func (w *World) Put(place string, reel *Reel) {
	w.Lift(place)
	for _, from := range slices.Sorted(maps.Keys(w.On)) {
		if w.On[from] == reel {
			w.Lift(from)
		}
	}
	w.Off = slices.DeleteFunc(w.Off, func(r *Reel) bool { return r == reel })
	w.On[place], reel.Binned = reel, false
	w.Report()
}
