// Package database opens Lastgram's SQLite files. Each kind of file has an
// application id and a format version, and a file of another kind or of a newer
// version is refused before anything is written to it.
package database

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Access is what a connection may do.
type Access string

// A ReadWrite connection puts its file in write-ahead mode, so that readers never hold it up.
const (
	ReadOnly  Access = "mode=ro"
	ReadWrite Access = "mode=rw&_pragma=journal_mode(WAL)"
	// creating keeps no journal on disk, since an unfinished file is thrown away.
	creating Access = "mode=rwc&_pragma=journal_mode(MEMORY)"
)

// Connect opens up to that many connections to a file that exists. Each commit waits
// for the disk. A pragma is written as "cache_size(-512)".
func Connect(path string, access Access, connections int, pragmas ...string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	query := string(access) + "&_pragma=synchronous(FULL)&_pragma=busy_timeout(5000)"
	for _, pragma := range pragmas {
		query += "&_pragma=" + pragma
	}
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: query}).String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

// Close closes those of the databases that are not nil.
func Close(dbs ...*sql.DB) error {
	var err error
	for _, db := range dbs {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	return err
}

// Write runs statements in one transaction, which is rolled back if they fail.
func Write(db *sql.DB, statements func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := statements(tx); err != nil {
		_ = tx.Rollback() // SQLite may have rolled back already
		return err
	}
	return tx.Commit()
}

// DamageError says what is wrong with a file that must not be written again.
type DamageError string

func (e DamageError) Error() string { return string(e) }

// IsDamage reports whether an error is a DamageError, or SQLite's word that a file is corrupt.
func IsDamage(err error) bool {
	if errors.As(err, new(DamageError)) {
		return true
	}
	failure, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return false
	}
	primaryCode := failure.Code() & 0xFF
	return primaryCode == sqlite3.SQLITE_CORRUPT || primaryCode == sqlite3.SQLITE_NOTADB
}

// Verify reads a whole database, and reports damage to its structure.
func Verify(db *sql.DB) error {
	var verdict string
	if err := db.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return DamageError("part of it is unreadable")
	}
	return nil
}

// NewID is a random name of 16 lower-case letters and digits.
func NewID() string { return strings.ToLower(rand.Text()[:16]) }
