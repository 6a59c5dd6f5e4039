package demo

import (
	"math"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/policy"
)

const (
	// saveEveryG bounds the filament that a killed demo forgets having printed.
	saveEveryG = 5
	// spoolSDG is how far spools of one type differ: a third of the default spool_error_g.
	spoolSDG = 25.0 / 3
)

// physics moves the world's filament and puts its weight on the load cells.
// It is safe for concurrent use.
type physics struct {
	dir  string
	seed uint64
	// errors has those of fills, of use and of readings.
	errors policy.Floor
	board  *board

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
	for _, h := range p.world.holders() {
		p.board.setGrams(h.Name, h.grossG())
	}
}

func (p *physics) save() {
	p.savedG = p.world.UsedG
	if p.err == nil {
		p.err = p.world.save(p.dir)
	}
}

// grossG is in whole grams, so that sample noise cannot tip a rounding and a seed repeats exactly.
func (h *holder) grossG() float64 {
	if !h.Loaded {
		return h.TestG
	}
	return math.Round(h.SpoolG + h.Grams + h.OffsetG)
}

// truth is a copy of the world.
func (p *physics) truth() *world {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := *p.world
	w.Pools, w.Shelf = slices.Clone(w.Pools), slices.Clone(w.Shelf)
	w.Slots, w.Stations = slices.Clone(w.Slots), slices.Clone(w.Stations)
	return &w
}

// fault is the first failure to store the world.
func (p *physics) fault() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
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
	i := slices.IndexFunc(w.Slots, func(s holder) bool { return s.Printer == printer && s.Tool == tool && s.Loaded })
	if i < 0 {
		return
	}
	s := &w.Slots[i]
	if p.useRates[s.Name] == 0 {
		p.useRates[s.Name] = 1 + p.errors.UseSD*w.draw(p.seed, useStream).NormFloat64()
		s.OffsetG = p.errors.ReadSDG * w.draw(p.seed, scaleStream).NormFloat64()
	}
	usedG := mm * s.GramsPerMM * p.useRates[s.Name]
	if usedG > s.Grams && !s.RanOut {
		s.RanOut = true
		w.Runouts++
	}
	usedG = min(usedG, s.Grams)
	s.Grams -= usedG
	s.Unused = false
	w.UsedG += usedG
	if w.UsedG-p.savedG >= saveEveryG {
		p.save()
	}
	p.board.setGrams(s.Name, s.grossG())
}
