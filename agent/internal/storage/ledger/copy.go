package ledger

import (
	"database/sql"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
)

// Verify reads the whole database, and reports any damage.
func (l *Ledger) Verify() error {
	if err := database.Verify(l.reader); err != nil {
		return l.explain(err)
	}
	return l.Each(1, func(*api.Event) {})
}

// CopyTo writes the ledger as of one moment to a new file. Writers carry on meanwhile.
func (l *Ledger) CopyTo(path string) error {
	if _, err := l.reader.Exec("VACUUM INTO ?", path); err != nil {
		return fmt.Errorf("cannot copy the ledger to %s: %w", path, err)
	}
	return nil
}

// Branch makes an old copy a ledger of its own, with a new ID. The original may
// have gone on to use the next sequence numbers, and a monitor would drop new
// events under those as repeats.
func (l *Ledger) Branch(cell string, now time.Time) error {
	last, err := l.Last()
	if err != nil {
		return err
	}
	id := database.NewID()
	restored := api.Event{V: api.EventVersion, Cell: cell, Ledger: id, Seq: last + 1, Time: now.UTC().Truncate(time.Millisecond), Type: api.LedgerRestored}
	err = l.write(func(tx *sql.Tx) error {
		const relabel = "UPDATE events SET json = json_set(json, '$.origin', coalesce(json ->> 'origin', ?), '$.ledger', ?)"
		if _, err := tx.Exec(relabel, l.id, id); err != nil {
			return err
		}
		if _, err := tx.Exec("UPDATE meta SET value = ? WHERE key = 'id'", id); err != nil {
			return err
		}
		return insert(tx, []api.Event{restored})
	})
	if err == nil {
		l.id = id
	}
	return err
}
