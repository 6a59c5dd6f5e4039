// Package layout describes a cell's equipment and its filaments.
package layout

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Layout is a cell's fixed equipment. Its names are already checked.
type Layout struct {
	Name string
	// Pools start as the config's. In a running cell they include those that people have added.
	Pools    []Pool
	Printers []Printer
	Slots    []Slot
	// Stations name the scales that feed no printer.
	Stations []string
	// Queue is DefaultQueue if nil.
	Queue *Queue
}

// Queue says how jobs may be reordered.
type Queue struct {
	// Delay is how long after its turn a job may start.
	Delay time.Duration
	// ChangeG is the waste that one reel change is worth.
	ChangeG     float64
	StrictOrder bool
}

// DefaultQueue is the queue of a config that says nothing about it.
func DefaultQueue() Queue { return Queue{Delay: 24 * time.Hour, ChangeG: 25} }

// Pool is one material, colour and diameter.
type Pool struct {
	Name, Material, Colour         string
	MaterialAliases, ColourAliases []string
	DiameterMM, Density            float64
	ReelG, PricePerKg              float64
	Spool                          api.Spool // Grams is 0 if unknown
	Floor                          policy.Floor
	// RunoutRisk, if set, takes the place of the floor's margin and reserve.
	RunoutRisk float64
	// LongestWait is how long a printer may idle for a better reel.
	LongestWait time.Duration
	OpenReels   int           // 0 leaves it to MostOpen
	DryAfter    time.Duration // 0 is never
	Midway      bool          // its jobs may change reels midway
	Added       bool          // by a person, and not in the config
}

// Kind is what the pool holds.
func (p *Pool) Kind() filament.Kind {
	return filament.Kind{
		Material: p.Material, Colour: p.Colour, DiameterMM: p.DiameterMM,
		MaterialAliases: p.MaterialAliases, ColourAliases: p.ColourAliases,
	}
}

// GramsPerMM is by the pool's own density.
func (p *Pool) GramsPerMM() float64 { return gcode.GramsPerMM(p.DiameterMM, p.Density) }

// Printer is what the rules need to know about a printer.
type Printer struct {
	Name         string
	ClearsOwnBed bool
	TailMM       float64 // filament between reel and drive gear, which cannot be printed
	PurgeMM      float64 // used by each tool of each job, and not in its file
	// OutlivesAgent means that its prints go on while the agent is stopped.
	OutlivesAgent bool
	// WatchOnly means that it is given no jobs.
	WatchOnly bool
	// PauseWhenShort pauses a print that someone else has started on too short a reel.
	PauseWhenShort bool
}

// Slot is a place for one reel.
type Slot struct {
	Name string
	// Pool, Pools, Materials and DiameterMM narrow what it takes, where they are set.
	Pool             string
	Pools, Materials []string
	DiameterMM       float64

	Printers []string
	Tool     int
	ByHand   bool
	HasScale bool
}

// Takes reports whether a pool's reels may print from the slot.
func (s *Slot) Takes(p *Pool) bool {
	if s.Pool != "" {
		return s.Pool == p.Name
	}
	if len(s.Pools) > 0 {
		return slices.Contains(s.Pools, p.Name)
	}
	kind := p.Kind()
	return kind.TakesDiameter(s.DiameterMM) && (len(s.Materials) == 0 || slices.ContainsFunc(s.Materials, kind.IsMaterial))
}

// Feeds reports whether the slot can reach a printer.
func (s *Slot) Feeds(printer string) bool { return slices.Contains(s.Printers, printer) }

// IsStation reports whether it stands for a station, which feeds no printer.
func (s *Slot) IsStation() bool { return len(s.Printers) == 0 }

// Pool returns the pool of that name, or nil.
func (l *Layout) Pool(name string) *Pool {
	return find(l.Pools, func(p *Pool) bool { return p.Name == name })
}

// Kinds lists what each pool holds, in the pools' order.
func (l *Layout) Kinds() []filament.Kind {
	kinds := make([]filament.Kind, len(l.Pools))
	for i := range l.Pools {
		kinds[i] = l.Pools[i].Kind()
	}
	return kinds
}

// Printer returns the printer of that name, or nil.
func (l *Layout) Printer(name string) *Printer {
	return find(l.Printers, func(p *Printer) bool { return p.Name == name })
}

// Slot returns the slot of that name, or nil.
func (l *Layout) Slot(name string) *Slot {
	return find(l.Slots, func(s *Slot) bool { return s.Name == name })
}

// SlotOrStation is Slot, but gives a station as a slot that feeds no printer.
func (l *Layout) SlotOrStation(name string) *Slot {
	if slices.Contains(l.Stations, name) {
		return &Slot{Name: name, HasScale: true}
	}
	return l.Slot(name)
}

// SlotsOf lists the slots that take a pool.
func (l *Layout) SlotsOf(pool *Pool) []*Slot {
	var slots []*Slot
	for i := range l.Slots {
		if l.Slots[i].Takes(pool) {
			slots = append(slots, &l.Slots[i])
		}
	}
	return slots
}

// OwnPool is the one pool that a slot can be assumed to hold, or nil: the one
// that it is bound to, or the only one of a config with no run-out risk, where
// slots could leave their pool unnamed.
func (l *Layout) OwnPool(s *Slot) *Pool {
	if len(l.Pools) == 1 && l.Pools[0].RunoutRisk == 0 && !s.IsStation() {
		return &l.Pools[0]
	}
	return l.Pool(s.Pool)
}

// MostOpen is the limit of a pool's open reels. Unless it is set, slots that are
// bound to the pool keep one each, and any other pool has two spare reels.
func (l *Layout) MostOpen(pool *Pool) int {
	slots := l.SlotsOf(pool)
	free := slices.ContainsFunc(slots, func(s *Slot) bool { return l.OwnPool(s) == nil })
	switch {
	case pool.OpenReels > 0:
		return pool.OpenReels
	case free:
		return len(slots) + 2
	}
	return max(len(slots), 1)
}

func find[T any](items []T, match func(*T) bool) *T {
	for i := range items {
		if match(&items[i]) {
			return &items[i]
		}
	}
	return nil
}
