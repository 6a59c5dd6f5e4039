package cell

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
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

func (l *Layout) pool(name string) *Pool {
	return find(l.Pools, func(p Pool) bool { return p.Name == name })
}

func (l *Layout) printer(name string) *Printer {
	return find(l.Printers, func(p Printer) bool { return p.Name == name })
}

func (l *Layout) slot(name string) *Slot {
	return find(l.Slots, func(s Slot) bool { return s.Name == name })
}

func find[T any](items []T, match func(T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return &items[i]
	}
	return nil
}

func (s *Slot) feeds(printer string) bool { return slices.Contains(s.Printers, printer) }

// filament names the pool's filament as an operator would: "white PC".
func (p *Pool) filament() string {
	for _, colour := range append([]string{p.Colour}, p.ColourAliases...) {
		if colour != "" && colour != "*" && !strings.HasPrefix(colour, "#") {
			return colour + " " + p.Material
		}
	}
	return strings.TrimSpace(p.Colour + " " + p.Material)
}

// gramsPerMM uses the reel's own density if it has one. The reel may be nil.
func (p *Pool) gramsPerMM(reel *api.Reel) float64 {
	if reel != nil && reel.Label.Density > 0 {
		return gcode.GramsPerMM(p.DiameterMM, reel.Label.Density)
	}
	return gcode.GramsPerMM(p.DiameterMM, p.Density)
}

// round keeps the books in whole milligrams, so that they read well and add up.
func round(grams float64) float64 { return math.Round(grams*1000) / 1000 }
