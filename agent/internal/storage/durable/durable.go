// Package durable writes files so that a power cut leaves the old contents or
// the new, and never a mixture. Owner and mode are on the disk before the name is.
package durable

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// FolderGroup is the group id that leaves a file's group to Inherit.
const FolderGroup = -1

// WriteFile replaces a file, readable by its owner only.
func WriteFile(path string, data []byte) error { return Copy(path, bytes.NewReader(data)) }

// WriteShared replaces a file, and gives it a mode and a group.
func WriteShared(path string, data []byte, mode fs.FileMode, groupID int) error {
	return write(path, bytes.NewReader(data), mode, groupID)
}

// Copy is WriteFile for a stream.
func Copy(path string, from io.Reader) error { return write(path, from, 0o600, FolderGroup) }

func write(path string, from io.Reader, mode fs.FileMode, groupID int) error {
	part, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".part*")
	if err != nil {
		return err
	}
	err = fill(part, from, mode, groupID)
	err = errors.Join(err, part.Close())
	if err == nil {
		err = os.Rename(part.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(part.Name()))
	}
	return Sync(filepath.Dir(path))
}

// fill gives a new file its contents, owner and mode, and flushes them all.
func fill(part *os.File, from io.Reader, mode fs.FileMode, groupID int) error {
	if _, err := io.Copy(part, from); err != nil {
		return err
	}
	if err := Inherit(part.Name()); err != nil {
		return err
	}
	if groupID != FolderGroup {
		if err := part.Chown(-1, groupID); err != nil {
			return err
		}
	}
	// A memory stick's file system may refuse any change of mode, so only a real one is made.
	if mode != 0o600 {
		if err := part.Chmod(mode); err != nil {
			return err
		}
	}
	return part.Sync()
}

// Commit gives its final name to a whole file that other code has written, such as a database.
func Commit(part, path string) error {
	if err := errors.Join(Inherit(part), Sync(part)); err != nil {
		return err
	}
	if err := os.Rename(part, path); err != nil {
		return err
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
	parent := filepath.Dir(path)
	if parent != path {
		if err := MkdirAll(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(path, 0o750); err != nil {
		return err
	}
	return errors.Join(Inherit(path), Sync(path), Sync(parent))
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
	owner, known := folder.Sys().(*syscall.Stat_t)
	if !known || owner.Uid == 0 {
		return nil
	}
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
