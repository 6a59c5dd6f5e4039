package history

import (
	"fmt"
	"io"
	"os"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

func isDatabase(path string) bool {
	const magic = "SQLite format 3\x00"
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == magic
}

// fromLedger counts finished jobs only, since a failed one is usually printed again.
func fromLedger(path string) (History, error) {
	l, err := ledger.OpenReadOnly(path)
	if err != nil {
		return History{}, err
	}
	defer l.Close()
	jobs, setups := map[string][]Job{}, map[string]api.PoolSetup{}
	err = l.Each(1, func(e *api.Event) {
		if e.Type == api.PoolConfigured && e.Setup != nil {
			setups[e.Pool] = *e.Setup
		}
		for _, use := range e.Uses {
			if e.Type == api.JobFinished && use.Grams > 0 {
				jobs[use.Pool] = append(jobs[use.Pool], Job{Name: fmt.Sprintf("job %d", e.Job), Grams: use.Grams})
			}
		}
	})
	if err == nil && len(jobs) == 0 {
		err = fmt.Errorf("the ledger in %s has no finished jobs yet: use a CSV or a folder of sliced files", path)
	}
	return History{Pools: sortedPools(jobs, setups)}, err
}
