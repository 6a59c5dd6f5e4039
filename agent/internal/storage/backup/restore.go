package backup

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// spareBytes are left free for the ledger of an agent that is running.
const spareBytes = 32 << 20

// Stage checks an archive whole and unpacks it inside the cell's folder, ready
// for Apply. It changes nothing that a running agent uses.
func Stage(cell, dir, archive string, now time.Time) (err error) {
	z, err := zip.OpenReader(archive)
	if err != nil {
		return fmt.Errorf("%s is not a readable backup (%w): name a file that lastgram backup wrote", archive, err)
	}
	defer z.Close()
	if err := durable.MkdirAll(dir); err != nil {
		return err
	}
	if err := check(&z.Reader, cell, dir); err != nil {
		return fmt.Errorf("%s cannot be restored: %w", archive, err)
	}
	work, err := os.MkdirTemp(dir, workPrefix)
	if err != nil {
		return fmt.Errorf("cannot write to the cell's folder (%w): run this with sudo", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	if err := errors.Join(durable.Inherit(work), unpack(&z.Reader, work)); err != nil {
		return fmt.Errorf("%s cannot be restored: %w", archive, err)
	}
	events, err := ledger.Open(work)
	if err != nil {
		return err
	}
	err = events.Verify()
	if err == nil {
		err = events.Branch(cell, now)
	}
	if err = errors.Join(err, events.Close()); err != nil {
		return err
	}
	return errors.Join(os.Rename(work, filepath.Join(dir, readyPrefix+events.ID())), durable.Sync(dir))
}

func check(z *zip.Reader, cell, dir string) error {
	var m manifest
	file, err := z.Open(manifestName)
	if err == nil {
		_ = json.NewDecoder(io.LimitReader(file, 1<<16)).Decode(&m) // a version of 0 is refused below
	}
	_, noLedger := fs.Stat(z, ledger.FileName)
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return err
	}
	needed := float64(spareBytes)
	for _, f := range z.File {
		needed += float64(f.UncompressedSize64)
		if !filepath.IsLocal(f.Name) {
			return fmt.Errorf("it names %q, which is outside the cell's folder", f.Name)
		}
	}
	free := float64(disk.Bavail) * float64(disk.Bsize)
	switch {
	case m.Version > version:
		return fmt.Errorf("it has format version %d and this program knows %d: upgrade Lastgram", m.Version, version)
	case m.Version == 0 || noLedger != nil:
		return errors.New("it is not a file that lastgram backup wrote")
	case m.Cell != cell:
		return fmt.Errorf("it is of cell %q and the config names %q: use that cell's config", m.Cell, cell)
	case needed > free:
		return fmt.Errorf("it needs %.0f MB and the disk has %.0f: free some space", needed/1e6, free/1e6)
	case Pending(dir):
		return errors.New("an earlier restore still waits for the agent's prints to end")
	}
	return nil
}

func unpack(z *zip.Reader, work string) error {
	for _, f := range z.File {
		if f.Name == manifestName || f.FileInfo().IsDir() {
			continue
		}
		path := filepath.Join(work, f.Name)
		from, err := f.Open()
		if err == nil {
			err = errors.Join(durable.MkdirAll(filepath.Dir(path)), durable.Copy(path, from), from.Close())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

func staged(dir string) string {
	entries, _ := os.ReadDir(dir) // a folder that is not there has nothing staged
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), readyPrefix) {
			return entry.Name()
		}
	}
	return ""
}

// Pending reports whether a restore is staged.
func Pending(dir string) bool { return staged(dir) != "" }

// Apply puts a staged restore, if any, in place, and returns the folder that
// keeps what it replaced. If it is cut short, the next call finishes it. It
// returns ledger.ErrLocked while an agent is running.
func Apply(dir string) (replaced string, err error) {
	name := staged(dir)
	if name == "" {
		return "", nil
	}
	lock, err := ledger.Lock(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	ready := filepath.Join(dir, name)
	replaced = filepath.Join(dir, replacedPrefix+strings.TrimPrefix(name, readyPrefix))
	entries, err := os.ReadDir(ready)
	if errors.Is(err, fs.ErrNotExist) { // the agent was quicker
		return replaced, nil
	}
	if err = errors.Join(err, durable.MkdirAll(replaced)); err != nil {
		return "", err
	}
	for _, entry := range entries {
		// A database's log goes where the database goes.
		for _, old := range []string{entry.Name() + "-wal", entry.Name() + "-shm", entry.Name()} {
			if err := os.Rename(filepath.Join(dir, old), filepath.Join(replaced, old)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return "", err
			}
		}
		if err := os.Rename(filepath.Join(ready, entry.Name()), filepath.Join(dir, entry.Name())); err != nil {
			return "", err
		}
	}
	return replaced, errors.Join(durable.Sync(replaced), os.Remove(ready), durable.Sync(dir))
}
