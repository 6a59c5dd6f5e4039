package tuner

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/rules"
)

const namedInConfig = "The config names it."

// namedPool is a pool whose config names a policy, or a file that holds one.
type namedPool struct {
	reporter
	cfg       *config.Pool
	usableG   float64
	openReels int

	stamp string // of its file
	// fileFault says why the index policy stands in for its file.
	fileFault error

	// solved is what the index policy was last solved for, when solvedAt jobs had started.
	solved   policy.Problem
	solvedAt int
	// reviewed is set once the pool has seen its history, and changes is that history's count.
	reviewed bool
	changes  int
}

func newNamedPool(cfg *config.Pool, state *api.Pool, r reporter) *namedPool {
	p := &namedPool{reporter: r, cfg: cfg, usableG: state.UsableG, openReels: state.OpenReels}
	switch cfg.Policy {
	case config.PolicyBestFit:
		p.useRule(rules.BestFit{Floor: cfg.Floor}, namedInConfig)
	case config.PolicyFirstFit:
		p.useRule(rules.FirstFit{Floor: cfg.Floor}, namedInConfig)
	case config.PolicyFile:
		p.openFile()
	case config.PolicyIndex:
		if !p.learnsDemand() {
			p.useIndex(&poolHistory{}, namedInConfig)
		}
	}
	return p
}

func (p *namedPool) learnsDemand() bool {
	return p.cfg.Policy == config.PolicyIndex && len(p.cfg.Demand.Sizes()) == 0
}

// review solves the index policy anew where it follows the pool's jobs.
func (p *namedPool) review(state *api.Pool, past *poolHistory) {
	if p.reviewed && p.changes == past.changes && p.usableG == state.UsableG && p.openReels == state.OpenReels {
		return
	}
	first := !p.reviewed
	p.reviewed, p.changes = true, past.changes
	p.usableG, p.openReels = state.UsableG, state.OpenReels
	switch {
	case first && p.fileFault != nil:
		p.fallBack(past)
	case p.learnsDemand() && (first || p.demandHasMoved(past)):
		p.useIndex(past, fmt.Sprintf("%s It has learned the weights of %d jobs.", namedInConfig, past.Jobs.Count))
	}
}

func (p *namedPool) demandHasMoved(past *poolHistory) bool {
	jobs := past.Jobs.Count
	switch {
	case math.Abs(p.usableG-p.solved.ReelG) > driftReelShare*p.usableG:
		return true
	case jobs < p.solvedAt+leastJobs:
		return false
	case p.solvedAt < youngJobs && jobs >= 2*p.solvedAt:
		return true
	}
	now, err := p.problem(past)
	return err == nil && distance(now.Demand.Sizes(), p.solved.Demand.Sizes()) > driftDistance
}

// watchFile takes up an installed policy file that has changed.
func (p *namedPool) watchFile(past *poolHistory) {
	if p.cfg.Policy != config.PolicyFile || fileStamp(p.cfg.PolicyFile) == p.stamp {
		return
	}
	p.openFile()
	if p.fileFault != nil {
		p.fallBack(past)
	}
}

func (p *namedPool) openFile() {
	p.stamp = fileStamp(p.cfg.PolicyFile)
	file, err := readPolicy(p.cfg.PolicyFile)
	if err == nil {
		err = p.checkSuits(file)
	}
	p.fileFault = err
	if err == nil {
		p.useFile(file, "It is installed as "+filepath.Base(p.cfg.PolicyFile)+".")
		p.alarm(fileAlarm, "")
	}
}

func (p *namedPool) fallBack(past *poolHistory) {
	p.useIndex(past, fmt.Sprintf("It stands in for %s, which is of no use.", filepath.Base(p.cfg.PolicyFile)))
	p.alarm(fileAlarm, fmt.Sprintf("Pool %s chooses its reels by a built-in rule, since %s is of no use: %v.", p.name, p.cfg.PolicyFile, p.fileFault))
}

// problem is the pool as it is now known.
func (p *namedPool) problem(past *poolHistory) (policy.Problem, error) {
	fits := func(jobG float64) bool { return p.cfg.Floor.Fits(p.usableG, jobG) }
	demand, err := past.Jobs.demand(p.cfg.Demand, p.usableG, fits)
	return policy.Problem{Demand: demand, ReelG: p.usableG, Reels: min(max(p.openReels, 1), policy.MaxReels), Floor: p.cfg.Floor}, err
}

func (p *namedPool) useIndex(past *poolHistory, reason string) {
	file, err := p.solveIndex(past)
	if err != nil {
		p.useRule(rules.BestFit{Floor: p.cfg.Floor}, fmt.Sprintf("The pool's own rule cannot be worked out: %v.", err))
		p.alarm(indexAlarm, fmt.Sprintf("Pool %s takes the lightest reel that fits, since its own rule cannot be worked out: %v.", p.name, err))
		return
	}
	p.useFile(file, reason)
	p.alarm(indexAlarm, "")
}

func (p *namedPool) solveIndex(past *poolHistory) (policyFile, error) {
	problem, err := p.problem(past)
	p.solved, p.solvedAt = problem, past.Jobs.Count
	if err != nil {
		return policyFile{}, err
	}
	file, err := catalog.Train(context.Background(), config.PolicyIndex, problem, policy.Training{})
	if err != nil {
		return policyFile{}, err
	}
	data, err := catalog.Encode(file)
	return newPolicyFile(file, data), err
}

// useFile also gives the cell the margin and reserve that the policy counts on.
func (p *namedPool) useFile(file policyFile, reason string) {
	floor := file.Problem.Floor
	p.report(cell.PolicyReport{Policy: file.Policy, ID: file.id, Reason: reason, Margin: floor.Margin, ReserveG: floor.ReserveG})
}

func (p *namedPool) useRule(rule policy.Policy, reason string) {
	floor := p.cfg.Floor
	id := fmt.Sprintf("%s-%.4g-%.4g", rule.Name(), floor.Margin, floor.ReserveG)
	p.report(cell.PolicyReport{Policy: rule, ID: id, Reason: reason, Margin: floor.Margin, ReserveG: floor.ReserveG})
}
