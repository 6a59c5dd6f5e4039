// Package ledger is a cell's event log in SQLite. It is also the outbox: each
// reader that sends events elsewhere keeps a cursor here.
package ledger

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/lastgram/lastgram/agent/internal/storage/database"
)

// FileName is the database's name in a cell's folder.
const FileName = "ledger.db"

// smallCache suits a small board.
const smallCache = "cache_size(-512)"

func format() database.Format {
	return database.Format{
		Name:          "a Lastgram ledger",
		ApplicationID: 0x4C474C44, // "LGLD"
		Steps: []string{
			`CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
			CREATE TABLE events (seq INTEGER PRIMARY KEY, json TEXT NOT NULL);
			CREATE TABLE cursors (name TEXT PRIMARY KEY, seq INTEGER NOT NULL) WITHOUT ROWID;
			CREATE TABLE snapshots (version INTEGER PRIMARY KEY, books BLOB NOT NULL)`,
			// Version 2 may also hold events that reverse earlier ones, which a reader of version 1 would miss.
			`CREATE TABLE named_snapshots (name TEXT PRIMARY KEY, version INTEGER NOT NULL, seq INTEGER NOT NULL, data BLOB NOT NULL)`,
		},
	}
}

// Ledger is an open log. It is safe for concurrent use.
type Ledger struct {
	id, path string
	// Readers have their own connection, so that a long replay cannot hold up a write.
	writer, reader *sql.DB
	lock           *os.File
	// upToDate is true once the file has the newest format.
	upToDate atomic.Bool
}

// Open takes the folder for this process alone, and makes a new ledger if it has none.
func Open(dir string) (*Ledger, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("cannot make the cell's folder (%w): check dir in the config", err)
	}
	lock, err := Lock(dir)
	if err != nil {
		return nil, err
	}
	l := &Ledger{path: filepath.Join(dir, FileName), lock: lock}
	err = format().CreateIfMissing(l.path, fmt.Sprintf("INSERT INTO meta VALUES ('id', '%s')", database.NewID()))
	if err == nil {
		err = l.identify()
	}
	if err == nil {
		l.writer, err = database.Connect(l.path, database.ReadWrite, 1, smallCache, "journal_size_limit(4194304)")
	}
	if err != nil {
		return nil, errors.Join(l.explain(err), l.Close())
	}
	return l, nil
}

// OpenReadOnly reads a ledger, given as its file or its folder, that an agent may be writing.
func OpenReadOnly(path string) (*Ledger, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("there is no ledger to read (%w): name a cell's folder", err)
	}
	l := &Ledger{path: path}
	if err := l.identify(); err != nil {
		return nil, errors.Join(l.explain(err), l.Close())
	}
	return l, nil
}

// ID is new for each new database.
func (l *Ledger) ID() string { return l.id }

// Close releases the database and the folder.
func (l *Ledger) Close() error {
	err := database.Close(l.reader, l.writer)
	if l.lock != nil {
		err = errors.Join(err, l.lock.Close())
	}
	return err
}

func (l *Ledger) identify() (err error) {
	l.reader, err = database.Connect(l.path, database.ReadOnly, 1, smallCache)
	if err != nil {
		return err
	}
	version, err := format().Identify(l.reader)
	if err != nil {
		return err
	}
	l.upToDate.Store(version == format().Version())
	return l.reader.QueryRow("SELECT value FROM meta WHERE key = 'id'").Scan(&l.id)
}

// write runs statements in one transaction. An older file is migrated by its first
// write and not when it is opened, so that it opens on a full disk, and so that one
// which turns out to be damaged is left as it was.
func (l *Ledger) write(statements func(*sql.Tx) error) error {
	err := database.Write(l.writer, func(tx *sql.Tx) error {
		if !l.upToDate.Load() {
			if err := format().Migrate(tx); err != nil {
				return err
			}
		}
		return statements(tx)
	})
	if err == nil {
		l.upToDate.Store(true)
	}
	return err
}

// exec is write for one statement.
func (l *Ledger) exec(statement string, args ...any) error {
	return l.write(func(tx *sql.Tx) error {
		_, err := tx.Exec(statement, args...)
		return err
	})
}

// explain names the file in an error, and says what to do about damage.
func (l *Ledger) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case database.IsDamage(err):
		return fmt.Errorf("%s is damaged (%w) and was left as it is: restore a backup, or move it away to start new books", l.path, err)
	}
	return fmt.Errorf("cannot use %s: %w", l.path, err)
}
