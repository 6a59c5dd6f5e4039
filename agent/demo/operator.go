package demo

import (
	"context"
	"errors"
	"math"
	"slices"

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

// answer does the operator's talking: the first prompt that has an answer.
func (s *shop) answer(ctx context.Context, state *api.State) error {
	for _, prompt := range state.Prompts {
		if prompt.Kind == api.AskSwap || len(prompt.Choices) == 0 {
			continue
		}
		action := prompt.Choices[0].Action
		switch prompt.Kind {
		case api.AskBed:
			s.physics.newJob(prompt.Printer)
		case api.AskIdentify:
			action = s.identify(state, prompt)
		}
		return s.act(ctx, action)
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
