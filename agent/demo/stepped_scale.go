package demo

import (
	"context"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/drivers/sim"
)

const (
	// calmSleep is how long the agent sleeps between samples while a scale shows nothing new.
	calmSleep = time.Second
	// calmSamples in a row end a turn. One is too few, since a chip may first give a sample that it had ready.
	calmSamples = 3
)

// steppedScale is the clock of a scale's goroutine in a run with simulated time.
// The goroutine runs only during its turn, as fast as it can, until the scale is calm.
type steppedScale struct {
	name   string
	clock  *sim.Clock
	turns  chan struct{}
	ended  chan struct{}
	closed <-chan struct{}

	// These belong to the scale's goroutine.
	begun bool
	calm  int

	// These belong to whoever gives the turns, and say how the last one ended.
	hadTurn bool
	at      time.Time
	grams   float64
	request cell.ScaleRequest
}

// Now implements drivers.Clock. It is the first thing that the goroutine calls, so it waits for the first turn.
func (s *steppedScale) Now() time.Time {
	if !s.begun {
		s.begun = true
		select {
		case <-s.turns:
		case <-s.closed:
		}
	}
	return s.clock.Now()
}

// Sleep implements drivers.Clock.
func (s *steppedScale) Sleep(ctx context.Context, d time.Duration) error {
	if d >= calmSleep {
		s.calm++
	}
	if s.calm < calmSamples {
		return s.clock.Sleep(ctx, d)
	}
	s.calm = 0
	s.ended <- struct{}{}
	select {
	case <-s.turns:
		return s.clock.Sleep(ctx, d)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// takeTurn brings the scale up to the simulated time, and lets it run until it is calm.
func (s *steppedScale) takeTurn(ctx context.Context, now time.Time) error {
	if s.hadTurn {
		s.clock.Advance(now.Sub(s.at))
	}
	s.hadTurn, s.at = true, now
	s.turns <- struct{}{}
	select {
	case <-s.ended:
		return nil
	case <-ctx.Done():
		return errInterrupted
	}
}
