// Package tuner gives each pool its policy.
package tuner

import (
	"context"
	"fmt"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/ledger"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/rules"
)

// Run solves the policies that the config names. Until then pools use best-fit.
func Run(_ context.Context, cfg *config.Config, _ *ledger.Ledger, l *loop.Loop) {
	for i, state := range l.View().Pools {
		pool := &cfg.Pools[i]
		p, err := solve(pool, policy.Problem{ReelG: state.UsableG, Reels: state.Slots, Floor: pool.Floor})
		if err != nil {
			l.Post("policy-fault:"+pool.Name, cell.Condition{Key: "policy:" + pool.Name, Text: fmt.Sprintf("Pool %s uses best-fit: %v.", pool.Name, err)})
			continue
		}
		l.Post("policy:"+pool.Name, cell.PolicyReport{Pool: pool.Name, Policy: p, ID: p.Name() + pool.Demand, Reason: "The config names it."})
	}
}

func solve(pool *config.Pool, problem policy.Problem) (p policy.Policy, err error) {
	if pool.Policy == "best-fit" {
		return rules.BestFit{Floor: pool.Floor}, nil
	}
	if problem.Demand, err = policy.PaperCase(int(pool.Demand[len("case")] - '0')); err != nil {
		return nil, err
	}
	return index.Solve(problem)
}
