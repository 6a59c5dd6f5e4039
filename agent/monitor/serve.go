package monitor

import (
	"context"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/service/systemd"
)

// DefaultListen is the page's address unless another is given.
const DefaultListen = "127.0.0.1:8471"

// Server says where the page is served, and to whom.
type Server struct {
	Listen string
	// A key is needed on any address but loopback. The file's wins.
	APIKey, APIKeyFile string
}

// Serve runs a monitor with its page until the context ends.
func Serve(ctx context.Context, opts Options, server Server) (err error) {
	key := server.APIKey
	if server.APIKeyFile != "" {
		if key, err = mqtt.ReadSecret(server.APIKeyFile); err != nil {
			return err
		}
	}
	err = auth.Check(server.Listen, key)
	if errors.Is(err, auth.ErrNeedsKey) {
		return fmt.Errorf("%w: give one with --api-key-file or --api-key", err)
	} else if err != nil {
		return err
	}
	listener, err := auth.Listen(server.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	opts.Login = key != ""
	m, err := Open(opts)
	if err != nil {
		return err
	}
	m.log.Info("monitoring", "url", auth.URL(listener.Addr().String()))

	ctx, stop := context.WithCancel(ctx)
	served := make(chan error)
	go func() {
		defer stop()
		served <- auth.Serve(ctx, listener, auth.Guard(key, m.Handler()))
	}()
	go systemd.Supervise(ctx, m.alive)
	err = m.Run(ctx)
	stop()
	return errors.Join(err, <-served, m.Close())
}
