// Package history answers questions about a cell's past jobs and reels. It keeps
// a searchable SQLite copy of what the ledger says about them. The copy holds
// nothing of its own, and is built again whenever it cannot be used.
package history

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const (
	// writeDelay lets events gather before they are copied, which spares an SD card.
	writeDelay = time.Minute
	// catchUpTime is how long a question waits for unread events before it is answered without them.
	catchUpTime = time.Second
)

// ErrNotFound means that the history has no such job or reel.
var ErrNotFound = errors.New("the history has no such entry")

// Ledger is the events that a history follows. A *ledger.Ledger is one.
type Ledger interface {
	ID() string
	Last() (uint64, error)
	Read(from uint64, limit int) ([]ledger.Record, error)
}

// History is the past of one cell. It is safe for concurrent use.
type History struct {
	path   string
	ledger Ledger

	mu   sync.Mutex
	db   *sql.DB // nil until it is first needed
	read uint64  // the last event that the copy holds
}

// New returns the history in a cell's folder. It touches no file until it is used.
func New(dir string, events Ledger) *History {
	return &History{path: filepath.Join(dir, "cache", "history.db"), ledger: events}
}

// Run keeps the copy close to the ledger until the context ends, and then closes
// it. The function state returns a channel that is closed at the cell's next change.
func (h *History) Run(ctx context.Context, state func() (api.State, <-chan struct{})) {
	defer h.Close()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(writeDelay):
		}
		_, changed := state()
		_, _ = h.CatchUp(ctx) // the next question tries again, and reports what is wrong
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
	}
}

// Close releases the database. A later question opens it again.
func (h *History) Close() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.close()
}

// CatchUp reads new events until there are none or the context ends. It returns
// the number that it has not read.
func (h *History) CatchUp(ctx context.Context) (behind uint64, err error) {
	last, err := h.ledger.Last()
	if err != nil {
		return 0, err
	}
	for {
		err = h.use(func(db *sql.DB) error {
			err := h.copyBatch(db, last)
			behind = last - min(h.read, last)
			return err
		})
		if err != nil || behind == 0 || ctx.Err() != nil {
			return behind, err
		}
	}
}

// ask runs a query on a copy that is as fresh as a short wait allows. A disk
// that takes no writes leaves the copy behind, and it still answers.
func (h *History) ask(ctx context.Context, query func(*sql.DB) error) (behind uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, catchUpTime)
	defer cancel()
	behind, _ = h.CatchUp(ctx)
	err = h.use(query)
	if database.IsDamage(err) {
		behind, _ = h.CatchUp(ctx)
		err = h.use(query)
	}
	if err != nil && !errors.Is(err, ErrNotFound) {
		return behind, fmt.Errorf("the history cannot be read (%w): check the cell's disk", err)
	}
	return behind, err
}

// use runs work on the open database, and removes a database that proves damaged.
func (h *History) use(work func(*sql.DB) error) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.db == nil {
		if err := h.open(); err != nil {
			return err
		}
	}
	err := work(h.db)
	if database.IsDamage(err) {
		return errors.Join(err, h.remove())
	}
	return err
}
