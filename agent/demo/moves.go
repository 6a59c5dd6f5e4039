package demo

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/http/page"
)

const (
	movesPath   = "simulation/"
	testWeightG = 2000
)

// move is something that a visitor can do to the simulated world. The agent
// learns of it as it would in a shop: through its scales.
type move struct {
	name, label, slot, printer string
	make                       func(context.Context) error
}

// moves lists what can be done now.
func (s *interactiveShop) moves(state *api.State) []move {
	moves := append(s.printerMoves(state), move{name: "order", label: "Add a sample job", make: s.addSample})
	if s.automatic.Load() {
		return append(moves, move{name: "take-over", label: "Take over again", make: s.setAutomatic(false)})
	}
	moves = append(moves, move{name: "automate", label: "Let it run itself", make: s.setAutomatic(true)})
	w := s.physics.truth()
	for _, h := range w.holders() {
		moves = append(moves, s.holderMoves(state, w, h)...)
	}
	return moves
}

func holderMove(h *holder, name, label string, do func()) move {
	return move{name: name + "-" + h.Name, label: label, slot: h.Name, make: func(context.Context) error {
		do()
		return nil
	}}
}

func (s *interactiveShop) holderMoves(state *api.State, w *world, h *holder) []move {
	setTestWeight := func(grams float64) func() {
		return func() { s.physics.change(func(w *world) { w.holder(h.Name).TestG = grams }) }
	}
	scale := readingOf(state, h.Name).State
	switch {
	case scale == api.ScalePrinting:
		return nil
	case h.Loaded:
		return []move{holderMove(h, "lift", "Take the reel off", func() { s.physics.lift(h.Name) })}
	case h.TestG > 0:
		return []move{holderMove(h, "unweight", "Take the weight off", setTestWeight(0))}
	case scale == api.ScaleCalibrating:
		return []move{holderMove(h, "weight", fmt.Sprintf("Put on a weight of %d g", testWeightG), setTestWeight(testWeightG))}
	case h.Printer == "":
		return s.stationMoves(state, h)
	}
	moves := []move{s.loadMove(state, h)}
	if w.lastTakenFrom(h.Name) >= 0 {
		moves = append(moves, holderMove(h, "return", "Put the old one back", func() {
			s.physics.load(h.Name, func(w *world) reel { return w.takeFromShelf(w.lastTakenFrom(h.Name)) })
		}))
	}
	return moves
}

// loadMove loads an empty slot with what the cell asks for, or else with a new reel of what it last held.
func (s *interactiveShop) loadMove(state *api.State, h *holder) move {
	slot := state.Slots[slices.IndexFunc(state.Slots, func(slot api.Slot) bool { return slot.Name == h.Name })]
	pool := slot.Pool
	if pool == "" && len(slot.Takes) > 0 {
		pool = slot.Takes[0]
	}
	for _, prompt := range state.Prompts {
		if prompt.Kind != api.AskSwap || prompt.Slot != h.Name {
			continue
		}
		pool = prompt.Pool
		if wanted := knownReel(state, prompt.Reel); wanted != nil {
			return holderMove(h, "load", fmt.Sprintf("Load reel %d", wanted.ID), func() { s.physics.loadKnown(h.Name, *wanted, filamentOf(state, pool)) })
		}
	}
	return holderMove(h, "load", "Load a new reel", func() { s.physics.loadNew(h.Name, filamentOf(state, pool)) })
}

// stationMoves put a shelved reel, a new one or an empty spool on an empty weighing station.
func (s *interactiveShop) stationMoves(state *api.State, h *holder) (moves []move) {
	for _, known := range state.Shelf {
		moves = append(moves, holderMove(h, fmt.Sprint("weigh-", known.ID), fmt.Sprintf("Put on reel %d", known.ID), func() {
			s.physics.loadKnown(h.Name, known, filamentOf(state, known.Pool))
		}))
	}
	// A filament that a visitor has added comes last, and is the likeliest to be wanted.
	newest := state.Pools[len(state.Pools)-1]
	f := filamentOf(state, newest.Name)
	moves = append(moves, holderMove(h, "load", "Put on a new "+newest.Filament, func() { s.physics.loadNew(h.Name, f) }))
	for _, prompt := range state.Prompts {
		if prompt.Kind == api.AskSpool {
			spool := filamentOf(state, prompt.Pool).reelWith(0)
			return append(moves, holderMove(h, "spool", "Put on the empty spool", func() { s.physics.load(h.Name, func(*world) reel { return spool }) }))
		}
	}
	return moves
}

func (s *interactiveShop) printerMoves(state *api.State) (moves []move) {
	for _, p := range state.Printers {
		add := func(name, label string, do func()) {
			moves = append(moves, move{name: name + "-" + p.Name, label: label, printer: p.Name, make: func(context.Context) error {
				do()
				return nil
			}})
		}
		printer := s.printers[p.Name]
		switch {
		case !p.Online:
			add("reset", "Press its reset button", printer.Reboot)
		case p.Question != "" && len(p.Answers) == 0 && !p.Paused:
			add("press", "Press its knob", printer.Press)
		}
	}
	return moves
}

func (s *interactiveShop) setAutomatic(on bool) func(context.Context) error {
	return func(context.Context) error {
		s.automatic.Store(on)
		select {
		case s.switched <- struct{}{}:
		default:
		}
		return nil
	}
}

func (s *interactiveShop) simulation(state *api.State) *page.Simulation {
	sim := &page.Simulation{MonitorURL: monitorPath}
	for _, m := range s.moves(state) {
		sim.Moves = append(sim.Moves, page.Move{Label: m.label, URL: movesPath + m.name, Slot: m.slot, Printer: m.printer})
	}
	return sim
}

func (s *interactiveShop) makeMove(w http.ResponseWriter, request *http.Request) {
	// Without the lock, two visitors could load the same slot.
	s.moving.Lock()
	defer s.moving.Unlock()
	state, _ := s.agent.State()
	moves := s.moves(&state)
	i := slices.IndexFunc(moves, func(m move) bool { return m.name == request.PathValue("move") })
	if i < 0 {
		auth.Refuse(w, http.StatusConflict, "That can no longer be done in the simulation: look again.")
		return
	}
	if err := moves[i].make(request.Context()); err != nil {
		auth.Refuse(w, http.StatusUnprocessableEntity, err.Error())
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
