package demo

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// handleReels does the operator's lifting. It keeps no memory, so it carries on
// rightly from wherever a killed demo stopped.
func (s *shop) handleReels(state *api.State) error {
	w, err := s.physics.truth()
	for i, slot := range state.Slots {
		switch loaded := w.Slots[i].Loaded; {
		case slot.Scale.State == api.ScaleCalibrating: // a visitor is at work there
		case loaded && slot.Reel != nil && slot.SwapNeeded:
			s.physics.throwAway(i)
			return err
		case !loaded && slot.Reel == nil && slot.Scale.State == api.ScaleSettled:
			s.physics.loadNew(i)
			return err
		case !loaded || slot.Reel == nil:
			// The agent has yet to see the last move. Slots are done one at a time and in
			// order, so that a seed gives each the same reel whichever scale settles first.
			return err
		}
	}
	return err
}

// answer does the rest of the operator's work, one thing at a time.
func (s *shop) answer(ctx context.Context, state *api.State) error {
	for _, prompt := range state.Prompts {
		switch {
		case prompt.Kind == api.AskPrinter:
			s.printers[prompt.Printer].Press()
		case prompt.Kind == api.AskIdentify:
			return s.act(ctx, s.identify(state, prompt))
		case prompt.Kind == api.AskBed:
			s.physics.newJob(prompt.Printer)
			return s.act(ctx, prompt.Choices[0].Action)
		case prompt.Kind != api.AskSwap:
			return s.act(ctx, prompt.Choices[0].Action)
		}
	}
	// A file may ask for a pause, and an alarm would keep its printer idle for good.
	for _, p := range state.Printers {
		if p.Paused && len(p.Answers) == 0 {
			return s.act(ctx, api.Action{Do: api.DoResume, Printer: p.Name})
		}
	}
	for _, alarm := range state.Alarms {
		if alarm.Sticky && alarm.Blocks != "" {
			return s.act(ctx, api.Action{Do: api.DoDismiss, Alarm: alarm.Key})
		}
	}
	return nil
}

// pressAgain fires soon if a printer waits for a person. It may be thought to
// wait before it does, and a press that comes too early changes nothing.
func pressAgain(state *api.State) <-chan time.Time {
	if slices.ContainsFunc(state.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskPrinter }) {
		return time.After(100 * time.Millisecond)
	}
	return nil
}

// act ignores a refusal, which means that the cell has moved on since it asked.
func (s *shop) act(ctx context.Context, action api.Action) error {
	if err := s.agent.Act(ctx, action); !errors.As(err, new(api.RefusalError)) {
		return err
	}
	return nil
}

// identify says what is truly on a scale. This operator never moves a reel.
func (s *shop) identify(state *api.State, prompt api.Prompt) api.Action {
	w, _ := s.physics.truth()
	i := slices.IndexFunc(state.Slots, func(slot api.Slot) bool { return slot.Name == prompt.Slot })
	action := api.Action{Do: api.DoIdentify, Slot: prompt.Slot, As: api.AsPart}
	if state.Slots[i].Reel != nil {
		action.As = api.AsSame
	} else if math.Abs(w.Slots[i].Grams-reelG) < 4*s.physics.floor.FillSDG {
		action.As = api.AsNew
	}
	return action
}
