package demo

import (
	"math"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// saveEveryG bounds the filament that a killed demo forgets having printed.
const saveEveryG = 5

// physics moves the world's filament and puts its weight on the load cells.
// It is safe for concurrent use.
type physics struct {
	dir   string
	seed  uint64
	floor policy.Floor
	board *board

	mu       sync.Mutex
	world    *world
	useRates map[string]float64 // by slot: true grams for each stated gram, in this job
	savedG   float64
	err      error
}

// change runs a step on the world and stores it before any scale can show it.
func (p *physics) change(step func(*world)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	step(p.world)
	p.save()
	for _, s := range p.world.Slots {
		p.show(s)
	}
}

func (p *physics) save() {
	p.savedG = p.world.UsedG
	if p.err == nil {
		p.err = p.world.save(p.dir)
	}
}

// show uses whole grams, so that sample noise cannot tip a rounding and a seed repeats exactly.
func (p *physics) show(s *worldSlot) {
	grossG := s.TestG
	if s.Loaded {
		grossG = math.Round(spoolG + s.Grams + s.OffsetG)
	}
	p.board.cells[s.Name].SetGrams(grossG)
}

// truth is a copy of the world, and the first failure to store it.
func (p *physics) truth() (world, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := *p.world
	w.Pools, w.Slots = slices.Clone(w.Pools), slices.Clone(w.Slots)
	for i, s := range w.Slots {
		w.Slots[i] = new(*s)
	}
	return w, p.err
}

func (p *physics) loadNew(slot int) {
	p.change(func(w *world) {
		s := w.Slots[slot]
		w.WasteG += s.Grams
		s.Loaded, s.RanOut, s.TestG = true, false, 0
		s.Grams = reelG + p.floor.FillSDG*w.draw(p.seed, fillLuck).NormFloat64()
		s.OffsetG = p.floor.ReadSDG * w.draw(p.seed, scaleLuck).NormFloat64()
	})
}

func (p *physics) throwAway(slot int) {
	p.change(func(w *world) {
		s := w.Slots[slot]
		w.WasteG += s.Grams
		s.Loaded, s.Grams = false, 0
	})
}

// newJob gives a printer's next job its own error against the stated grams.
func (p *physics) newJob(printer string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.world.Slots {
		if s.Printer == printer {
			delete(p.useRates, s.Name)
		}
	}
}

func (p *physics) extrude(printer string, tool int, mm float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := p.world
	i := slices.IndexFunc(w.Slots, func(s *worldSlot) bool { return s.Printer == printer && s.Tool == tool })
	if i < 0 {
		return
	}
	s := w.Slots[i]
	if p.useRates[s.Name] == 0 {
		p.useRates[s.Name] = 1 + p.floor.UseSD*w.draw(p.seed, useLuck).NormFloat64()
		s.OffsetG = p.floor.ReadSDG * w.draw(p.seed, scaleLuck).NormFloat64()
	}
	f := w.filamentOf(s)
	usedG := mm * gcode.GramsPerMM(f.DiameterMM, f.Density) * p.useRates[s.Name]
	if usedG > s.Grams {
		if usedG = s.Grams; !s.RanOut {
			s.RanOut = true
			w.Runouts++
		}
	}
	s.Grams -= usedG
	if w.UsedG += usedG; w.UsedG-p.savedG >= saveEveryG {
		p.save()
	}
	p.show(s)
}
