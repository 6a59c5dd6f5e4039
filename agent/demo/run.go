package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

const (
	// stallAfter is how long the demo waits without any news from the agent before it gives up.
	stallAfter = time.Minute
	// mostFruitlessSteps is how often the operator may act without any filament being printed.
	mostFruitlessSteps = 500
)

var errInterrupted = errors.New("the demo was interrupted: a rerun with the same --dir carries on")

// printFiles sends each file once the last is printed and weighed.
func (s *shop) printFiles(ctx context.Context, files []slicedFile) error {
	for _, file := range files {
		if err := s.finishQueue(ctx); err != nil {
			return err
		}
		if err := s.submitFile(ctx, file); err != nil {
			return err
		}
	}
	return s.finishQueue(ctx)
}

// printGenerated sends jobs as they come to a busy shop, the first of them at once.
func (s *shop) printGenerated(ctx context.Context, jobs int) error {
	for i := range jobs {
		job, err := s.drawJob()
		if err != nil {
			return err
		}
		switch {
		case i == 0:
			err = s.operate(ctx)
		case job.gap > 0:
			err = s.workUntil(ctx, s.stepper.time().Add(job.gap))
		}
		if err != nil {
			return err
		}
		if err := s.submitTimed(ctx, job.grams); err != nil {
			return err
		}
	}
	return s.finishQueue(ctx)
}

// workUntil runs the shop up to a simulated time.
func (s *shop) workUntil(ctx context.Context, until time.Time) error {
	for {
		if err := s.operate(ctx); err != nil {
			return err
		}
		printer, at := s.stepper.nextEnding()
		if printer == "" || at.After(until) {
			return s.advance(ctx, until)
		}
		if err := s.advance(ctx, at); err != nil {
			return err
		}
		s.stepper.endDwell(printer)
	}
}

// finishQueue runs the shop until every job that is not held has been printed and weighed.
func (s *shop) finishQueue(ctx context.Context) error {
	for {
		if err := s.operate(ctx); err != nil {
			return err
		}
		printer, at := s.stepper.nextEnding()
		if printer == "" {
			break
		}
		if err := s.workUntil(ctx, at); err != nil {
			return err
		}
	}
	state, _ := s.agent.State()
	if slices.ContainsFunc(state.Jobs, func(j api.Job) bool { return j.State != api.Held }) {
		return stalled(&state)
	}
	return nil
}

// advance stores the time before any event can carry it.
func (s *shop) advance(ctx context.Context, to time.Time) error {
	s.physics.change(func(w *world) { w.Clock = to })
	return s.stepper.advance(ctx, s.agent.Loop, to)
}

// operate has the operator do all that can be done at this moment of simulated time.
func (s *shop) operate(ctx context.Context) error {
	usedG, fruitless := 0.0, 0
	for {
		state, err := s.settle(ctx)
		if err != nil {
			return err
		}
		if err := s.narrator.catchUp(); err != nil {
			return err
		}
		acted, err := s.operator.step(ctx, &state)
		if err != nil || !acted && s.printersAreTimed(&state) {
			return err
		}
		if !acted { // a printer has come to rest, and has yet to say what it wants
			err = s.await(ctx, s.stepper.dwellBegan, func(state *api.State) bool { return s.printersAreTimed(state) || needsPerson(state) })
		}
		if err != nil {
			return err
		}
		if nowG := s.physics.truth().UsedG; nowG != usedG {
			usedG, fruitless = nowG, 0
		}
		fruitless++
		if fruitless > mostFruitlessSteps {
			return stalled(&state)
		}
	}
}

// settle lets printers and scales run until none has anything more to tell the cell.
func (s *shop) settle(ctx context.Context) (api.State, error) {
	for {
		if err := s.await(ctx, s.stepper.dwellBegan, s.printersAreStill); err != nil {
			return api.State{}, err
		}
		if _, err := s.agent.Loop.Do(ctx, cell.Tick{}); err != nil {
			return api.State{}, err
		}
		state, _ := s.agent.State()
		at := slices.IndexFunc(s.stepper.scales, s.scaleHasNews)
		if at < 0 && s.printersAreStill(&state) {
			return state, nil
		}
		if at < 0 {
			continue
		}
		scale := s.stepper.scales[at]
		scale.grams = s.physics.board.gramsOn(scale.name)
		if err := scale.takeTurn(ctx, s.stepper.time()); err != nil {
			return api.State{}, err
		}
		scale.request = s.agent.Loop.View().ScaleRequests[scale.name]
	}
}

func (s *shop) scaleHasNews(scale *steppedScale) bool {
	return !scale.hadTurn || scale.grams != s.physics.board.gramsOn(scale.name) || scale.request != s.agent.Loop.View().ScaleRequests[scale.name]
}

func (s *shop) printersAreStill(state *api.State) bool {
	atWork := func(p api.Printer) bool { return p.Job != 0 && !s.stepper.isStill(p.Name, p.Job) }
	return isUp(state) && !slices.ContainsFunc(state.Printers, atWork)
}

// printersAreTimed reports whether each print only waits for simulated time to pass.
func (s *shop) printersAreTimed(state *api.State) bool {
	return !slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return p.Job != 0 && !s.stepper.isDwelling(p.Name) })
}

func needsPerson(state *api.State) bool {
	return slices.ContainsFunc(state.Prompts, func(p api.Prompt) bool { return !p.Optional }) ||
		slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return p.Paused })
}

// isUp reports whether the agent has its printers and its policies.
func isUp(state *api.State) bool {
	return !slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return !p.Online }) &&
		!slices.ContainsFunc(state.Pools, func(p api.Pool) bool { return p.PolicyReason == "" })
}

// await returns once a condition holds. It looks again at each new state, and at each signal.
func (s *shop) await(ctx context.Context, signal <-chan struct{}, holds func(*api.State) bool) error {
	for {
		state, stale := s.agent.State()
		if holds(&state) {
			return nil
		}
		select {
		case <-stale:
		case <-signal:
		case <-ctx.Done():
			return errInterrupted
		case <-time.After(stallAfter):
			return stalled(&state)
		}
	}
}

func stalled(state *api.State) error {
	var reasons []string
	for _, alarm := range state.Alarms {
		reasons = append(reasons, alarm.Text)
	}
	for _, prompt := range state.Prompts {
		reasons = append(reasons, prompt.Text+".")
	}
	for _, job := range state.Jobs {
		reasons = append(reasons, fmt.Sprintf("Job %d is %s. %s", job.ID, job.State, job.Reason))
	}
	return fmt.Errorf("the demo has stalled: %s", strings.Join(reasons, " "))
}

// awaitDelivery returns once the broker has every event.
func (s *shop) awaitDelivery(ctx context.Context) error {
	var delivered uint64
	movedAt := time.Now()
	for {
		state, _ := s.agent.State()
		if state.Broker.Delivered > delivered {
			delivered, movedAt = state.Broker.Delivered, time.Now()
		}
		if delivered >= state.Seq {
			return s.narrator.catchUp()
		}
		if time.Since(movedAt) > stallAfter/2 {
			return fmt.Errorf("%d events did not reach the broker (%s): start it, and rerun with the same --dir to send them",
				state.Seq-delivered, state.Broker.Fault)
		}
		select {
		case <-ctx.Done():
			return errInterrupted
		case <-time.After(10 * time.Millisecond):
		}
	}
}
