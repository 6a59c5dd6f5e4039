// Package tuner gives each pool its policy. For policy = "auto" it learns the
// pool's demand and floor from the ledger, trains in a child process when they
// drift, and puts the result to use only if it wins a paired simulation.
package tuner

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const lookAtFilesEvery = 2 * time.Second

type tuner struct {
	pools  []*pool // in the order of the config and of the state
	events *ledger.Ledger
	loop   *loop.Loop
	seq    uint64 // the last event observed
	faulty bool   // the ledger could not be read

	// Pools take turns at the one trainer.
	turn     int
	training bool
	outcomes chan func()
	trainer  sync.WaitGroup
}

// Run looks after the pools' policies. When it returns, no trainer is left running.
func Run(ctx context.Context, cfg *config.Config, events *ledger.Ledger, l *loop.Loop) {
	t := &tuner{events: events, loop: l, outcomes: make(chan func(), 1)}
	defer t.trainer.Wait()
	for i, state := range l.View().Pools[:len(cfg.Pools)] {
		t.pools = append(t.pools, newPool(&cfg.Pools[i], cfg.Dir, state, l.Post))
	}
	ticker := time.NewTicker(lookAtFilesEvery)
	defer ticker.Stop()
	for {
		view := l.View()
		if t.catchUp(view.Seq); ctx.Err() != nil {
			return
		}
		for i, p := range t.pools {
			p.review(view.Pools[i])
		}
		t.startTraining(ctx)
		select {
		case <-ctx.Done():
			return
		case <-view.Stale:
		case conclude := <-t.outcomes:
			t.training = false
			conclude()
		case <-ticker.C:
			for _, p := range t.pools {
				p.watchFile()
			}
		}
	}
}

// catchUp shows the pools every new event. It goes on from where it failed, if it does.
func (t *tuner) catchUp(last uint64) {
	if t.seq >= last {
		return
	}
	err := t.events.Each(t.seq+1, func(e *api.Event) {
		t.seq = e.Seq
		for _, p := range t.pools {
			p.observe(e)
		}
	})
	if faulty := err != nil; faulty != t.faulty {
		alarm := cell.Condition{Key: "tuner"}
		if t.faulty = faulty; faulty {
			alarm.Text = fmt.Sprintf("The cell has stopped learning from its jobs: %v.", err)
		}
		t.loop.Post("alarm:tuner", alarm)
	}
}

func (t *tuner) startTraining(ctx context.Context) {
	for range t.pools {
		if t.training {
			return
		}
		p := t.pools[t.turn%len(t.pools)]
		t.turn++
		if o, ok := p.nextOrder(); ok {
			t.training = true
			t.trainer.Go(func() {
				if v, err := train(ctx, o); ctx.Err() == nil {
					t.outcomes <- func() { p.conclude(o, v, err) }
				}
			})
		}
	}
}
