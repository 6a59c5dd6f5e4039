// Package drivers holds what the load-cell chips have in common. Each chip has
// a package below this one, with a simulator at pin or register level; package
// scale turns their counts into settled grams.
package drivers

import (
	"context"
	"errors"
	"time"
)

// ADC is one load cell's converter.
type ADC interface {
	// Read waits for the next conversion and returns its signed 24-bit count.
	// It sleeps while it waits, and gives up after a few seconds. After an
	// error the next Read starts the chip again if it has to.
	Read(ctx context.Context) (int32, error)
}

// What a Read can report, for errors.Is.
var (
	// ErrAbsent means that no chip answers.
	ErrAbsent = errors.New("the chip does not answer: check its wiring and power")
	// ErrDropped means that one conversion could not be trusted. Read again.
	ErrDropped = errors.New("a reading was dropped")
	// ErrRail means that the count is at the end of the chip's range.
	ErrRail = errors.New("the reading is at the end of the chip's range: check the load cell's four wires")
	// ErrStuck means that the count has lost the noise that every live one has.
	ErrStuck = errors.New("the reading is stuck at one value: check the load cell's wires and the chip's supply")
)

// Clock is the time source of a driver, so that a simulation can supply its own.
type Clock interface {
	Now() time.Time
	// Sleep returns early, with the context's error, if the context ends.
	Sleep(ctx context.Context, d time.Duration) error
}

// SystemClock is the machine's monotonic clock.
type SystemClock struct{}

// Now implements Clock.
func (SystemClock) Now() time.Time { return time.Now() }

// Sleep implements Clock.
func (SystemClock) Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
