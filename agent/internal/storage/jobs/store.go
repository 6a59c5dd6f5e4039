// Package jobs keeps the cell's copies of job files, and turns each into an order.
package jobs

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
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
	dir       string
	cell      Cell
	freeBytes func() int64
	// checking admits one scan at a time, so that uploads cannot starve a print.
	checking chan struct{}

	mu       sync.Mutex
	arriving map[string]bool
}

// New returns the store in a cell's folder, cleared of what a crash left in it.
func New(cfg *config.Config, c Cell) *Store {
	s := &Store{dir: filepath.Join(cfg.Dir, "jobs"), cell: c, checking: make(chan struct{}, 1), arriving: map[string]bool{}}
	s.freeBytes = func() int64 { return freeBytes(s.dir) }
	s.prune(keptBytes)
	return s
}

// Upload is a file that is on disk but not yet a job. Close it in any case.
type Upload struct {
	store        *Store
	file, sha256 string
}

// Receive saves a file of at most jobfile.MaxBytes.
func (s *Store) Receive(from io.Reader) (*Upload, error) {
	u := &Upload{store: s, file: strings.ToLower(rand.Text())}
	s.mu.Lock()
	s.arriving[u.file] = true
	s.mu.Unlock()
	hash, limited := sha256.New(), &io.LimitedReader{R: from, N: jobfile.MaxBytes + 1}
	err := durable.MkdirAll(s.dir)
	if err == nil {
		err = durable.Copy(filepath.Join(s.dir, u.file), &sparing{store: s, from: io.TeeReader(limited, hash)})
	}
	if err != nil {
		err = fmt.Errorf("the file could not be stored: %w", err)
	} else if limited.N == 0 {
		err = api.RefusalError(fmt.Sprintf("The file is over the limit of %d MB: split the job.", jobfile.MaxBytes>>20))
	}
	if err != nil {
		u.Close()
		return nil, err
	}
	u.sha256 = hex.EncodeToString(hash.Sum(nil))
	return u, nil
}

// Submit checks the whole file and queues it. It returns the job's number.
func (u *Upload) Submit(ctx context.Context, sub api.Submission) (int, error) {
	select {
	case u.store.checking <- struct{}{}:
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	order, err := orderFor(ctx, filepath.Join(u.store.dir, u.file), sub)
	<-u.store.checking
	if err != nil {
		return 0, err
	}
	order.File, order.SHA256 = u.file, u.sha256
	return u.store.cell.Do(ctx, cell.Submit{Order: order, Hold: sub.Hold})
}

// Close deletes every file that no job needs, this one included.
func (u *Upload) Close() {
	u.store.mu.Lock()
	delete(u.store.arriving, u.file)
	u.store.mu.Unlock()
	u.store.prune(keptBytes)
}

// Open streams a job's commands, once its file is known to be the one that was checked.
func (s *Store) Open(order api.Order) (*jobfile.Reader, error) {
	path := s.path(order)
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("the job's file is gone (%w): send it again", err)
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil || hex.EncodeToString(hash.Sum(nil)) != order.SHA256 {
		return nil, errors.New("the job's file has been damaged on the disk: send it again")
	}
	return jobfile.Open(path, jobfile.Options{Plate: order.Plate})
}

func (s *Store) path(order api.Order) string { return filepath.Join(s.dir, filepath.Base(order.File)) }
