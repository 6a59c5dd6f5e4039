package drivertest

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// Recorder is a driver.Listener that keeps what it hears.
type Recorder struct {
	mu       sync.Mutex
	status   driver.Status
	endings  []driver.Ending
	warnings []string
	diskFull bool
}

// Status implements driver.Listener.
func (r *Recorder) Status(s driver.Status) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.status = s
}

// Ended implements driver.Listener.
func (r *Recorder) Ended(e driver.Ending) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endings = append(r.endings, e)
}

// Book implements driver.Listener. Like the cell, it ignores an ending that it has had.
func (r *Recorder) Book(_ context.Context, e driver.Ending) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.diskFull {
		return errors.New("the disk is full")
	}
	if !slices.Contains(r.endings, e) {
		r.endings = append(r.endings, e)
	}
	return nil
}

// SetDiskFull makes Book fail, or work again.
func (r *Recorder) SetDiskFull(full bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.diskFull = full
}

// Warn implements driver.Listener.
func (r *Recorder) Warn(text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.warnings = append(r.warnings, text)
}

// Endings returns every ending so far.
func (r *Recorder) Endings() []driver.Ending {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.endings)
}

// Warnings returns every warning so far.
func (r *Recorder) Warnings() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.warnings)
}

// AwaitStatus waits until the latest status meets a condition, and returns it.
func (r *Recorder) AwaitStatus(t testing.TB, what string, holds func(driver.Status) bool) (status driver.Status) {
	t.Helper()
	testkit.Eventually(t, what, func() bool {
		r.mu.Lock()
		status = r.status
		r.mu.Unlock()
		return holds(status)
	})
	return status
}

// AwaitEnding waits for the nth ending, counted from 1, and checks its outcome.
func (r *Recorder) AwaitEnding(t testing.TB, n int, want driver.Outcome) driver.Ending {
	t.Helper()
	testkit.Eventually(t, "a print to end", func() bool { return len(r.Endings()) >= n })
	ending := r.Endings()[n-1]
	if ending.Outcome != want || (ending.Reason == "") != (want == driver.Finished) {
		t.Fatalf("the print ended as %+v, want %s", ending, want)
	}
	return ending
}

// Files opens orders whose File is a path, as NewOrder makes them.
type Files struct{}

// Open streams an order's commands.
func (Files) Open(order api.Order) (*jobfile.Reader, error) {
	return jobfile.Open(order.File, jobfile.Options{})
}

// Path returns where an order's file is.
func (Files) Path(order api.Order) (string, error) { return order.File, nil }

// NewOrder saves G-code as an order's file.
func NewOrder(t testing.TB, gcode string) api.Order {
	path := filepath.Join(t.TempDir(), "job.gcode")
	testkit.Check(t, os.WriteFile(path, []byte(gcode), 0o600))
	return api.Order{Name: "job.gcode", File: path}
}
