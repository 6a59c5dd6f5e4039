package jobs

import (
	"cmp"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The limits of the files of ended jobs, which are kept so that they can be printed again.
const (
	keptBytes = 1 << 30
	keptFiles = 5000
)

// pin keeps a file until unpin is called.
func (s *Store) pin(file string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pinned[file]++
}

func (s *Store) unpin(file string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pinned[file]--
	if s.pinned[file] <= 0 {
		delete(s.pinned, file)
	}
}

// prune keeps the files of queued jobs and of uploads, and those of the latest
// ended jobs as far as they fit in a number of bytes. It returns what those take.
func (s *Store) prune(budget int64) (endedBytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	needed, recency := s.filesInUse()
	var ended []fs.FileInfo
	entries, _ := os.ReadDir(s.dir) // what is missed goes next time
	for _, entry := range entries {
		name, _, isUnfinished := strings.Cut(entry.Name(), ".")
		switch {
		case s.pinned[name] > 0, needed[entry.Name()]:
		case isUnfinished:
			_ = os.Remove(filepath.Join(s.dir, entry.Name()))
		default:
			info, err := entry.Info()
			if err == nil {
				ended = append(ended, info)
			}
		}
	}
	slices.SortFunc(ended, func(a, b fs.FileInfo) int {
		return cmp.Or(cmp.Compare(recency[b.Name()], recency[a.Name()]), b.ModTime().Compare(a.ModTime()))
	})
	for i, file := range ended {
		if i < keptFiles && endedBytes+file.Size() <= budget {
			endedBytes += file.Size()
		} else {
			_ = os.Remove(filepath.Join(s.dir, file.Name()))
		}
	}
	return endedBytes
}

// filesInUse gives the files that the queue needs, and ranks those of the ended
// jobs that the books remember, the latest highest. A board's clock may be wrong, so this comes first.
func (s *Store) filesInUse() (needed map[string]bool, recency map[string]int) {
	view := s.cell.View()
	// Until the books are in the view, Files alone knows what is needed.
	needed = map[string]bool{}
	maps.Copy(needed, view.Files)
	recency = map[string]int{}
	for i, job := range view.Recent {
		delete(needed, job.File)
		recency[job.File] = max(recency[job.File], len(view.Recent)-i)
	}
	for _, job := range view.Jobs {
		needed[job.File] = true
	}
	return needed, recency
}
