package tuner

import (
	"fmt"
	"math"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

const (
	// leastJobs must start before the first training, and between two for drift.
	leastJobs = 10
	// Until this many jobs, the pool trains whenever their number has doubled.
	youngJobs = 4 * halfLifeJobs
	// driftDistance is more than chance puts between two estimates of one demand.
	driftDistance  = 0.1
	usableDrift    = 0.01
	failuresToTell = 3
	unknown        = -1
)

// tuning is where a pool stands in its training.
type tuning struct {
	wanted bool
	// tried is the problem that was last trained for, when triedAt jobs had started.
	tried   policy.Problem
	triedAt int
	// After a failure, training waits until retryAt jobs have started.
	failures, retryAt int
}

// due reports whether the pool has moved away from what it last trained for.
func (p *pool) due() bool {
	if p.triedAt == unknown {
		p.triedAt = p.jobs.count
	}
	switch {
	case p.jobs.count < p.retryAt:
		return false
	case p.tried.Reels == 0:
		return p.jobs.count >= leastJobs || len(p.cfg.Demand.Sizes()) > 0 || p.fileFault != nil
	case p.floor.Margin != p.tried.Floor.Margin || p.floor.ReserveG != p.tried.Floor.ReserveG || math.Abs(p.usableG/p.tried.ReelG-1) > usableDrift:
		return true
	case p.jobs.count < p.triedAt+leastJobs:
		return false
	case p.triedAt < youngJobs && p.jobs.count >= 2*p.triedAt, errorsDiffer(p.floor, p.tried.Floor):
		return true
	}
	now, err := p.problem()
	return err == nil && distance(now.Demand, p.tried.Demand) > driftDistance
}

// nextOrder returns the training that the pool wants, if any, and counts it as begun.
func (p *pool) nextOrder() (o order, ok bool) {
	if !p.wanted {
		return o, false
	}
	p.wanted = false
	problem, err := p.problem()
	if err != nil { // no job fits a new reel, which the cell tells whoever sends one
		return o, false
	}
	p.tried, p.triedAt = problem, p.jobs.count
	return order{
		Sizes: problem.Demand.Sizes(), ReelG: problem.ReelG, Reels: problem.Reels, Floor: problem.Floor,
		Budget: p.cfg.Budget, Seed: uint64(p.jobs.count), InUse: p.inUse.data,
	}, true
}

// conclude acts on the outcome of an order.
func (p *pool) conclude(o order, v verdict, err error) {
	p.news = true
	var candidate held
	if err == nil {
		candidate, err = decode(v.File)
	}
	if err != nil {
		p.fail(o, err)
		return
	}
	p.failures = 0
	p.alarm(trainingAlarm, "")
	if o.Floor.Margin != p.floor.Margin || o.Floor.ReserveG != p.floor.ReserveG {
		p.turnDown(candidate.id(), "The margin or the reserve changed while it was trained.")
		return
	}
	reason := fmt.Sprintf("Trained after %d jobs. In %d simulated jobs it wasted %.2f g a job, saving %s on best-fit", p.triedAt, v.Jobs, v.Waste.MeanG, grams(v.OverBestFit))
	if len(o.InUse) > 0 {
		reason += fmt.Sprintf(" and %s on the policy in use", grams(v.OverInUse))
	}
	if v.wins() {
		p.use(candidate, reason+".")
		p.store()
		return
	}
	p.turnDown(candidate.id(), reason+": no clear win.")
	if v.inUseLoses() {
		p.useRule(rules.BestFit{Floor: p.floor}, fmt.Sprintf("The policy in use no longer suits the jobs: in %d simulated ones it saved %s on best-fit.", v.Jobs, grams(v.InUseOverBestFit)))
	}
	if v.inUseLoses() || p.fileFault != nil {
		p.store()
	}
}

func grams(e policy.Estimate) string { return fmt.Sprintf("%.3f ± %.3f g", e.MeanG, e.ErrorG) }

// fail tries again after 1, 2, 4 and so on up to 64 more jobs.
func (p *pool) fail(o order, err error) {
	p.tried, p.retryAt = policy.Problem{}, p.jobs.count+1<<min(p.failures, 6)
	p.failures++
	p.turnDown(fmt.Sprintf("unfinished-%d", o.Seed), fmt.Sprintf("Training failed: %v.", err))
	if p.failures >= failuresToTell {
		p.alarm(trainingAlarm, fmt.Sprintf("Pool %s keeps its policy, since training fails again and again: %v. "+
			"Free some memory on the board, or install a policy that was trained elsewhere.", p.cfg.Name, err))
	}
}

func (p *pool) turnDown(id, reason string) {
	p.post("policy-kept:"+p.cfg.Name, cell.PolicyRejection{Pool: p.cfg.Name, Policy: "value", ID: id, Reason: reason})
}

// store replaces the pool's file, which also mends a faulty one.
func (p *pool) store() {
	p.fileFault = nil
	text := ""
	if err := p.keep(); err != nil {
		text = fmt.Sprintf("The policy of pool %s is in use but will not outlast a restart (%v): make room on the disk.", p.cfg.Name, err)
	}
	p.alarm(fileAlarm, text)
}
