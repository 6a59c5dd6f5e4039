// Package backup copies a cell's folder into one zip file, and back.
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

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const (
	// Version 2 differs only in that its ledger may have version 2.
	version      = 2
	manifestName = "backup.json"

	// Names in a cell's folder that are about backups, and so never in one.
	workPrefix, readyPrefix, replacedPrefix = "backup-work-", "backup-ready-", "backup-replaced-"
)

type manifest struct {
	Version int    `json:"version"`
	Cell    string `json:"cell"`
}

// Write saves the ledger, calibrations, policies and job files. The agent may be running.
func Write(cell, dir, archive string) (err error) {
	if _, err := os.Lstat(archive); err == nil {
		return fmt.Errorf("%s exists: give the backup a new name", archive)
	}
	events, err := ledger.OpenReadOnly(dir)
	if err != nil {
		return err
	}
	defer events.Close()
	// Beside the archive, since the reason for the backup may be a full card.
	work, err := os.MkdirTemp(filepath.Dir(archive), workPrefix)
	if err != nil {
		return fmt.Errorf("cannot write beside %s: %w", archive, err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	if err := events.CopyTo(filepath.Join(work, ledger.FileName)); err != nil {
		return err
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(pack(w, cell, dir, work, filepath.Base(archive))) }()
	if err := durable.Copy(archive, r); err != nil {
		return fmt.Errorf("cannot write %s: %w", archive, err)
	}
	return nil
}

func pack(out io.Writer, cell, dir, work, archiveName string) error {
	z := zip.NewWriter(out)
	entry, err := z.Create(manifestName)
	if err != nil {
		return err
	}
	if err := errors.Join(json.NewEncoder(entry).Encode(manifest{version, cell}), addFile(z, work, ledger.FileName)); err != nil {
		return err
	}
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if d != nil && d.IsDir() && isLeftOutFolder(name) {
			return fs.SkipDir
		}
		if err == nil && d.Type().IsRegular() && !isLeftOutFile(name) && d.Name() != archiveName {
			err = addFile(z, dir, name)
		}
		if errors.Is(err, fs.ErrNotExist) { // the agent has pruned it meanwhile
			return nil
		}
		return err
	})
	return errors.Join(err, z.Close())
}

// isLeftOutFolder knows the folders of restores, and cache, which is rebuilt from the ledger.
func isLeftOutFolder(name string) bool {
	return strings.HasPrefix(name, "backup-") || name == "cache" || name == "lost+found"
}

// isLeftOutFile knows the live ledger, whose copy is packed instead, and unfinished
// files. The last good config holds the API key, and belongs to this board.
func isLeftOutFile(name string) bool {
	isUnfinished := strings.Contains(name, ".part") || strings.HasPrefix(name, "jobs/") && strings.HasSuffix(name, ".upload")
	return strings.HasPrefix(name, ledger.FileName) || isUnfinished || name == config.LastGoodName
}

func addFile(z *zip.Writer, dir, name string) error {
	file, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		return err
	}
	defer file.Close()
	entry, err := z.Create(name)
	if err == nil {
		_, err = io.Copy(entry, file)
	}
	return err
}
