package loop

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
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

// keeper holds the books as the disk has them, for the cell to fall back on.
type keeper struct {
	store       Store
	books       *cell.Books
	snapshotSeq uint64
	adopted     bool  // a step under this config has been stored
	fault       error // why the last write failed
}

func openBooks(store Store) (*keeper, error) {
	snapshot, err := store.Snapshot(cell.BooksVersion)
	if err != nil {
		return nil, err
	}
	k := &keeper{store: store, books: cell.NewBooks()}
	// A snapshot only saves time: without a readable one, the events tell all.
	if books, err := cell.LoadBooks(snapshot); err == nil {
		k.books, k.snapshotSeq = books, books.Seq
	}
	return k, k.catchUp()
}

func (k *keeper) catchUp() error { return k.store.Each(k.books.Seq+1, k.books.Apply) }

func (k *keeper) record(events []api.Event) error {
	switch {
	case len(events) > 0:
		k.fault = k.store.Append(events)
	case k.fault != nil:
		k.fault = k.store.Probe()
	}
	if k.fault != nil {
		return k.fault
	}
	k.adopted = true
	for i := range events {
		k.books.Apply(&events[i])
	}
	if k.books.Seq >= k.snapshotSeq+snapshotEvery {
		k.snapshotSeq = k.books.Seq
		if snapshot, err := k.books.Snapshot(); err == nil {
			_ = k.store.SaveSnapshot(cell.BooksVersion, snapshot) // the events are safe without it
		}
	}
	return nil
}
