package ledger

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/internal/storage/database"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// ErrLocked means that an agent is running on the folder.
var ErrLocked = errors.New("another agent is using it: stop that one, or give this one its own dir")

// Lock takes a cell's folder until the file is closed or the process ends. It
// locks the folder itself, which works on a full or read-only disk too.
func Lock(dir string) (*os.File, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open the cell's folder: %w", err)
	}
	err = unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		err = ErrLocked
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot lock %s: %w", dir, err), folder.Close())
	}
	return folder, nil
}

// InUse reports whether an agent has the folder now.
func InUse(dir string) bool {
	lock, err := Lock(dir)
	if err == nil {
		_ = lock.Close() // nothing was written
	}
	return errors.Is(err, ErrLocked)
}

// Install gives a database its name once build has made it whole.
func Install(path string, build func(part string) error) error {
	part := path + ".part"
	if err := os.Remove(part); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// A log left by a database that was moved away would be played into the new one.
	if _, err := os.Stat(path + "-wal"); err == nil {
		if err := os.Rename(path+"-wal", path+"-wal."+database.NewID()); err != nil {
			return err
		}
	}
	if err := build(part); err != nil {
		return err
	}
	return durable.Commit(part, path)
}
