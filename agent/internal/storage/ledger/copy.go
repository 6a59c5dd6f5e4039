package ledger

import (
	"errors"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// Verify reads the whole database, and reports any damage.
func (l *Ledger) Verify() error {
	var verdict string
	if err := l.reader.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); err != nil {
		return l.explain(err)
	}
	if verdict != "ok" {
		return l.explain(errBroken)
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
	id := newID()
	_, err = l.writer.Exec("UPDATE events SET json = json_set(json, '$.origin', coalesce(json ->> 'origin', ?), '$.ledger', ?)", l.id, id)
	if err == nil {
		_, err = l.writer.Exec("UPDATE meta SET value = ? WHERE key = 'id'", id)
	}
	l.id = id
	return errors.Join(err, l.Append([]api.Event{{
		V: api.EventVersion, Cell: cell, Ledger: id, Seq: last + 1, Time: now.UTC().Truncate(time.Millisecond), Type: api.LedgerRestored,
	}}))
}
