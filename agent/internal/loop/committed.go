package loop

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
)

// snapshotEvery bounds the events that a start has to read.
const snapshotEvery = 500

// Store is the part of the ledger that the loop uses.
type Store interface {
	ID() string
	Append([]api.Event) error
	Probe() error
	Each(from uint64, visit func(*api.Event)) error
	Snapshot(version int) ([]byte, error)
	SaveSnapshot(version int, books []byte) error
}

// committedBooks are the books as the disk has them, for the cell to fall back on.
type committedBooks struct {
	store       Store
	books       *books.Books
	snapshotSeq uint64
	fault       error // why the last write failed
}

func openBooks(store Store) (*committedBooks, error) {
	snapshot, err := store.Snapshot(books.Version)
	if err != nil {
		return nil, err
	}
	c := &committedBooks{store: store, books: books.New()}
	// A snapshot only saves time: without a readable one, the events tell all.
	if saved, err := books.Load(snapshot); err == nil {
		c.books, c.snapshotSeq = saved, saved.Seq
	}
	return c, c.catchUp()
}

func (c *committedBooks) catchUp() error { return c.store.Each(c.books.Seq+1, c.books.Apply) }

func (c *committedBooks) record(events []api.Event) error {
	switch {
	case len(events) > 0:
		c.fault = c.store.Append(events)
	case c.fault != nil:
		c.fault = c.store.Probe()
	}
	if c.fault != nil {
		return c.fault
	}
	for i := range events {
		c.books.Apply(&events[i])
	}
	if c.books.Seq >= c.snapshotSeq+snapshotEvery {
		c.snapshotSeq = c.books.Seq
		if snapshot, err := c.books.Snapshot(); err == nil {
			_ = c.store.SaveSnapshot(books.Version, snapshot) // the events are safe without it
		}
	}
	return nil
}
