package database

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// Format is one kind of database file.
type Format struct {
	// Name completes "it is not", as in "a Lastgram ledger".
	Name          string
	ApplicationID int32
	// Steps hold SQL. The first makes version 1, and each later one makes the next
	// version of the one before. A step that has been released never changes.
	Steps []string
}

// Version is the newest version of the format.
func (f Format) Version() int { return len(f.Steps) }

// CreateIfMissing makes a file of the newest version, with the first rows that a
// statement adds, unless the path exists. The file is built aside, so that one under
// the real name is either whole or damaged, and never just unfinished.
func (f Format) CreateIfMissing(path, firstRows string) error {
	_, err := os.Stat(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	part := path + ".part"
	if err := os.Remove(part); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// A log left by a database that was moved away would be played into the new one.
	if err := os.Rename(path+"-wal", path+"-wal."+NewID()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := f.build(part, firstRows); err != nil {
		return err
	}
	return durable.Commit(part, path)
}

func (f Format) build(path, firstRows string) error {
	db, err := Connect(path, creating, 1)
	if err != nil {
		return err
	}
	err = Write(db, func(tx *sql.Tx) error {
		if err := f.Migrate(tx); err != nil {
			return err
		}
		_, err := tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; %s", f.ApplicationID, firstRows))
		return err
	})
	if err == nil {
		_, err = db.Exec("PRAGMA journal_mode = WAL")
	}
	return errors.Join(err, db.Close())
}

// Identify gives a file's version, and refuses one of another kind or a newer
// version. It only reads, so a file that is refused stays as it was.
func (f Format) Identify(db *sql.DB) (version int, err error) {
	var applicationID int32
	err = db.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&applicationID, &version)
	switch {
	case err != nil:
		return 0, err
	case applicationID != f.ApplicationID || version < 1:
		return 0, DamageError("it is not " + f.Name)
	case version > f.Version():
		return 0, fmt.Errorf("it has format version %d and this program knows %d: upgrade Lastgram", version, f.Version())
	}
	return version, nil
}

// Migrate brings a file that Identify accepted to the newest version, within a
// transaction, so that a failure leaves the old version whole.
func (f Format) Migrate(tx *sql.Tx) error {
	var version int
	if err := tx.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return err
	}
	for ; version < f.Version(); version++ {
		if _, err := tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d", f.Steps[version], version+1)); err != nil {
			return err
		}
	}
	return nil
}
