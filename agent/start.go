package agent

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/storage/backup"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// runningCell is a started agent, with the address that it will serve at.
type runningCell struct {
	*service.Agent
	listener net.Listener
	lastGood *config.LastGood
}

// starter starts a cell. Any start may follow a crash in the middle of a print,
// so whatever goes wrong, the printers' heaters must end up off.
type starter struct {
	path string
	log  *slog.Logger
	// crashed is the config of a run that did not stop in good order, or nil.
	crashed *config.LastGood
}

// start runs the config or, if that cannot run, the last one that did.
func start(ctx context.Context, opts Options) (*runningCell, error) {
	ctx = context.WithoutCancel(ctx) // a signal must not cut the cooling short
	s := starter{path: opts.Config, log: opts.Log}
	last, err := config.FindLastGood(s.path)
	if err != nil {
		s.log.Warn("there is no last good config to fall back on", "error", err)
	}
	if last != nil && last.Running && !ledger.InUse(last.Dir) {
		s.crashed = last
	}

	text, cause := config.Read(s.path)
	if cause == nil {
		var running *runningCell
		running, cause = s.try(ctx, text)
		if cause == nil || errors.Is(cause, ledger.ErrLocked) {
			return running, cause
		}
	}
	if last != nil && last.Text != string(text) {
		running, err := s.try(ctx, []byte(last.Text))
		if err == nil {
			s.log.Error("running by the last good config", "error", cause)
			running.Loop.Post("reload", configAlarm(cause))
			return running, nil
		}
	}
	if s.crashed != nil {
		s.cool(ctx, s.crashed.PrintersNotIn(nil))
	}
	return nil, cause
}

// try starts a cell by one config's text.
func (s starter) try(ctx context.Context, text []byte) (*runningCell, error) {
	cfg, err := config.Parse(s.path, text)
	if err != nil {
		return nil, err
	}
	if _, err := backup.Apply(cfg.Dir); err != nil {
		return nil, err
	}
	// Asked first, since a second agent's other trouble would be the taken address.
	if ledger.InUse(cfg.Dir) {
		return nil, fmt.Errorf("cannot lock %s: %w", cfg.Dir, ledger.ErrLocked)
	}
	listener, err := service.Listen(cfg.HTTP.Listen)
	if err != nil {
		return nil, err
	}
	// The cell cools its own printers as it connects, but a mistyped port would hide one from it.
	if s.crashed != nil {
		s.cool(ctx, s.crashed.PrintersNotIn(cfg))
	}
	a, err := service.Start(cfg, scales.Board{}, s.log)
	if err != nil {
		_ = listener.Close() // nothing was served
		if !errors.Is(err, ledger.ErrLocked) {
			s.cool(ctx, cfg)
		}
		return nil, err
	}
	running := &runningCell{Agent: a, listener: listener, lastGood: config.NewLastGood(s.path, text, cfg)}
	running.saveLastGood(true, s.log)
	return running, nil
}

func (s starter) cool(ctx context.Context, cfg *config.Config) {
	if err := printer.CoolAll(ctx, cfg); err != nil {
		s.log.Error("heaters may still be on", "error", err)
	}
}

// saveLastGood only warns of a failure, since a cell works without the copy.
func (r *runningCell) saveLastGood(running bool, log *slog.Logger) {
	r.lastGood.Running = running
	if err := r.lastGood.Save(); err != nil {
		log.Warn("cannot keep a copy of the config", "error", err)
	}
}

func configAlarm(cause error) cell.Condition {
	return cell.Condition{Key: "config", Text: "The agent keeps its old config, since the new one is faulty: " + cause.Error() + "."}
}
