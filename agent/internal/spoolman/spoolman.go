// Package spoolman links reels to spools in Spoolman. It takes a spool's facts,
// and writes back what is left, where it is, and when it is thrown away. It never
// writes a guess over a weight that Spoolman knows, and it puts a spool back as it
// was when a link turns out to be a mistake.
package spoolman

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
)

const (
	cursorName = "spoolman"
	alarmKey   = "spoolman"
	// cursorEvery bounds the events that a start reads again.
	cursorEvery = 2000

	shortestPause = 200 * time.Millisecond
	longestPause  = time.Minute
)

// Events is the part of the ledger that a link uses.
type Events interface {
	ID() string
	Each(from uint64, visit func(*api.Event)) error
	Cursor(name string) (uint64, error)
	SetCursor(name string, seq uint64) error
}

// Cell is what a link needs of a running cell.
type Cell struct {
	// State also returns a channel that is closed when there is a newer one.
	State func() (*api.State, <-chan struct{})
	Act   func(context.Context, api.Action) error
	// Alarm raises an alarm, or ends it if the text is empty.
	Alarm func(key, text string)
}

// Link is a cell's link to Spoolman.
type Link struct {
	name   string
	client client
	events Events
	cell   Cell
	notes  *notes

	read, saved uint64 // events dealt with, and the same on disk
}

// New does not connect.
func New(cfg *config.Config, events Events, c Cell) *Link {
	return &Link{
		name: cfg.Name, client: client{cfg.Spoolman.URL}, events: events, cell: c,
		notes: &notes{path: filepath.Join(cfg.Dir, notesName), ledger: events.ID()},
	}
}

// Run keeps Spoolman up to date until the context ends.
func (l *Link) Run(ctx context.Context) {
	if l.client.base == "" {
		return
	}
	l.saved, _ = l.events.Cursor(cursorName) // from 0, the same is written again
	l.read = l.saved
	for pause := shortestPause; ctx.Err() == nil; {
		state, stale := l.cell.State()
		err := l.catchUp(ctx, state)
		if err != nil && ctx.Err() == nil {
			l.cell.Alarm(alarmKey, fmt.Sprintf("Spoolman is behind (%v). The cell keeps trying, and will catch up.", err))
			pause = min(2*pause, longestPause)
		} else if err == nil {
			if pause > shortestPause {
				l.cell.Alarm(alarmKey, "")
			}
			pause = shortestPause
			select {
			case <-ctx.Done():
			case <-stale:
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// catchUp looks at the reels that events have touched, and only those: one that
// has long been on the shelf may be in use elsewhere.
func (l *Link) catchUp(ctx context.Context, state *api.State) error {
	if l.read >= state.Seq {
		return nil
	}
	changes, err := changesSince(l.events, l.read, state)
	if err != nil {
		return err
	}
	linked, err := l.notes.all()
	if err != nil {
		return err
	}
	// Mistaken links go first, since another reel may be the right one for the spool.
	var steps []func() error
	for spoolID, n := range linked {
		c := changes[n.Reel]
		if c != nil && c.unlinks(spoolID) {
			steps = append(steps, func() error { return l.putBack(ctx, spoolID, n) })
		}
	}
	for _, id := range slices.Sorted(maps.Keys(changes)) {
		c := changes[id]
		if c.reel.Label.Spoolman != 0 && c.ending != api.ReelUnloaded {
			steps = append(steps, func() error { return l.sync(ctx, c) })
		}
	}
	if err := runAll(steps); err != nil {
		return err
	}
	l.read = state.Seq
	worthSaving := len(steps) > 0 || l.read >= l.saved+cursorEvery
	if worthSaving && l.events.SetCursor(cursorName, l.read) == nil {
		l.saved = l.read
	}
	return nil
}

// runAll returns the first error. It goes on past a spool that Spoolman refuses,
// which must not keep the others waiting, and stops if Spoolman is away.
func runAll(steps []func() error) error {
	var first error
	for _, step := range steps {
		err := step()
		first = cmp.Or(first, err)
		if err != nil && !errors.As(err, new(statusError)) {
			break
		}
	}
	return first
}
