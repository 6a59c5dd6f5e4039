// Package agent runs a print cell on real hardware. Package api has the JSON
// that a cell speaks, and package client talks to a running one.
package agent

import (
	"context"
	"errors"
	"log/slog"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/service"
)

// DefaultConfig is where an installed agent looks for its config.
const DefaultConfig = config.DefaultPath

// Run runs the cell that a config file describes. When the context ends it
// ends any print, turns the heaters off and returns.
func Run(ctx context.Context, configPath string, log *slog.Logger) error {
	cfg, err := config.Load(configPath)
	if err != nil {
		return err
	}
	listener, err := service.Listen(cfg.HTTP.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	a, err := service.Start(cfg, scales.Board{}, log)
	if err != nil {
		return err
	}
	log.Info("running", "cell", cfg.Name, "url", "http://"+listener.Addr().String())
	err = a.Serve(ctx, listener)
	return errors.Join(err, a.Stop())
}
