package demo

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// answerTime is how long a printer gets to take an answer. It may be thought to
// wait before it does, and a press that comes too early changes nothing.
const answerTime = 250 * time.Millisecond

// operator is a simulated person who does what the prompts ask. It keeps no
// memory, so it carries on rightly from wherever a killed demo stopped.
type operator struct {
	agent    *service.Agent
	physics  *physics
	printers map[string]*simprinter.Printer
}

// step does the most pressing thing, and reports whether there was one.
func (o *operator) step(ctx context.Context, state *api.State) (acted bool, err error) {
	o.physics.followBooks(state)
	for _, prompt := range state.Prompts {
		if prompt.Optional {
			continue
		}
		acted, err = o.follow(ctx, state, prompt)
		if acted || err != nil {
			return acted, err
		}
	}
	// A file may ask for a pause, and an alarm would keep its printer idle for good.
	for _, p := range state.Printers {
		if p.Paused && len(p.Answers) == 0 {
			return true, o.answerPrinter(ctx, api.Action{Do: api.DoResume, Printer: p.Name})
		}
	}
	for _, alarm := range state.Alarms {
		if alarm.Sticky && alarm.Blocks != "" {
			return true, o.act(ctx, api.Action{Do: api.DoDismiss, Alarm: alarm.Key})
		}
	}
	return false, nil
}

// follow reports whether it could do anything about a prompt.
func (o *operator) follow(ctx context.Context, state *api.State, prompt api.Prompt) (bool, error) {
	switch prompt.Kind {
	case api.AskSwap:
		o.swap(state, prompt)
		return true, nil
	case api.AskIdentify:
		return true, o.identify(ctx, state, prompt)
	case api.AskPrinter:
		return true, o.answerPrinter(ctx, choiceTo(prompt, api.DoResume))
	case api.AskFailed:
		return true, o.act(ctx, choiceTo(prompt, api.DoDismiss))
	case api.AskWeight:
		weigh := *prompt.Weigh
		weigh.Grams = new(math.Round(o.physics.truth().holder(prompt.Slot).Grams))
		return true, o.act(ctx, weigh)
	case api.AskSuit:
		return true, o.act(ctx, choiceTo(prompt, api.DoOverrule, api.DoHold))
	case api.AskBed:
		o.physics.newJob(prompt.Printer)
	default:
	}
	if len(prompt.Choices) == 0 {
		return false, nil
	}
	return true, o.act(ctx, prompt.Choices[0].Action)
}

// choiceTo is a prompt's choice with the first of the verbs that it offers, or else an action with no verb.
func choiceTo(prompt api.Prompt, verbs ...api.Verb) api.Action {
	for _, verb := range verbs {
		at := slices.IndexFunc(prompt.Choices, func(c api.Choice) bool { return c.Action.Do == verb })
		if at >= 0 {
			return prompt.Choices[at].Action
		}
	}
	return api.Action{Printer: prompt.Printer}
}

// swap makes one move of a swap, since the scale must see the slot empty in between.
// The old reel goes to the shelf, and from there to the bin if the cell writes it off.
func (o *operator) swap(state *api.State, prompt api.Prompt) {
	wanted := knownReel(state, prompt.Reel)
	w := o.physics.truth()
	if w.holder(prompt.Slot).Loaded {
		o.physics.lift(prompt.Slot)
		return
	}
	if wanted == nil {
		o.physics.loadNew(prompt.Slot, filamentOf(state, prompt.Pool))
		return
	}
	o.physics.loadKnown(prompt.Slot, *wanted, filamentOf(state, wanted.Pool))
}

// identify says what is truly on a scale or, if the cell will not have that, what it recommends.
func (o *operator) identify(ctx context.Context, state *api.State, prompt api.Prompt) error {
	truth, booked := o.physics.truth().holder(prompt.Slot), reelOn(state, prompt.Slot)
	action := api.Action{Do: api.DoIdentify, Slot: prompt.Slot, Prompt: prompt.ID}
	switch {
	case truth.Number == 0 && truth.Unused:
		action.As, action.Pool = api.AsNew, truth.Pool
	case booked != nil && (truth.Number == 0 || truth.Number == booked.ID):
		action.As = api.AsSame
	case truth.Number != 0:
		action.As, action.Reel = api.AsReel, truth.Number
	case truth.Grams == 0:
		action.As = api.AsSpool
	default:
		action.As, action.Pool = api.AsPart, truth.Pool
	}
	err := o.agent.Act(ctx, action)
	if isRefusal(err) && len(prompt.Choices) > 0 {
		return o.act(ctx, prompt.Choices[0].Action)
	}
	return err
}

// answerPrinter takes an action or, given none, presses the printer's knob. It then waits for the printer to go on.
func (o *operator) answerPrinter(ctx context.Context, action api.Action) error {
	statusOf := func(state api.State) (string, bool) {
		p := state.Printers[slices.IndexFunc(state.Printers, func(p api.Printer) bool { return p.Name == action.Printer })]
		return p.Question, p.Paused
	}
	before, stale := o.agent.State()
	question, paused := statusOf(before)
	if action.Do == "" {
		o.printers[action.Printer].Press()
	} else if err := o.act(ctx, action); err != nil {
		return err
	}
	timeUp := time.After(answerTime)
	for {
		select {
		case <-stale:
		case <-timeUp:
			return nil
		case <-ctx.Done():
			return errInterrupted
		}
		var state api.State
		state, stale = o.agent.State()
		nowQuestion, nowPaused := statusOf(state)
		if nowQuestion != question || nowPaused != paused {
			return nil
		}
	}
}

// act ignores a refusal, which means that the cell has moved on since it asked.
func (o *operator) act(ctx context.Context, action api.Action) error {
	if err := o.agent.Act(ctx, action); !isRefusal(err) {
		return err
	}
	return nil
}

func isRefusal(err error) bool { return errors.As(err, new(api.RefusalError)) }
