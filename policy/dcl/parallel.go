package dcl

import (
	"sync"
	"sync/atomic"
)

// inParallel does tasks 0 to n-1 on up to that many workers, of which the caller is
// one. It waits for the tasks and not for the workers, so a core that is busy
// elsewhere delays nothing.
func inParallel(workers, n int, do func(worker, task int)) {
	var next atomic.Int64
	var left sync.WaitGroup
	left.Add(n)
	work := func(worker int) {
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			do(worker, task)
			left.Done()
		}
	}
	for worker := 1; worker < min(workers, n); worker++ {
		go work(worker)
	}
	work(0)
	left.Wait()
}
