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
func (r *showroom) moves(state *api.State) []move {
	moves := append(r.printerMoves(state), move{name: "order", label: "Add a sample job", make: r.orderAny})
	if r.automatic.Load() {
		return append(moves, move{name: "take-over", label: "Take over again", make: r.setAutomatic(false)})
	}
	moves = append(moves, move{name: "automate", label: "Let it run itself", make: r.setAutomatic(true)})
	w, _ := r.physics.truth() // a failure to store it is told when the demo ends
	for i, slot := range state.Slots {
		add := func(name, label string, step func(*worldSlot)) {
			moves = append(moves, move{name: name + "-" + slot.Name, label: label, slot: slot.Name, make: func(context.Context) error {
				r.physics.change(func(w *world) { step(w.Slots[i]) })
				return nil
			}})
		}
		switch truth := w.Slots[i]; {
		case slot.Scale.State == api.ScalePrinting:
		case truth.Loaded:
			add("lift", "Take the reel off", func(s *worldSlot) { s.Loaded = false })
		case truth.TestG > 0:
			add("unweight", "Take the weight off", func(s *worldSlot) { s.TestG = 0 })
		case slot.Scale.State == api.ScaleCalibrating:
			add("weight", fmt.Sprintf("Put on a weight of %d g", testWeightG), func(s *worldSlot) { s.TestG = testWeightG })
		default:
			moves = append(moves, move{name: "load-" + slot.Name, label: "Load a new reel", slot: slot.Name, make: func(context.Context) error {
				r.physics.loadNew(i)
				return nil
			}})
			if truth.Grams > 0 {
				add("return", "Put the old one back", func(s *worldSlot) { s.Loaded = true })
			}
		}
	}
	return moves
}

func (r *showroom) printerMoves(state *api.State) (moves []move) {
	for _, p := range state.Printers {
		add := func(name, label string, do func()) {
			moves = append(moves, move{name: name + "-" + p.Name, label: label, printer: p.Name, make: func(context.Context) error {
				do()
				return nil
			}})
		}
		switch printer := r.printers[p.Name]; {
		case !p.Online:
			add("reset", "Press its reset button", printer.Reboot)
		case p.Question != "" && len(p.Answers) == 0 && !p.Paused:
			add("press", "Press its knob", printer.Press)
		}
	}
	return moves
}

func (r *showroom) setAutomatic(on bool) func(context.Context) error {
	return func(context.Context) error {
		r.automatic.Store(on)
		select {
		case r.nudge <- struct{}{}:
		default:
		}
		return nil
	}
}

func (r *showroom) simulation(state *api.State) *page.Simulation {
	sim := &page.Simulation{MonitorURL: monitorPath}
	for _, m := range r.moves(state) {
		sim.Moves = append(sim.Moves, page.Move{Label: m.label, URL: movesPath + m.name, Slot: m.slot, Printer: m.printer})
	}
	return sim
}

func (r *showroom) makeMove(w http.ResponseWriter, request *http.Request) {
	// Two visitors have one pair of hands, or both could load the same slot.
	r.hands.Lock()
	defer r.hands.Unlock()
	state, _ := r.agent.State()
	moves := r.moves(&state)
	i := slices.IndexFunc(moves, func(m move) bool { return m.name == request.PathValue("move") })
	if i < 0 {
		auth.Refuse(w, http.StatusConflict, "That can no longer be done in the simulation: look again.")
	} else if err := moves[i].make(request.Context()); err != nil {
		auth.Refuse(w, http.StatusUnprocessableEntity, err.Error())
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
}
