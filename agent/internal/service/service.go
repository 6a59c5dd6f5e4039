// Package service wires a cell's parts together and orders their start and stop.
package service

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt/report"
	"github.com/lastgram/lastgram/agent/internal/notify"
	"github.com/lastgram/lastgram/agent/internal/printer"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/spoolman"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/tuner"
)

// Agent is a running cell.
type Agent struct {
	Config   *config.Config
	Ledger   *ledger.Ledger
	Loop     *loop.Loop
	Jobs     *jobs.Store
	Scales   *scales.Scales
	Printers *printer.Printers
	Reporter *report.Reporter

	spoolman *spoolman.Link
	history  *history.History
	notifier *notify.Notifier

	olderJobs sync.Mutex // held while an action on a job from the history is under way

	stages []func() // each stops some parts and waits for them
}

// Start opens the ledger and starts every part. A missing scale, printer or
// broker is no error: it becomes an alarm, and is tried again.
func Start(cfg *config.Config, hw scales.Hardware, log *slog.Logger) (*Agent, error) {
	return StartSimulated(cfg, hw, log, Simulation{})
}

// StartSimulated is Start for a shop that may keep its own time.
func StartSimulated(cfg *config.Config, hw scales.Hardware, log *slog.Logger, sim Simulation) (*Agent, error) {
	events, err := ledger.Open(cfg.Dir)
	if err != nil {
		return nil, err
	}
	a := &Agent{Config: cfg, Ledger: events}
	if a.Loop, err = loop.New(cfg.Layout(), events, sim.clock(), log); err == nil {
		a.Reporter, err = report.New(cfg, events, a.Loop)
	}
	if err != nil {
		return nil, errors.Join(err, events.Close())
	}
	a.Jobs = jobs.New(cfg, a.Loop)
	devices := deviceLink{a.Loop, sim.Relay}
	a.Scales = scales.New(cfg, hw, devices)
	a.Printers = printer.New(cfg, a.Jobs, devices)
	alarm := func(key, text string) { a.Loop.Post(key, cell.Condition{Key: key, Text: text}) }
	a.spoolman = spoolman.New(cfg, events, spoolman.Cell{State: a.cellState, Act: a.actOnCell, Alarm: alarm})
	a.notifier = notify.New(cfg, notify.Cell{State: func() *api.State { return &a.Loop.View().State }, Alarm: alarm}, time.Now)
	a.history = history.New(cfg.Dir, events)

	// Stages stop in reverse: heaters go off, that is booked, and then it is reported.
	a.stage(a.Reporter.Run, a.spoolman.Run, a.notifier.Run, func(ctx context.Context) { a.history.Run(ctx, a.State) })
	a.stage(func(ctx context.Context) { a.Loop.Run(ctx, a.Printers) })
	a.stage(a.Printers.Run, a.Scales.Run, func(ctx context.Context) { tuner.Run(ctx, cfg, events, a.Loop) })
	return a, nil
}

func (a *Agent) stage(parts ...func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	for _, run := range parts {
		wg.Go(func() { run(ctx) })
	}
	a.stages = append(a.stages, func() {
		cancel()
		wg.Wait()
	})
}

// Stop ends any print with its heaters off, books it, and closes the ledger.
func (a *Agent) Stop() error {
	a.Loop.Post("closing", cell.Closing{})
	for _, stop := range slices.Backward(a.stages) {
		stop()
	}
	return a.Ledger.Close()
}

// State also returns a channel that is closed when there is a newer one.
func (a *Agent) State() (api.State, <-chan struct{}) {
	view := a.Loop.View()
	state := view.State
	state.Broker, state.Spoolman = a.Reporter.Status(), a.Config.Spoolman.URL != ""
	state.Notifications = a.Config.Notify.URLsFile != ""
	return state, view.Stale
}

// Act carries out an operator's action.
func (a *Agent) Act(ctx context.Context, action api.Action) error {
	if action.Do == api.DoSpoolman {
		return a.spoolman.Pick(ctx, action)
	}
	if action.Do == api.DoTestNotify {
		return a.notifier.Test(ctx)
	}
	if a.isForOlderJob(action) {
		return a.actOnOlderJob(ctx, action)
	}
	if action.Do == api.DoRetry {
		if err := a.Jobs.CheckKept(action.Job); err != nil {
			return err
		}
	}
	if a.sendStraight(action) {
		return nil
	}
	return a.actOnCell(ctx, a.spoolman.WithWeight(ctx, action))
}

// sendStraight takes a stop or a pause round the loop, which may be planning or
// waiting for the disk. It leaves to the cell any that the cell would refuse.
func (a *Agent) sendStraight(action api.Action) (sent bool) {
	printers := a.Loop.View().Printers
	i := slices.IndexFunc(printers, func(p api.Printer) bool {
		return p.Name == action.Printer || action.Printer == "" && len(printers) == 1
	})
	if i < 0 || !printers[i].Online {
		return false
	}
	p := &printers[i]
	action.Printer = p.Name
	switch {
	case action.Do == api.DoStop && (p.Can.Stop || p.Can == api.Abilities{}):
		a.Loop.Post("stopped:"+p.Name, cell.Stopped{Printer: p.Name})
	case action.Do != api.DoPause || p.Job == 0:
		return false
	}
	a.Printers.Order(action)
	return true
}

func (a *Agent) actOnCell(ctx context.Context, action api.Action) error {
	_, err := a.Loop.Do(ctx, cell.Act(action))
	return err
}

func (a *Agent) cellState() (*api.State, <-chan struct{}) {
	view := a.Loop.View()
	return &view.State, view.Stale
}

// Receive saves a job file, ready to be submitted.
func (a *Agent) Receive(file io.Reader) (*jobs.Upload, error) { return a.Jobs.Receive(file) }
