// Package store is the monitor's SQLite database. It keeps each event once,
// knows which are missing, and adds them up day by day as they arrive,
// so that no question from the page has to read the events.
package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/lastgram/lastgram/agent/internal/storage/database"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// FileName is the database's name in the monitor's folder.
const FileName = "monitor.db"

const (
	// A larger database is not read whole at each start. Damage in it shows when it is met.
	checkedBytes = 256 << 20
	readers      = 4
)

// ErrDamaged is wrapped by the error of a database that must not be written again.
var ErrDamaged = errors.New("damaged")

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
	// Sorting stays in memory, since a service may have nowhere else to write.
	const inMemory = "temp_store(MEMORY)"
	err := format().CreateIfMissing(s.path, fmt.Sprintf("INSERT INTO meta VALUES ('%s')", database.NewID()))
	if err != nil {
		return err
	}
	s.reader, err = database.Connect(s.path, database.ReadOnly, readers, inMemory, "cache_size(-8192)")
	if err != nil {
		return err
	}
	version, err := format().Identify(s.reader)
	if err != nil {
		return err
	}
	if err := s.verify(); err != nil {
		return err
	}
	s.cache, err = loadCache(s.reader)
	if err != nil {
		return err
	}
	s.writer, err = database.Connect(s.path, database.ReadWrite, 1, inMemory, "cache_size(-49152)", "wal_autocheckpoint(16384)", "journal_size_limit(134217728)")
	if err != nil || version == format().Version() {
		return err
	}
	return s.transact((*batch).migrateToV2)
}

// verify looks for damage, and reads the database's id.
func (s *Store) verify() error {
	info, err := os.Stat(s.path)
	if err == nil && info.Size() <= checkedBytes {
		err = database.Verify(s.reader)
	}
	if err != nil {
		return err
	}
	return s.reader.QueryRow("SELECT id FROM meta").Scan(&s.id)
}

// ID is new for each new database.
func (s *Store) ID() string { return s.id }

// Close releases the database and the folder.
func (s *Store) Close() error {
	return errors.Join(database.Close(s.reader, s.writer), s.lock.Close())
}

func (s *Store) explain(err error) error {
	if err == nil {
		return nil
	}
	if database.IsDamage(err) {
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
