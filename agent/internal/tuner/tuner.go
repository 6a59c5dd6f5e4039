// Package tuner tells the cell how each pool chooses its reels. A pool that names
// a policy gets that one. For policy = "auto" the planner chooses, and the tuner
// learns the pool's jobs and errors from the ledger, trains the planner for them
// in a child process, and uses the result only if it wins a paired simulation.
package tuner

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
)

// tuner keeps a policy for each of a cell's pools. One goroutine calls it.
type tuner struct {
	cfg     *config.Config
	history *history
	post    func(key string, input cell.Input)

	named map[string]*namedPool
	auto  map[string]*autoPool
	// reviewedSeq is that of the last state reviewed. What a review reads changes only with an event.
	reviewedSeq uint64
	// lastTrained is the pool that had the one trainer last, since they take turns.
	lastTrained string
}

// newTuner reports at once the named policies that need no history, since reading the ledger can take a while.
func newTuner(cfg *config.Config, h *history, state *api.State, post func(string, cell.Input)) *tuner {
	t := &tuner{cfg: cfg, history: h, post: post, named: map[string]*namedPool{}, auto: map[string]*autoPool{}}
	for i := range state.Pools {
		pool := &state.Pools[i]
		configured := cfg.Pool(pool.Name)
		if configured != nil && configured.Policy != config.PolicyAuto {
			t.named[pool.Name] = newNamedPool(configured, pool, reporter{pool.Name, post})
		}
	}
	return t
}

// observe takes in the ledger's next event.
func (t *tuner) observe(e *api.Event) {
	t.history.observe(e)
	if e.Type == api.PoolRenamed {
		moveTraining(t.cfg.Dir, e.From, e.Pool)
	}
}

// review acts on all that has been observed, short of training.
func (t *tuner) review(state *api.State) {
	if state.Seq == t.reviewedSeq && state.Seq > 0 {
		return
	}
	t.reviewedSeq = state.Seq
	for i := range state.Pools {
		pool := &state.Pools[i]
		named := t.named[pool.Name]
		if named != nil {
			named.review(pool, t.history.pool(pool.Name))
			continue
		}
		if t.auto[pool.Name] == nil {
			t.auto[pool.Name] = newAutoPool(t.cfg, t.history, reporter{pool.Name, t.post})
		}
		t.auto[pool.Name].review(state, pool)
	}
	if len(t.auto)+len(t.named) > len(state.Pools) {
		t.dropRemovedPools(state)
	}
}

func (t *tuner) dropRemovedPools(state *api.State) {
	for name, p := range t.auto {
		exists := slices.ContainsFunc(state.Pools, func(pool api.Pool) bool { return pool.Name == name })
		if !exists {
			p.close()
			delete(t.auto, name)
		}
	}
}

// watchFiles takes up the installed policy files that have changed.
func (t *tuner) watchFiles() {
	for name, p := range t.named {
		p.watchFile(t.history.pool(name))
	}
}

// nextRequest returns the training whose turn it is, if any pool wants one, and counts it as begun.
func (t *tuner) nextRequest() (trainRequest, bool) {
	next := ""
	for name := range t.auto {
		if t.auto[name].wantsTraining() && (next == "" || t.comesBefore(name, next)) {
			next = name
		}
	}
	if next == "" {
		return trainRequest{}, false
	}
	t.lastTrained = next
	return t.auto[next].beginTraining(), true
}

// comesBefore orders pools by name, starting after the one that was trained last.
func (t *tuner) comesBefore(a, b string) bool {
	aIsLater, bIsLater := a > t.lastTrained, b > t.lastTrained
	if aIsLater != bIsLater {
		return aIsLater
	}
	return a < b
}

// conclude acts on the outcome of a request, unless its pool has gone since.
func (t *tuner) conclude(request trainRequest, result trainResult, err error) {
	p := t.auto[request.Pool]
	if p != nil {
		p.conclude(request, result, err)
	}
}

// reporter tells the cell about one pool.
type reporter struct {
	name string
	post func(key string, input cell.Input)
}

// The starts of the alarms' keys.
const (
	fileAlarm     = "policy:"
	indexAlarm    = "index:"
	trainingAlarm = "training:"
)

func (r reporter) report(report cell.PolicyReport) {
	report.Pool = r.name
	r.post("policy:"+r.name, report)
}

// alarm raises an alarm or, with no text, ends it.
func (r reporter) alarm(kind, text string) {
	r.post("alarm:"+kind+r.name, cell.Condition{Key: kind + r.name, Text: text})
}
