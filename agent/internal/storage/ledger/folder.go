package ledger

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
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
