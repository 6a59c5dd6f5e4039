package tuner

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/policy/plan"
)

const (
	// leastJobs must start before the first training, and between two for drift.
	leastJobs = 10
	// Until this many jobs, the pool trains whenever their number has doubled.
	youngJobs      = 4 * halfLifeJobs
	failuresToTell = 3
)

// trainingState is where a pool stands in its training.
type trainingState struct {
	wanted bool
	// After a failure, training waits until retryAt jobs have started.
	failures, retryAt int
	// fileIsFaulty is set while an alarm stands about the stored training.
	fileIsFaulty bool
}

// wantsTraining leaves out a pool with no choice of reels, and one whose jobs use up every remnant.
func (p *autoPool) wantsTraining() bool {
	e := p.equipment
	canGain := e.OpenReels > 1 && e.Printers > 0 && !e.Midway && p.shares[0] >= leastTrainShare
	return p.wanted && p.learns() && p.basis != nil && canGain && p.past().Jobs.Count >= p.retryAt
}

func (p *autoPool) beginTraining() trainRequest {
	p.wanted = false
	jobs := p.past().Jobs.Count
	now, err := p.scenario()
	if err == nil { // the pool may have waited long for its turn
		p.basis, p.basisAt = now, jobs
	}
	request := trainRequest{Pool: p.name, Scenario: p.basis, Jobs: jobs, Budget: p.settings.budget}
	if inUse := p.worth(); inUse != nil {
		request.InUse, _ = inUse.MarshalBinary() // it was solved or decoded here, so it has an encoding
	}
	return request
}

// conclude acts on the outcome of a request.
func (p *autoPool) conclude(request trainRequest, result trainResult, err error) {
	candidate := &training{Scenario: request.Scenario, Jobs: request.Jobs, Worth: result.Worth}
	if err == nil {
		candidate.worth, err = plan.DecodeWorth(result.Worth)
	}
	if err != nil {
		p.fail(request, err)
		return
	}
	p.failures = 0
	p.alarm(trainingAlarm, "")
	if !sameReels(request.Scenario.Shop, p.shop()) {
		p.reject(candidate.id(), "The pool's reels, margin or reserve changed while the planner was trained.")
		return
	}
	figures := fmt.Sprintf("Trained after %d jobs. In %d simulated jobs, waste and reel changes cost %.2f g a job, a saving of %.2f ± %.2f g",
		request.Jobs, result.Jobs, result.CostG, result.SavingG.Mean, result.SavingG.Error)
	if !result.wins() {
		p.reject(candidate.id(), figures+": no clear gain.")
		if p.fileIsFaulty {
			p.storeTraining()
		}
		return
	}
	candidate.Reason = figures + "."
	p.trained, p.table = candidate, nil
	p.reportPolicy()
	p.storeTraining()
}

// fail tries again after 1, 2, 4 and so on up to 64 more jobs.
func (p *autoPool) fail(request trainRequest, err error) {
	p.wanted = true
	p.retryAt = p.past().Jobs.Count + 1<<min(p.failures, 6)
	p.failures++
	p.reject(fmt.Sprintf("unfinished-%d", request.Jobs), fmt.Sprintf("Training failed: %v.", err))
	if p.failures >= failuresToTell {
		p.alarm(trainingAlarm, fmt.Sprintf("Pool %s is planned as before, since training fails again and again: %v. "+
			"Free some memory on the board, or install a policy that was trained elsewhere.", p.name, err))
	}
}

func (p *autoPool) reject(id, reason string) {
	p.post("policy-kept:"+p.name, cell.PolicyRejection{Pool: p.name, Policy: config.PolicyAuto, ID: id, Reason: reason})
}
