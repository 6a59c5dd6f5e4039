package tuner

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/rules"
)

// pool decides which policy one pool uses. One goroutine calls it.
type pool struct {
	cfg  *config.Pool
	dir  string
	post func(key string, input cell.Input)

	usableG float64
	slots   int
	jobs    jobLog
	checks  checkLog
	floor   policy.Floor // in force

	begun     bool // a policy has been reported
	news      bool // something has changed since the last review
	inUse     held // empty for a rule
	fileStamp string
	// fileFault says why the index stands in for the pool's file.
	fileFault error
	tuning
}

// newPool puts a good policy file to use at once, since reading the ledger can take a while.
func newPool(cfg *config.Pool, dir string, state api.Pool, post func(string, cell.Input)) *pool {
	p := &pool{cfg: cfg, dir: dir, post: post, usableG: state.UsableG, slots: state.Slots, floor: cfg.Floor, news: true}
	switch cfg.Policy {
	case config.PolicyBestFit:
		p.useRule(rules.BestFit{Floor: p.floor}, "The config names it.")
	case config.PolicyFirstFit:
		p.useRule(rules.FirstFit{Floor: p.floor}, "The config names it.")
	case config.PolicyIndex:
		if len(cfg.Demand.Sizes()) > 0 {
			p.useIndex("The config names it.")
		}
	default:
		p.open()
	}
	return p
}

func (p *pool) observe(e *api.Event) {
	if e.Type == api.ReelWeighed && e.Pool == p.cfg.Name && e.Check != nil {
		p.checks.add(*e.Check)
		p.news = true
	}
	for _, use := range e.Uses {
		if e.Type == api.JobStarted && use.Pool == p.cfg.Name && use.Grams > 0 {
			p.jobs.add(use.Grams)
			p.news = true
		}
	}
}

// review acts on all that has been observed, short of training.
func (p *pool) review(state api.Pool) {
	if !p.news && state.UsableG == p.usableG {
		return
	}
	p.news, p.usableG = false, state.UsableG
	switch p.cfg.Policy {
	case config.PolicyAuto:
		p.reviewFloor()
		p.wanted = p.slots > 1 && p.due()
	case config.PolicyIndex:
		if !p.begun || len(p.cfg.Demand.Sizes()) == 0 && p.due() {
			p.useIndex(fmt.Sprintf("The config names it. Its demand is learned from %d jobs.", p.jobs.count))
		}
	}
	switch {
	case p.begun:
	case p.fileFault != nil:
		p.fallBack()
	default:
		p.useRule(rules.BestFit{Floor: p.floor}, "No trained policy has beaten it yet.")
	}
}

// watchFile takes up an installed policy file that has changed.
func (p *pool) watchFile() {
	if p.cfg.Policy != config.PolicyFile || p.stamp() == p.fileStamp {
		return
	}
	if p.open(); p.fileFault != nil {
		p.fallBack()
	}
}

func (p *pool) open() {
	p.fileStamp = p.stamp()
	h, err := p.load()
	if p.cfg.Policy == config.PolicyAuto && err != nil && (errors.Is(err, fs.ErrNotExist) || p.slots < 2) {
		return
	}
	if p.fileFault = err; err != nil {
		p.floor = p.cfg.Floor
		return
	}
	p.floor.Margin, p.floor.ReserveG = h.Problem.Floor.Margin, h.Problem.Floor.ReserveG
	p.tried, p.triedAt = h.Problem, unknown
	reason := "The cell had it in use before it last started."
	if p.cfg.Policy == config.PolicyFile {
		reason = "It is installed as " + filepath.Base(p.path()) + "."
	}
	p.use(h, reason)
	p.alarm(fileAlarm, "")
}

func (p *pool) fallBack() {
	p.useIndex(fmt.Sprintf("It stands in for %s, which is of no use.", filepath.Base(p.path())))
	text := fmt.Sprintf("Pool %s has fallen back to index, since %s is of no use: %v.", p.cfg.Name, p.path(), p.fileFault)
	if p.cfg.Policy == config.PolicyAuto {
		text += " The cell will train a new policy by itself."
	}
	p.alarm(fileAlarm, text)
}

// reviewFloor drops a policy that was made for another margin or reserve: it
// would choose reels that the guard then finds too short.
func (p *pool) reviewFloor() {
	old := p.floor
	if p.floor = p.checks.floor(p.cfg.Floor, old); p.floor.Margin == old.Margin && p.floor.ReserveG == old.ReserveG {
		return
	}
	e := p.checks.fit(p.cfg.Floor)
	p.useRule(rules.BestFit{Floor: p.floor}, fmt.Sprintf(
		"Over %d weighed prints, use was %+.1f%% ± %.1f%% against the prediction and readings erred by %.1f g, so the pool now keeps %s.",
		len(p.checks), 100*e.bias, 100*e.useSD, e.readSDG, allowances(p.floor)))
	p.store()
}

func allowances(f policy.Floor) string {
	return fmt.Sprintf("a margin of %.3g%% and a reserve of %.4g g", 100*f.Margin, f.ReserveG)
}

// problem is the pool as it is now known.
func (p *pool) problem() (policy.Problem, error) {
	demand, err := p.jobs.demand(p.cfg.Demand, p.usableG, p.floor)
	return policy.Problem{Demand: demand, ReelG: p.usableG, Reels: min(max(p.slots, 1), policy.MaxReels), Floor: p.floor}, err
}

func (p *pool) useIndex(reason string) {
	h, err := p.solveIndex()
	if err != nil {
		p.useRule(rules.BestFit{Floor: p.floor}, fmt.Sprintf("The index cannot be solved: %v.", err))
		p.alarm(indexAlarm, fmt.Sprintf("Pool %s uses best-fit, since its index cannot be solved: %v.", p.cfg.Name, err))
		return
	}
	p.use(h, reason)
	p.alarm(indexAlarm, "")
}

func (p *pool) solveIndex() (h held, err error) {
	problem, err := p.problem()
	if err != nil {
		return h, err
	}
	if p.cfg.Policy == config.PolicyIndex {
		p.tried, p.triedAt = problem, p.jobs.count
	}
	if h.File, err = catalog.Train(context.Background(), "index", problem, policy.Training{}); err == nil {
		h.data, err = catalog.Encode(h.File)
	}
	return h, err
}

func (p *pool) use(h held, reason string) {
	p.inUse = h
	p.report(h.Policy, h.id(), reason)
}

func (p *pool) useRule(rule policy.Policy, reason string) {
	p.inUse = held{}
	p.report(rule, fmt.Sprintf("%s-%.4g-%.4g", rule.Name(), p.floor.Margin, p.floor.ReserveG), reason)
}

func (p *pool) report(chosen policy.Policy, id, reason string) {
	p.begun = true
	p.post("policy:"+p.cfg.Name, cell.PolicyReport{
		Pool: p.cfg.Name, Policy: chosen, ID: id, Reason: reason, Margin: p.floor.Margin, ReserveG: p.floor.ReserveG,
	})
}

// The starts of the alarms' keys.
const (
	fileAlarm     = "policy:"
	indexAlarm    = "index:"
	trainingAlarm = "training:"
)

func (p *pool) alarm(kind, text string) {
	p.post("alarm:"+kind+p.cfg.Name, cell.Condition{Key: kind + p.cfg.Name, Text: text})
}
