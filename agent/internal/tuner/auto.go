package tuner

import (
	"fmt"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
)

// A pool needs these shares of the cell's jobs to be trained, to keep what was
// trained, and to have a table. They bound the work and memory of many pools.
const leastTrainShare, leastKeepShare, leastTableShare = 0.05, 0.025, 0.01

// shareStep is the relative change in a pool's share that the cell is told of.
const shareStep = 0.25

// settings are what the config says of a pool.
type settings struct {
	dir         string
	queue       layout.Queue
	floor       policy.Floor
	spoolErrorG float64
	longestWait time.Duration
	demand      policy.Demand // empty if none is given
	// budget is zero for a pool that keeps to its demand, and learns nothing.
	budget time.Duration
}

// settingsOf gives a pool that people have added those of the config's first, as the cell does.
func settingsOf(cfg *config.Config, name string) settings {
	const usualSpoolErrorG = 25
	l := cfg.Layout()
	s := settings{dir: cfg.Dir, queue: *l.Queue, spoolErrorG: usualSpoolErrorG, budget: config.DefaultBudget}
	s.floor, _ = policy.FloorNamed("good") // it is built in
	configured := cfg.Pool(name)
	switch {
	case configured != nil:
		s.demand, s.spoolErrorG = configured.Demand, configured.SpoolErrorG
	case len(cfg.Pools) > 0:
		configured = &cfg.Pools[0]
	default:
		return s
	}
	s.floor, s.budget = configured.Floor, configured.Budget
	s.longestWait = l.Pool(configured.Name).LongestWait
	return s
}

// autoPool is a pool whose reels the planner chooses.
type autoPool struct {
	reporter
	cfg      *config.Config
	settings settings
	history  *history

	// What the last review found. The first share is the pool's own.
	equipment    equipment
	cellPrinters int
	shares       []float64
	changes      int
	reviewed     bool

	// floor has the errors, margin and reserve that are in force.
	floor policy.Floor
	// basis is what the pool was last tuned for, when basisAt of its jobs had started.
	basis   *scenario
	basisAt int
	// The planner goes by what was trained, or else by the table, or else by the queue alone.
	trained *training
	table   *plan.Worth
	// floorReason says why the margin or the reserve has last changed.
	floorReason string

	trainingState
}

func newAutoPool(cfg *config.Config, h *history, r reporter) *autoPool {
	p := &autoPool{reporter: r, cfg: cfg, settings: settingsOf(cfg, r.name), history: h}
	past := p.past()
	if past.Raised == nil {
		past.Raised = firstReleaseMargin(p.settings.dir, p.name)
	}
	p.floor = p.settings.floor
	p.floor.Margin = max(p.floor.Margin, past.Raised.Margin)
	p.floor.ReserveG = max(p.floor.ReserveG, past.Raised.ReserveG)
	p.openTraining()
	return p
}

func (p *autoPool) past() *poolHistory { return p.history.pool(p.name) }

func (p *autoPool) learns() bool { return p.settings.budget > 0 }

// review brings the pool up to date with its history and its equipment.
func (p *autoPool) review(state *api.State, pool *api.Pool) {
	if p.reviewed && !p.learns() {
		return
	}
	now := equipmentOf(p.cfg, state, pool)
	shareMoved := !p.reviewed || math.Abs(p.history.share(p.name, len(state.Pools))/p.shares[0]-1) > shareStep
	if !shareMoved && now == p.equipment && p.changes == p.past().changes {
		return
	}
	p.equipment, p.changes = now, p.past().changes
	p.cellPrinters = len(state.Printers)
	if shareMoved {
		p.shares = rivalShares(p.history, state, p.name)
	}
	if p.fileIsFaulty && p.shares[0] < leastTrainShare { // no training will come to replace the file
		p.storeTraining()
	}
	floorChanged := p.learns() && p.reviewFloor()
	retuned := p.reviewBasis()
	if shareMoved || floorChanged || retuned {
		p.reportPolicy()
	}
	p.reviewed = true
}

// reviewFloor reports whether the margin or the reserve has changed.
func (p *autoPool) reviewFloor() bool {
	old, past, configured := p.floor, p.past(), p.settings.floor
	p.floor = past.Checks.floor(configured, old)
	if p.floor.Margin == old.Margin && p.floor.ReserveG == old.ReserveG {
		return false
	}
	past.Raised = &raised{}
	if p.floor.Margin > configured.Margin {
		past.Raised.Margin = p.floor.Margin
	}
	if p.floor.ReserveG > configured.ReserveG {
		past.Raised.ReserveG = p.floor.ReserveG
	}
	p.history.saveNow = true
	keeps := "keeps " + allowances(p.floor)
	if p.equipment.RunoutRisk > 0 {
		keeps = "allows for that on reels that it has yet to weigh after a print"
	}
	e := past.Checks.fit(configured)
	p.floorReason = fmt.Sprintf(" Over %d weighed prints, use was %+.1f%% ± %.1f%% against the prediction and readings erred by %.1f g, so the pool %s.",
		len(past.Checks), 100*e.bias, 100*e.useSD, e.readSDG, keeps)
	return true
}

func allowances(f policy.Floor) string {
	return fmt.Sprintf("a margin of %.3g%% and a reserve of %.4g g", 100*f.Margin, f.ReserveG)
}

// reviewBasis solves the table anew and asks for training, once the pool has
// moved away from what it was tuned for. It reports whether the planner must be told.
func (p *autoPool) reviewBasis() (changed bool) {
	hasDemand := len(p.settings.demand.Sizes()) > 0 || p.learns() && p.past().Jobs.Count >= leastJobs
	if p.trained != nil && (p.shares[0] < leastKeepShare || !sameReels(p.trained.Scenario.Shop, p.shop())) {
		p.trained, p.basis = nil, nil
		p.storeTraining()
		changed = true
	}
	if p.trained == nil && (!hasDemand || p.shares[0] < leastTableShare) {
		changed = changed || p.table != nil
		p.table, p.basis = nil, nil
		return changed
	}
	next := p.nextBasis()
	if next == nil {
		return changed
	}
	p.basis, p.basisAt = next, p.past().Jobs.Count
	p.wanted = true
	if p.trained != nil {
		return changed
	}
	p.table, _ = next.table() // without one, the planner goes by the queue
	return true
}

// nextBasis is the pool's scenario if it is time for a new one, and else nil.
func (p *autoPool) nextBasis() *scenario {
	jobs := p.past().Jobs.Count
	outdated := p.basis == nil || !sameShop(p.basis.Shop, p.shop())
	if !outdated && jobs < p.basisAt+leastJobs {
		return nil
	}
	now, err := p.scenario()
	if err != nil { // no job fits a new reel, which the cell tells whoever sends one
		return nil
	}
	doubled := p.basisAt < youngJobs && jobs >= 2*p.basisAt
	if outdated || doubled || now.driftedFrom(p.basis) {
		return now
	}
	return nil
}

// worth is what the planner goes by, or nil.
func (p *autoPool) worth() *plan.Worth {
	if p.trained != nil {
		return p.trained.worth
	}
	return p.table
}

// reportPolicy tells the cell. The ID stays the same for a fresher table, so that the ledger does not record each.
func (p *autoPool) reportPolicy() {
	kind, reason := "queue", "The planner goes by the jobs in the queue, until this filament has had more of them."
	switch {
	case p.trained != nil:
		kind, reason = p.trained.id(), p.trained.Reason
	case p.table != nil:
		kind, reason = "table", "The planner goes by the weights of this filament's jobs. No training has done better yet."
	}
	report := cell.PolicyReport{
		Worth: p.worth(), Reason: reason + p.floorReason, Margin: p.floor.Margin, ReserveG: p.floor.ReserveG,
		ID: fmt.Sprintf("auto-%s-%.4g-%.4g", kind, p.floor.Margin, p.floor.ReserveG),
	}
	if p.learns() && p.history.Jobs >= leastJobs {
		report.Share = p.shares[0]
	}
	p.report(report)
}

// close lets go of a pool that the cell no longer has.
func (p *autoPool) close() {
	p.report(cell.PolicyReport{})
	p.alarm(trainingAlarm, "")
	p.alarm(fileAlarm, "")
	// A view without the pool may only be that of a disk fault, but a removal has also ended its history.
	if p.past().Jobs.Count == 0 {
		delete(p.history.Pools, p.name)
		p.trained = nil
		p.storeTraining()
	}
}
