package ledger

import (
	"database/sql"
	"errors"
)

// Cursor is the last event that the named reader has dealt with, or 0.
func (l *Ledger) Cursor(name string) (seq uint64, err error) {
	err = l.reader.QueryRow("SELECT coalesce(max(seq), 0) FROM cursors WHERE name = ?", name).Scan(&seq)
	return seq, l.explain(err)
}

// SetCursor moves a reader's cursor. Each call is a write to the disk.
func (l *Ledger) SetCursor(name string, seq uint64) error {
	return l.exec("INSERT OR REPLACE INTO cursors VALUES (?, ?)", name, seq)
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
	return l.exec("INSERT OR REPLACE INTO snapshots VALUES (?, ?)", version, books)
}

// NamedSnapshot returns what a reader last saved, and the last event that it covers.
// It is nil and 0 if the reader has saved nothing, or saved it in another version.
func (l *Ledger) NamedSnapshot(name string, version int) (data []byte, seq uint64, err error) {
	if !l.upToDate.Load() {
		return nil, 0, nil
	}
	err = l.reader.QueryRow("SELECT data, seq FROM named_snapshots WHERE name = ? AND version = ?", name, version).Scan(&data, &seq)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, 0, nil
	}
	return data, seq, l.explain(err)
}

// SaveNamedSnapshot stores what a reader has made of the events up to seq, in place of what it saved before.
func (l *Ledger) SaveNamedSnapshot(name string, version int, data []byte, seq uint64) error {
	return l.exec("INSERT OR REPLACE INTO named_snapshots VALUES (?, ?, ?, ?)", name, version, seq, data)
}
