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
)

const lookAtFilesEvery = 2 * time.Second

// Ledger is the cell's events, and the place for the tuner's snapshot of them.
type Ledger interface {
	Each(from uint64, visit func(*api.Event)) error
	NamedSnapshot(name string, version int) (data []byte, seq uint64, err error)
	SaveNamedSnapshot(name string, version int, data []byte, seq uint64) error
}

// Cell takes the tuner's reports. A *loop.Loop is one.
type Cell interface {
	View() *loop.View
	Post(key string, input cell.Input)
}

// Run looks after the pools' policies. When it returns, no trainer is left running.
func Run(ctx context.Context, cfg *config.Config, events Ledger, c Cell) {
	first := c.View()
	reader := openReader(events, first.Seq)
	t := newTuner(cfg, reader.history, &first.State, c.Post)

	var trainer sync.WaitGroup
	defer trainer.Wait()
	outcomes := make(chan func(), 1)
	training := false
	ticker := time.NewTicker(lookAtFilesEvery)
	defer ticker.Stop()
	for {
		view := c.View()
		changed, err := reader.catchUp(view.Seq, t.observe)
		if changed {
			c.Post("alarm:tuner", readAlarm(err))
		}
		if ctx.Err() != nil {
			return
		}
		// Without its history, a pool would give up a margin that it has learned.
		if err == nil {
			t.review(&view.State)
			reader.saveIfDue()
		}
		if !training {
			training = startTraining(ctx, t, &trainer, outcomes)
		}
		select {
		case <-ctx.Done():
			return
		case <-view.Stale:
		case conclude := <-outcomes:
			training = false
			conclude()
		case <-ticker.C:
			t.watchFiles()
		}
	}
}

func readAlarm(err error) cell.Condition {
	alarm := cell.Condition{Key: "tuner"}
	if err != nil {
		alarm.Text = fmt.Sprintf("The cell has stopped learning from its jobs: %v.", err)
	}
	return alarm
}

// startTraining reports whether a pool wanted the trainer. Its outcome is sent as a step for the tuner's goroutine.
func startTraining(ctx context.Context, t *tuner, trainer *sync.WaitGroup, outcomes chan<- func()) bool {
	request, wanted := t.nextRequest()
	if !wanted {
		return false
	}
	trainer.Go(func() {
		result, err := trainInChild(ctx, request)
		if ctx.Err() == nil {
			outcomes <- func() { t.conclude(request, result, err) }
		}
	})
	return true
}
