// Package jobs keeps the cell's copies of job files, and turns each into an order.
package jobs

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// Cell takes the orders, and knows which files it still needs. A *loop.Loop is one.
type Cell interface {
	View() *loop.View
	Do(context.Context, cell.Input) (job int, err error)
}

// Store is the jobs folder. Files in it have random names, so nothing that a
// user types reaches a path.
type Store struct {
	// IgnoreOtherFirmware takes a file for firmware that Lastgram cannot drive, such as
	// Bambu's, as if it were plain. It is for simulated printers, and is set before any upload.
	IgnoreOtherFirmware bool

	dir       string
	cell      Cell
	freeBytes func() int64
	// scanning and decoding each admit one file at a time, so that they cannot starve a print.
	scanning, decoding chan struct{}

	mu sync.Mutex
	// pinned counts the users of each file that is on its way into the queue.
	pinned map[string]int
}

// New returns the store in a cell's folder, cleared of what a crash left in it.
func New(cfg *config.Config, c Cell) *Store {
	s := &Store{
		dir: filepath.Join(cfg.Dir, "jobs"), cell: c, pinned: map[string]int{},
		scanning: make(chan struct{}, 1), decoding: make(chan struct{}, 1),
	}
	s.freeBytes = func() int64 { return freeBytes(s.dir) }
	s.prune(keptBytes)
	return s
}

// Open streams a job's commands, once its file is known to be the one that was checked.
func (s *Store) Open(order api.Order) (*jobfile.Reader, error) {
	path, err := s.Path(order)
	if err != nil {
		return nil, err
	}
	return jobfile.Open(path, jobfile.Options{Plate: order.Plate})
}

// Path names a job's file, once that is known to be the one that was checked.
func (s *Store) Path(order api.Order) (string, error) {
	path := s.path(order)
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("the job's file is gone (%w): send it again", err)
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	if err != nil || hex.EncodeToString(hash.Sum(nil)) != order.SHA256 {
		return "", errors.New("the job's file has been damaged on the disk: send it again")
	}
	// The time of its last print decides how long a file is kept. Without it, that of its upload does.
	_ = os.Chtimes(path, time.Time{}, time.Now())
	return path, nil
}

// Kept reports whether a job's file is still there.
func (s *Store) Kept(order api.Order) bool {
	info, err := os.Stat(s.path(order))
	return err == nil && info.Mode().IsRegular()
}

// CheckKept refuses a recent job whose file has been deleted.
func (s *Store) CheckKept(id int) error {
	for _, job := range s.cell.View().Recent {
		if job.ID == id && !s.Kept(job.Order) {
			return api.RefusalError(fmt.Sprintf("The file of job %d is no longer kept: send it again.", id))
		}
	}
	return nil
}

// Again queues the order of an earlier job, if its file is still kept. It returns the new job's number.
func (s *Store) Again(ctx context.Context, submit cell.Submit) (int, error) {
	s.pin(submit.Order.File)
	defer s.unpin(submit.Order.File)
	if !s.Kept(submit.Order) {
		return 0, api.RefusalError(fmt.Sprintf("The file of %s is no longer kept: send it again.", submit.Order.Name))
	}
	return s.cell.Do(ctx, submit)
}

// Thumbnail is the picture in a job's file, as PNG. It is nil if the file has
// none that is sound, or is no longer kept.
func (s *Store) Thumbnail(ctx context.Context, order api.Order) ([]byte, error) {
	select {
	case s.decoding <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	defer func() { <-s.decoding }()
	if !s.Kept(order) {
		return nil, nil
	}
	return jobfile.Thumbnail(s.path(order), order.Plate)
}

func (s *Store) path(order api.Order) string { return filepath.Join(s.dir, filepath.Base(order.File)) }
