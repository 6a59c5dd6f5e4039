package jobs

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	// keptBytes bounds the files of ended jobs, which are only kept for a retry.
	keptBytes = 1 << 30
	// spareBytes of the disk are left to the ledger, which no upload may stop.
	spareBytes     = 64 << 20
	lookEveryBytes = 4 << 20
)

var errNoRoom = errors.New("the cell's disk is nearly full; free some space, or send it when the queue is shorter")

// prune keeps the files of queued jobs and of uploads, and those of the latest
// ended jobs as far as they fit in a number of bytes.
func (s *Store) prune(budget int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	view := s.cell.View()
	// Until the books are in the view, Files alone knows what is needed.
	spent := map[string]bool{}
	for _, job := range view.Recent {
		if _, seen := spent[job.File]; seen {
			continue
		}
		if info, err := os.Stat(s.path(job.Order)); err == nil {
			budget -= info.Size()
			spent[job.File] = budget < 0
		}
	}
	for _, job := range view.Jobs {
		delete(spent, job.File)
	}
	entries, _ := os.ReadDir(s.dir) // what is missed goes next time
	for _, entry := range entries {
		if name, _, _ := strings.Cut(entry.Name(), "."); (!view.Files[name] || spent[name]) && !s.arriving[name] {
			_ = os.Remove(filepath.Join(s.dir, entry.Name()))
		}
	}
}

// CheckKept refuses an ended job whose file has been pruned.
func (s *Store) CheckKept(id int) error {
	for _, job := range s.cell.View().Recent {
		if job.ID != id {
			continue
		}
		if _, err := os.Stat(s.path(job.Order)); err != nil {
			return api.RefusalError(fmt.Sprintf("The file of job %d is no longer kept: send it again.", id))
		}
	}
	return nil
}

// sparing stops an upload before it fills the disk. Ended jobs' files go first.
type sparing struct {
	store     *Store
	from      io.Reader
	untilLook int
}

func (r *sparing) Read(p []byte) (int, error) {
	if r.untilLook <= 0 {
		r.untilLook = lookEveryBytes
		if r.store.freeBytes() < spareBytes {
			r.store.prune(0)
			if r.store.freeBytes() < spareBytes {
				return 0, errNoRoom
			}
		}
	}
	n, err := r.from.Read(p)
	r.untilLook -= n
	return n, err
}

// freeBytes has no bound where the file system does not say.
func freeBytes(dir string) int64 {
	var fs syscall.Statfs_t
	if err := syscall.Statfs(dir, &fs); err != nil || fs.Blocks == 0 {
		return math.MaxInt64
	}
	return int64(fs.Bavail * uint64(fs.Bsize))
}
