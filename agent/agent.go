// Package agent runs a print cell on real hardware. Package api has
// the JSON that a cell speaks, and package client talks to a running one.
package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/printer"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/service/systemd"
	"github.com/lastgram/lastgram/agent/internal/storage/backup"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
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
// off and returns nil.
func Run(ctx context.Context, opts Options) error {
	opts.Log = cmp.Or(opts.Log, slog.Default())
	cfg, err := config.Load(opts.Config)
	if err != nil {
		return err
	}
	if _, err := backup.Apply(cfg.Dir); err != nil {
		return err
	}
	// Asked first, since a second agent's other trouble would be the taken address.
	if ledger.InUse(cfg.Dir) {
		return fmt.Errorf("cannot lock %s: %w", cfg.Dir, ledger.ErrLocked)
	}
	listener, err := service.Listen(cfg.HTTP.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	a, err := service.Start(cfg, scales.Board{}, opts.Log)
	if err != nil {
		// This start may follow a crash in the middle of a print.
		if !errors.Is(err, ledger.ErrLocked) {
			if hot := printer.CoolAll(context.WithoutCancel(ctx), cfg); hot != nil {
				opts.Log.Error("heaters may still be on", "error", hot)
			}
		}
		return err
	}
	opts.Log.Info("running", "cell", cfg.Name, "url", auth.URL(listener.Addr().String()))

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
		a.Loop.Post("reload", cell.Condition{Key: "config", Text: "The agent keeps its old config, since the new one is faulty: " + err.Error() + "."})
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
