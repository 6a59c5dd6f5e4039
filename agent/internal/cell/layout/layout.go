// Package layout describes a cell's equipment, as its config gives it.
package layout

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

// Layout is a cell's fixed equipment. Its names are already checked.
type Layout struct {
	Name     string
	Pools    []Pool
	Printers []Printer
	Slots    []Slot
}

// Pool is one material, colour and diameter.
type Pool struct {
	Name, Material, Colour         string
	MaterialAliases, ColourAliases []string
	DiameterMM, Density            float64
	ReelG, PricePerKg              float64
	Spool                          api.Spool // Grams is 0 if unknown
	Floor                          policy.Floor
	LongestWait                    time.Duration // 0 is no limit
}

// Printer is what the rules need to know about a printer.
type Printer struct {
	Name         string
	ClearsOwnBed bool
	TailMM       float64 // filament between reel and drive gear, which cannot be printed
	PurgeMM      float64 // used by each tool of each job, and not in its file
}

// Slot is a place for one reel.
type Slot struct {
	Name, Pool string
	Printers   []string
	Tool       int
	ByHand     bool
	HasScale   bool
}

// Pool returns the pool of that name, or nil.
func (l *Layout) Pool(name string) *Pool {
	return find(l.Pools, func(p Pool) bool { return p.Name == name })
}

// Printer returns the printer of that name, or nil.
func (l *Layout) Printer(name string) *Printer {
	return find(l.Printers, func(p Printer) bool { return p.Name == name })
}

// Slot returns the slot of that name, or nil.
func (l *Layout) Slot(name string) *Slot {
	return find(l.Slots, func(s Slot) bool { return s.Name == name })
}

// SlotsOf lists the slots of a pool.
func (l *Layout) SlotsOf(pool *Pool) []*Slot {
	var slots []*Slot
	for i := range l.Slots {
		if l.Slots[i].Pool == pool.Name {
			slots = append(slots, &l.Slots[i])
		}
	}
	return slots
}

// Feeds reports whether the slot can reach a printer.
func (s *Slot) Feeds(printer string) bool { return slices.Contains(s.Printers, printer) }

func find[T any](items []T, match func(T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return &items[i]
	}
	return nil
}
