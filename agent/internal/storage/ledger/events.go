package ledger

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
)

const pageEvents = 256

var errBroken = errors.New("an event is missing or unreadable")

// Record is an event as it is stored and sent.
type Record struct {
	Seq  uint64
	JSON []byte
}

// Append puts all the events on disk, or none.
func (l *Ledger) Append(events []api.Event) error {
	tx, err := l.writer.Begin()
	if err != nil {
		return err
	}
	for i := range events {
		data, err := json.Marshal(&events[i])
		if err == nil {
			_, err = tx.Exec("INSERT INTO events VALUES (?, ?)", events[i].Seq, string(data))
		}
		if err != nil {
			_ = tx.Rollback() // SQLite may have rolled back already
			return err
		}
	}
	return tx.Commit()
}

// Probe reports whether the disk takes writes.
func (l *Ledger) Probe() error {
	_, err := l.writer.Exec("INSERT OR REPLACE INTO meta VALUES ('probe', ?)", newID())
	return err
}

// Last is the newest sequence number, or 0.
func (l *Ledger) Last() (seq uint64, err error) {
	err = l.reader.QueryRow("SELECT coalesce(max(seq), 0) FROM events").Scan(&seq)
	return seq, l.explain(err)
}

// Read returns up to limit events in order, starting at from.
func (l *Ledger) Read(from uint64, limit int) ([]Record, error) {
	rows, err := l.reader.Query("SELECT seq, json FROM events WHERE seq >= ? ORDER BY seq LIMIT ?", from, limit)
	if err != nil {
		return nil, l.explain(err)
	}
	defer rows.Close()
	var records []Record
	for rows.Next() {
		var r Record
		if err := rows.Scan(&r.Seq, &r.JSON); err != nil {
			return nil, l.explain(err)
		}
		records = append(records, r)
	}
	return records, l.explain(rows.Err())
}

// Each visits the events in order, starting at from, in flat memory.
func (l *Ledger) Each(from uint64, visit func(*api.Event)) error {
	for next := max(from, 1); ; {
		records, err := l.Read(next, pageEvents)
		if err != nil || len(records) == 0 {
			return err
		}
		for _, r := range records {
			var e api.Event
			if json.Unmarshal(r.JSON, &e) != nil || e.Seq != next {
				return l.explain(fmt.Errorf("%w: number %d", errBroken, next))
			}
			if e.V > api.EventVersion {
				return l.explain(fmt.Errorf("event %d has version %d: upgrade Lastgram", next, e.V))
			}
			visit(&e)
			next++
		}
	}
}

// Cursor is the last event that the named reader has dealt with, or 0.
func (l *Ledger) Cursor(name string) (seq uint64, err error) {
	err = l.reader.QueryRow("SELECT coalesce(max(seq), 0) FROM cursors WHERE name = ?", name).Scan(&seq)
	return seq, l.explain(err)
}

// SetCursor moves a reader's cursor. Each call is a write to the disk.
func (l *Ledger) SetCursor(name string, seq uint64) error {
	_, err := l.writer.Exec("INSERT OR REPLACE INTO cursors VALUES (?, ?)", name, seq)
	return err
}

// Snapshot returns the books last saved under that version, or nil.
func (l *Ledger) Snapshot(version int) (books []byte, err error) {
	err = l.reader.QueryRow("SELECT books FROM snapshots WHERE version = ?", version).Scan(&books)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return books, l.explain(err)
}

// SaveSnapshot stores the books, so that a start need not read every event.
func (l *Ledger) SaveSnapshot(version int, books []byte) error {
	_, err := l.writer.Exec("INSERT OR REPLACE INTO snapshots VALUES (?, ?)", version, books)
	return err
}
