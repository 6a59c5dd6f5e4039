// Package durable writes files so that a power cut leaves the old contents or
// the new, and never a mixture.
package durable

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// WriteFile replaces a file, readable by its owner only.
func WriteFile(path string, data []byte) error { return Copy(path, bytes.NewReader(data)) }

// Copy is WriteFile for a stream.
func Copy(path string, from io.Reader) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".part*")
	if err != nil {
		return err
	}
	if _, err = io.Copy(file, from); err == nil {
		err = errors.Join(Inherit(file.Name()), file.Sync())
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return Sync(filepath.Dir(path))
}

// Sync flushes a file, or a folder's list of names, to the disk.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// MkdirAll makes a folder and its parents, each owned as Inherit says.
func MkdirAll(path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	if parent := filepath.Dir(path); parent != path {
		if err := MkdirAll(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(path, 0o750); err != nil {
		return err
	}
	return errors.Join(Inherit(path), Sync(filepath.Dir(path)))
}

// Inherit gives what root has made to the owner of its folder, so that a command
// run with sudo leaves nothing that the agent cannot read.
func Inherit(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return err
	}
	if owner, ok := folder.Sys().(*syscall.Stat_t); ok && owner.Uid != 0 {
		return os.Lchown(path, int(owner.Uid), int(owner.Gid))
	}
	return nil
}
