// Package ledger is a cell's event log in SQLite. It is also the outbox: each
// reader that sends events elsewhere keeps a cursor here.
package ledger

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// FileName is the database's name in a cell's folder.
const FileName = "ledger.db"

const (
	version       = 1
	applicationID = 0x4C474C44 // "LGLD"
)

const schema = `
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE events (seq INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE cursors (name TEXT PRIMARY KEY, seq INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE snapshots (version INTEGER PRIMARY KEY, books BLOB NOT NULL);`

// Ledger is an open log. It is safe for concurrent use.
type Ledger struct {
	id, path string
	// Readers have their own connection, so that a long replay cannot hold up a write.
	writer, reader *sql.DB
	lock           *os.File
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
	if _, err = os.Stat(l.path); errors.Is(err, fs.ErrNotExist) {
		err = create(l.path)
	}
	if err == nil {
		err = l.identify()
	}
	if err == nil {
		l.writer, err = connect(l.path, "mode=rw&_pragma=journal_mode(WAL)&_pragma=journal_size_limit(4194304)")
	}
	if err != nil {
		return nil, errors.Join(l.explain(err), l.Close())
	}
	return l, nil
}

// OpenReadOnly reads a ledger, given as its file or its folder, that an agent may be writing.
func OpenReadOnly(path string) (*Ledger, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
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
	var err error
	for _, db := range []*sql.DB{l.reader, l.writer} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	if l.lock != nil {
		err = errors.Join(err, l.lock.Close())
	}
	return err
}

func connect(path, query string) (*sql.DB, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// FULL makes each commit wait for the disk. The small cache suits a small board.
	query += "&_pragma=synchronous(FULL)&_pragma=busy_timeout(5000)&_pragma=cache_size(-512)"
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: abs, RawQuery: query}).String())
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// create builds the database aside, so that any file under the real name is
// either whole or damaged, and never just unfinished.
func create(path string) error {
	return Install(path, func(part string) error {
		db, err := connect(part, "mode=rwc&_pragma=journal_mode(MEMORY)")
		if err != nil {
			return err
		}
		_, err = db.Exec(fmt.Sprintf("BEGIN; %s PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT", schema, applicationID, version))
		if err == nil {
			_, err = db.Exec("INSERT INTO meta VALUES ('id', ?)", newID())
		}
		return errors.Join(err, db.Close())
	})
}

func newID() string { return strings.ToLower(rand.Text()[:16]) }

var errForeign = errors.New("it is not a Lastgram ledger")

// identify only reads, so a file that is refused stays as it was.
func (l *Ledger) identify() (err error) {
	if l.reader, err = connect(l.path, "mode=ro"); err != nil {
		return err
	}
	var application, found int
	err = l.reader.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&application, &found)
	switch {
	case err != nil:
		return err
	case application != applicationID:
		return errForeign
	case found > version:
		return fmt.Errorf("it has format version %d and this program knows %d: upgrade Lastgram", found, version)
	}
	return l.reader.QueryRow("SELECT value FROM meta WHERE key = 'id'").Scan(&l.id)
}

func (l *Ledger) explain(err error) error {
	var code int
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		code = e.Code() & 0xFF
	}
	switch {
	case err == nil:
		return nil
	case code == sqlite3.SQLITE_CORRUPT, code == sqlite3.SQLITE_NOTADB, errors.Is(err, errForeign), errors.Is(err, errBroken):
		return fmt.Errorf("%s is damaged (%w) and was left as it is: restore a backup, or move it away to start new books", l.path, err)
	}
	return fmt.Errorf("cannot use %s: %w", l.path, err)
}
