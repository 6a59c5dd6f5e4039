// Package sim holds what the chip simulators share: a virtual clock and a load cell.
package sim

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lastgram/lastgram/drivers"
)

// Clock is virtual time for one simulated chip and its driver. It moves only
// when they sleep or touch a pin, so a busy machine cannot stretch a pulse.
type Clock struct {
	speed         float64
	elapsed, owed atomic.Int64
}

// NewClock returns a clock that runs at most speed times faster than real
// time. At speed 0 it never really sleeps.
func NewClock(speed float64) *Clock { return &Clock{speed: speed} }

// Now implements drivers.Clock.
func (c *Clock) Now() time.Time { return time.Unix(0, c.elapsed.Load()) }

// Advance moves time on without waiting.
func (c *Clock) Advance(d time.Duration) { c.elapsed.Add(int64(d)) }

// Sleep implements drivers.Clock.
func (c *Clock) Sleep(ctx context.Context, d time.Duration) error {
	c.Advance(d)
	// Real sleeps are coarse, so short ones are saved up.
	if c.speed > 0 && c.owed.Add(int64(float64(d)/c.speed)) >= int64(2*time.Millisecond) {
		return drivers.SystemClock{}.Sleep(ctx, time.Duration(c.owed.Swap(0)))
	}
	return ctx.Err()
}
