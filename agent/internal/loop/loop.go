// Package loop is the one goroutine that runs a cell's rules. It feeds them
// inputs, stores their events, and only then lets anything follow.
package loop

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

const (
	// retryEvery paces attempts on a disk that refuses writes.
	retryEvery  = 2 * time.Second
	soonestWake = 100 * time.Millisecond
	hungAfter   = time.Minute
)

// ErrStopped is the answer to a request that arrives after the loop has ended.
var ErrStopped = errors.New("the agent is stopping: try again once it is back")

// Printers carry out decisions. Neither method may block.
type Printers interface {
	Start(cell.Start)
	Order(api.Action)
}

// View is the cell after one step. Nobody may change it.
type View struct {
	api.State
	ScaleRequests map[string]cell.ScaleRequest // by slot
	Files         map[string]bool              // job files that are still needed
	// Stale is closed when there is a newer view.
	Stale <-chan struct{}
}

// Loop runs a cell. Its methods are safe for concurrent use.
type Loop struct {
	layout    cell.Layout
	cell      *cell.Cell
	committed *committedBooks
	now       func() time.Time
	log       *slog.Logger

	view  atomic.Pointer[View]
	stale chan struct{}

	followed heldStarts
	wakeAt   time.Time

	requests   chan request
	wake, done chan struct{}

	mu        sync.Mutex
	pending   []pendingInput
	busySince time.Time       // zero between steps
	streaming map[string]bool // by printer: a print that would end with the agent
}

type pendingInput struct {
	key   string
	input cell.Input
}

// heldStarts stands in for the printers in the first step. No printer has been
// heard from by then, so it only names the prints that have gone on without the agent.
type heldStarts []cell.Start

func (h *heldStarts) Start(s cell.Start) { *h = append(*h, s) }
func (h *heldStarts) Order(api.Action)   {}

type request struct {
	input cell.Input
	reply chan<- reply
}

type reply struct {
	job int
	err error
}

// New rebuilds the books from the store and takes the first step.
func New(layout cell.Layout, store Store, now func() time.Time, log *slog.Logger) (*Loop, error) {
	committed, err := openBooks(store)
	if err != nil {
		return nil, err
	}
	l := &Loop{
		layout: layout, cell: cell.New(layout, store.ID(), committed.books.Clone()), committed: committed, now: now, log: log,
		stale: make(chan struct{}), requests: make(chan request), wake: make(chan struct{}, 1), done: make(chan struct{}),
		streaming: map[string]bool{},
	}
	l.step(&l.followed, nil)
	return l, nil
}

// View returns the latest view without waiting.
func (l *Loop) View() *View { return l.view.Load() }

// Post leaves an input for the cell and never blocks, so a slow disk cannot stall a
// print. It replaces any input with the same key that the cell has not yet seen.
func (l *Loop) Post(key string, input cell.Input) {
	l.mu.Lock()
	l.pending = append(slices.DeleteFunc(l.pending, func(n pendingInput) bool { return n.key == key }), pendingInput{key, input})
	if ended, ok := input.(cell.PrintEnded); ok {
		delete(l.streaming, ended.Printer)
	}
	l.mu.Unlock()
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// Printing reports whether any print is running that needs the agent, whatever the disk has let the books know.
func (l *Loop) Printing() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.streaming) > 0
}

// Alive is false when a restart is the best cure: a step has hung, and no print
// is running that the restart would ruin.
func (l *Loop) Alive() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.streaming) > 0 || l.busySince.IsZero() || l.now().Sub(l.busySince) < hungAfter
}

// Do returns once a request's events are on disk and in the view. For a
// submission it returns the job's number.
func (l *Loop) Do(ctx context.Context, input cell.Input) (job int, err error) {
	replies := make(chan reply, 1)
	select {
	case l.requests <- request{input, replies}:
		r := <-replies
		return r.job, r.err
	case <-l.done:
		return 0, ErrStopped
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

// Run steps the cell until the context ends, and then books the last inputs.
func (l *Loop) Run(ctx context.Context, printers Printers) {
	defer close(l.done)
	for _, start := range l.followed {
		printers.Start(start)
	}
	for {
		var due <-chan time.Time
		if l.committed.fault != nil {
			due = time.After(retryEvery)
		} else if !l.wakeAt.IsZero() {
			due = time.After(max(soonestWake, l.wakeAt.Sub(l.now())))
		}
		select {
		case r := <-l.requests:
			r.reply <- l.step(printers, r.input)
		case <-l.wake:
			l.step(printers, nil)
		case <-due:
			l.step(printers, nil)
		case <-ctx.Done():
			l.step(printers, cell.Closing{})
			return
		}
	}
}

// begin takes the pending inputs for a step.
func (l *Loop) begin() []cell.Input {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.busySince = l.now()
	inputs := make([]cell.Input, len(l.pending), len(l.pending)+1)
	for i, n := range l.pending {
		inputs[i] = n.input
	}
	l.pending = l.pending[:0]
	return inputs
}

func (l *Loop) finish(starts []cell.Start) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.busySince = time.Time{}
	for _, start := range starts {
		if !start.OutlivesAgent {
			l.streaming[start.Printer] = true
		}
	}
}
