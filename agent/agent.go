// Package agent runs a print cell on real hardware. Package api has
// the JSON that a cell speaks, and package client talks to a running one.
package agent

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/service/systemd"
	"github.com/lastgram/lastgram/agent/internal/storage/backup"
)

// DefaultConfig is where an installed agent looks for its config.
const DefaultConfig = config.DefaultPath

const lookForRestoreEvery = 3 * time.Second

// ErrReload is how Run ends when it should be started afresh. No print was cut short.
var ErrReload = errors.New("the agent has stopped in order to start again")

// Options say which cell to run.
type Options struct {
	// Config is the path of the cell's file.
	Config string
	// Log defaults to slog's own.
	Log *slog.Logger
	// Reload, which may be nil, asks Run to let the prints finish and return ErrReload.
	Reload <-chan os.Signal
}

// Run runs a cell. When the context ends it ends any print, turns the heaters
// off and returns nil. If the config cannot run, the last one that did takes
// its place, with an alarm.
func Run(ctx context.Context, opts Options) error {
	opts.Log = cmp.Or(opts.Log, slog.Default())
	running, err := start(ctx, opts)
	if err != nil {
		return err
	}
	a, listener := running.Agent, running.listener
	defer listener.Close()
	opts.Log.Info("running", "cell", a.Config.Name, "url", auth.URL(listener.Addr().String()))

	// The page and the watchdog last until the heaters are off.
	background, stop := context.WithCancel(context.WithoutCancel(ctx))
	var wg sync.WaitGroup
	wg.Go(func() { systemd.Supervise(background, a.Loop.Alive) })
	wg.Go(func() {
		if err := a.Serve(background, listener); err != nil {
			opts.Log.Error("the page is down, and prints go on: reload the agent", "error", err)
		}
	})
	if awaitReload(ctx, a, opts) && finishPrints(ctx, a) {
		err = ErrReload
	}
	err = errors.Join(err, a.Stop())
	running.saveLastGood(false, opts.Log)
	stop()
	wg.Wait()
	return err
}

// awaitReload returns false if the context ends first.
func awaitReload(ctx context.Context, a *service.Agent, opts Options) bool {
	for tick := time.Tick(lookForRestoreEvery); ; {
		select {
		case <-ctx.Done():
			return false
		case <-tick:
			if !backup.Pending(a.Config.Dir) {
				continue
			}
		case <-opts.Reload:
		}
		_, err := config.Load(opts.Config)
		if err == nil {
			return true
		}
		a.Loop.Post("reload", configAlarm(err))
	}
}

// finishPrints starts no more jobs, and returns false if the context ends before the running ones.
func finishPrints(ctx context.Context, a *service.Agent) bool {
	_, _ = a.Loop.Do(ctx, cell.Closing{}) // it holds even if the disk is full
	for a.Loop.Printing() {
		a.Loop.Post("reload", cell.Condition{Key: "reload", Text: "No job starts until the running prints have ended and the agent has restarted."})
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Second):
		}
	}
	return ctx.Err() == nil
}
