package demo

import (
	"bytes"
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/sim"
)

// leastDwell is the shortest G4 that passes in simulated time. Shorter ones take none.
const leastDwell = 10 * time.Minute

// stepper keeps simulated time. It stands still while the agent, its scales and
// its printers work, one at a time, so that a seed gives one run on any machine.
//
// A generated job is one long dwell and then a few moves. Its printer stays in
// the dwell until the stepper has moved the time to its end.
type stepper struct {
	scales []*steppedScale
	// dwellBegan gets a signal whenever a printer has come to a dwell.
	dwellBegan chan struct{}
	closed     chan struct{}

	// cellTime follows now once the cell knows the printers' progress. The loop reads it under its own lock.
	cellTime atomic.Pointer[time.Time]

	mu      sync.Mutex
	now     time.Time
	dwells  map[string]dwell         // by printer
	reports map[string]printerReport // the latest of each printer
}

type dwell struct {
	from, until time.Time
	over        chan struct{}
}

type printerReport struct {
	key string
	cell.PrinterReport
}

func newStepper(now time.Time) *stepper {
	s := &stepper{
		now: now, dwellBegan: make(chan struct{}, 1), closed: make(chan struct{}),
		dwells: map[string]dwell{}, reports: map[string]printerReport{},
	}
	s.cellTime.Store(&now)
	return s
}

// close lets every scale and printer go on, so that the agent can stop them.
func (s *stepper) close() error {
	close(s.closed)
	return nil
}

func (s *stepper) time() time.Time { return *s.cellTime.Load() }

func (s *stepper) newScaleClock(name string) (*sim.Clock, drivers.Clock) {
	scale := &steppedScale{name: name, clock: sim.NewClock(0), turns: make(chan struct{}, 1), ended: make(chan struct{}, 1), closed: s.closed}
	s.scales = append(s.scales, scale)
	return scale.clock, scale
}

// onCommand keeps a printer in a long dwell.
func (s *stepper) onCommand(printer string, command []byte) {
	text, isDwell := bytes.CutPrefix(command, []byte("G4 S"))
	if !isDwell {
		return
	}
	seconds, err := strconv.ParseInt(string(text), 10, 32)
	length := time.Duration(seconds) * time.Second
	if err != nil || length < leastDwell {
		return
	}
	over := make(chan struct{})
	s.mu.Lock()
	s.dwells[printer] = dwell{from: s.now, until: s.now.Add(length), over: over}
	s.mu.Unlock()
	select {
	case s.dwellBegan <- struct{}{}:
	default:
	}
	select {
	case <-over:
	case <-s.closed:
	}
}

// relay takes a device's report to the cell. A scale waits until the cell has
// acted on it, and a printer's progress is that of its dwell.
func (s *stepper) relay(l *loop.Loop, key string, input cell.Input) {
	switch report := input.(type) {
	case cell.ScaleReport:
		_, _ = l.Do(context.Background(), report) // the cell refuses no report, and keeps one that the disk would not take
	case cell.PrinterReport:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.reports[report.Printer] = printerReport{key, report}
		s.postProgress(l, report.Printer)
	default:
		l.Post(key, input)
	}
}

// postProgress posts a printer's latest report with its progress now. The caller holds the lock.
func (s *stepper) postProgress(l *loop.Loop, printer string) {
	report := s.reports[printer]
	report.Commands, report.Progress = 0, 0
	if d, dwells := s.dwells[printer]; dwells {
		report.Progress = s.now.Sub(d.from).Seconds() / d.until.Sub(d.from).Seconds()
	}
	l.Post(report.key, report.PrinterReport)
}

// isStill reports whether a printer will do no more of a job until time passes or a person acts.
func (s *stepper) isStill(printer string, job int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, dwells := s.dwells[printer]
	report := devices.PrinterReport(s.reports[printer].PrinterReport)
	return report.Job == job && (dwells || report.AtRest())
}

func (s *stepper) isDwelling(printer string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, dwells := s.dwells[printer]
	return dwells
}

// nextEnding is the printer whose dwell ends first, or none, and when.
func (s *stepper) nextEnding() (printer string, at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, d := range s.dwells {
		if printer == "" || d.until.Before(at) || d.until.Equal(at) && name < printer {
			printer, at = name, d.until
		}
	}
	return printer, at
}

// advance moves the time on. The cell learns the printers' progress first, so that it never plans without it.
func (s *stepper) advance(ctx context.Context, l *loop.Loop, to time.Time) error {
	s.mu.Lock()
	s.now = to
	for printer := range s.dwells {
		s.postProgress(l, printer)
	}
	s.mu.Unlock()
	if _, err := l.Do(ctx, cell.Tick{}); err != nil {
		return err
	}
	s.cellTime.Store(&to)
	_, err := l.Do(ctx, cell.Tick{})
	return err
}

func (s *stepper) endDwell(printer string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.dwells[printer].over)
	delete(s.dwells, printer)
}
