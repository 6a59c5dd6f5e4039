package jobs

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

const (
	// spareBytes of the disk are left to the ledger, which no upload may stop.
	spareBytes      = 64 << 20
	checkEveryBytes = 4 << 20
	// uploadSuffix ends a file's name until it has passed its checks.
	uploadSuffix = ".upload"
)

var errNoRoom = errors.New("the cell's disk is nearly full; free some space, or send it when the queue is shorter")

// Upload is a file that is on disk but not yet a job. Close it in any case.
type Upload struct {
	store        *Store
	file, sha256 string
}

// Receive saves a file of at most jobfile.MaxBytes.
func (s *Store) Receive(from io.Reader) (*Upload, error) {
	u := &Upload{store: s, file: strings.ToLower(rand.Text())}
	s.pin(u.file)
	hash := sha256.New()
	limited := &io.LimitedReader{R: from, N: jobfile.MaxBytes + 1}
	err := durable.MkdirAll(s.dir)
	if err == nil {
		err = durable.Copy(u.path()+uploadSuffix, &freeSpaceReader{store: s, from: io.TeeReader(limited, hash)})
	}
	if err != nil {
		err = notStored(err)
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

func notStored(err error) error { return fmt.Errorf("the file could not be stored: %w", err) }

func (u *Upload) path() string { return filepath.Join(u.store.dir, u.file) }

// Submit checks the whole file and queues it. It returns the job's number.
func (u *Upload) Submit(ctx context.Context, sub api.Submission) (int, error) {
	order, err := u.order(ctx, sub)
	if err != nil {
		return 0, err
	}
	if err := durable.Commit(u.path()+uploadSuffix, u.path()); err != nil {
		return 0, notStored(err)
	}
	id, err := u.store.cell.Do(ctx, cell.Submit{Order: order, Hold: sub.Hold, Copies: sub.Copies, Options: sub.JobOptions})
	// When the wait was given up, the cell may take the job all the same.
	if err != nil && ctx.Err() == nil {
		_ = os.Rename(u.path(), u.path()+uploadSuffix) // at worst it is kept as an ended job's file is
	}
	return id, err
}

func (u *Upload) order(ctx context.Context, sub api.Submission) (api.Order, error) {
	select {
	case u.store.scanning <- struct{}{}:
	case <-ctx.Done():
		return api.Order{}, ctx.Err()
	}
	order, err := orderFor(ctx, u.path()+uploadSuffix, sub)
	<-u.store.scanning
	order.File, order.SHA256 = u.file, u.sha256
	_, unknownFirmware := gcode.FirmwareNamed(order.Target.Dialect)
	if u.store.IgnoreOtherFirmware && order.Target.Dialect != "" && unknownFirmware != nil {
		order.Unfit, order.Target.Dialect = nil, ""
	}
	return order, err
}

// Close deletes the file unless it has become a job, and any others that are no longer kept.
func (u *Upload) Close() {
	u.store.unpin(u.file)
	u.store.prune(keptBytes)
}

// freeSpaceReader stops an upload before it fills the disk. Ended jobs' files go first.
type freeSpaceReader struct {
	store           *Store
	from            io.Reader
	bytesUntilCheck int
}

func (r *freeSpaceReader) Read(p []byte) (int, error) {
	if r.bytesUntilCheck <= 0 {
		r.bytesUntilCheck = checkEveryBytes
		if !r.store.makeRoom() {
			return 0, errNoRoom
		}
	}
	n, err := r.from.Read(p)
	r.bytesUntilCheck -= n
	return n, err
}

// makeRoom deletes ended jobs' files, the older half at a time, until spareBytes are free.
func (s *Store) makeRoom() bool {
	budget := int64(keptBytes)
	for s.freeBytes() < spareBytes {
		if budget == 0 {
			return false
		}
		budget = s.prune(budget / 2)
	}
	return true
}

// freeBytes has no bound where the file system does not say.
func freeBytes(dir string) int64 {
	var fs syscall.Statfs_t
	err := syscall.Statfs(dir, &fs)
	if err != nil || fs.Blocks == 0 {
		return math.MaxInt64
	}
	return int64(fs.Bavail * uint64(fs.Bsize))
}
