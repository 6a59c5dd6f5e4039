// Package store is the monitor's SQLite database. It keeps each event once,
// knows which are missing, and adds them up day by day as they arrive,
// so that no question from the page has to read the events.
package store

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
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// FileName is the database's name in the monitor's folder.
const FileName = "monitor.db"

const (
	version       = 1
	applicationID = 0x4C474D4E // "LGMN"
	// A larger database is not read whole at each start. Damage in it shows when it is met.
	checkedBytes = 256 << 20
	readers      = 4
)

// An event's id is its ledger's id and its sequence number in one integer: see eventID.
const schema = `
CREATE TABLE meta (id TEXT NOT NULL);
CREATE TABLE counters (name TEXT PRIMARY KEY, n INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE cells (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE states (cell TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE pools (cell TEXT, name TEXT, event INTEGER NOT NULL, material TEXT NOT NULL, colour TEXT NOT NULL,
	price_per_kg REAL NOT NULL, PRIMARY KEY (cell, name)) WITHOUT ROWID;
CREATE TABLE ledgers (id INTEGER PRIMARY KEY, cell TEXT NOT NULL, name TEXT NOT NULL, head INTEGER NOT NULL, stored INTEGER NOT NULL,
	heard INTEGER NOT NULL, first_day INTEGER, last_day INTEGER, json TEXT NOT NULL, UNIQUE (cell, name));
CREATE TABLE events (id INTEGER PRIMARY KEY, day INTEGER NOT NULL, counted INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE originals (id INTEGER PRIMARY KEY); -- events that were counted through a copy
CREATE TABLE swaps (day INTEGER, at INTEGER, event INTEGER, cell TEXT NOT NULL, pool TEXT NOT NULL, slot TEXT NOT NULL, reel INTEGER NOT NULL,
	reel_name TEXT NOT NULL, waste_g REAL NOT NULL, redated INTEGER NOT NULL, PRIMARY KEY (day, at, event)) WITHOUT ROWID;
CREATE INDEX swaps_by_cell ON swaps (cell);
CREATE INDEX swaps_by_pool ON swaps (pool);
CREATE TABLE set_aside (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, cell TEXT NOT NULL, kind TEXT NOT NULL, reason TEXT NOT NULL,
	detail TEXT NOT NULL, excerpt TEXT NOT NULL);
CREATE TABLE series (cell TEXT, scope TEXT, PRIMARY KEY (cell, scope)) WITHOUT ROWID;
CREATE TABLE tallies (cell TEXT, scope TEXT, day INTEGER, sums BLOB NOT NULL, PRIMARY KEY (cell, scope, day)) WITHOUT ROWID;`

// ErrDamaged is wrapped by the error of a database that must not be written again.
var ErrDamaged = errors.New("damaged")

var errForeign = errors.New("it is not a monitor's database")

// Store is an open database. One goroutine calls Write and Gaps; any may call the rest.
type Store struct {
	id, path       string
	zone           *time.Location
	writer, reader *sql.DB
	lock           *os.File
	cache          *cache // nil after a failed write
}

// Open takes the folder for this process alone. Days are cut in the given zone.
func Open(dir string, zone *time.Location) (*Store, error) {
	if err := durable.MkdirAll(dir); err != nil {
		return nil, fmt.Errorf("cannot make the monitor's folder (%w): choose another with --dir", err)
	}
	lock, err := ledger.Lock(dir)
	if errors.Is(err, ledger.ErrLocked) {
		return nil, fmt.Errorf("another Lastgram is using %s: stop it, or choose another folder with --dir", dir)
	} else if err != nil {
		return nil, err
	}
	s := &Store{path: filepath.Join(dir, FileName), zone: zone, lock: lock}
	if err := s.open(); err != nil {
		return nil, errors.Join(s.explain(err), s.Close())
	}
	return s, nil
}

// open only reads until it trusts the file, so that a refused one stays as it was.
func (s *Store) open() error {
	info, err := os.Stat(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = ledger.Install(s.path, create); err == nil {
			info, err = os.Stat(s.path)
		}
	}
	if err != nil {
		return err
	}
	if s.reader, err = connect(s.path, readers, "mode=ro&_pragma=cache_size(-8192)"); err != nil {
		return err
	}
	if err := s.identify(info.Size() <= checkedBytes); err != nil {
		return err
	}
	if s.cache, err = loadCache(s.reader); err != nil {
		return err
	}
	s.writer, err = connect(s.path, 1, "mode=rw&_pragma=journal_mode(WAL)&_pragma=cache_size(-49152)"+
		"&_pragma=wal_autocheckpoint(16384)&_pragma=journal_size_limit(134217728)")
	return err
}

func (s *Store) identify(readAll bool) error {
	var application, found int
	verdict := "ok"
	err := s.reader.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&application, &found)
	switch {
	case err != nil:
		return err
	case application != applicationID:
		return errForeign
	case found > version:
		return fmt.Errorf("it has format version %d and this program knows %d: upgrade Lastgram", found, version)
	case readAll:
		if err := s.reader.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); err != nil {
			return err
		}
	}
	if verdict != "ok" {
		return errUnreadable
	}
	return s.reader.QueryRow("SELECT id FROM meta").Scan(&s.id)
}

func connect(path string, connections int, query string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// Sorting stays in memory, since a service may have nowhere else to write.
	query += "&_pragma=synchronous(FULL)&_pragma=busy_timeout(10000)&_pragma=temp_store(MEMORY)"
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: query}).String())
	if err == nil {
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
	}
	return db, err
}

func create(path string) error {
	db, err := connect(path, 1, "mode=rwc&_pragma=journal_mode(MEMORY)")
	if err != nil {
		return err
	}
	_, err = db.Exec(fmt.Sprintf("BEGIN; %s INSERT INTO meta VALUES ('%s'); PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT; PRAGMA journal_mode = WAL",
		schema, strings.ToLower(rand.Text()[:16]), applicationID, version))
	return errors.Join(err, db.Close())
}

// ID is new for each new database.
func (s *Store) ID() string { return s.id }

// Close releases the database and the folder.
func (s *Store) Close() (err error) {
	for _, db := range []*sql.DB{s.reader, s.writer} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	return errors.Join(err, s.lock.Close())
}

func (s *Store) explain(err error) error {
	if err == nil {
		return nil
	}
	damaged := errors.Is(err, errForeign) || errors.Is(err, errUnreadable)
	e, ok := errors.AsType[*sqlite.Error](err)
	if ok {
		damaged = e.Code()&0xFF == sqlite3.SQLITE_CORRUPT || e.Code()&0xFF == sqlite3.SQLITE_NOTADB
	}
	if damaged {
		return fmt.Errorf("%s is %w (%w) and was left as it is: move it away, and the monitor rebuilds itself from the cells", s.path, ErrDamaged, err)
	}
	return fmt.Errorf("cannot use %s: %w", s.path, err)
}

type querier interface {
	Query(query string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func each(db querier, scan func(*sql.Rows) error, query string, args ...any) error {
	rows, err := db.Query(query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// read runs queries that must all see one moment.
func (s *Store) read(queries func(*sql.Tx) error) error {
	tx, err := s.reader.Begin()
	if err != nil {
		return s.explain(err)
	}
	return s.explain(errors.Join(queries(tx), tx.Rollback()))
}
