package service

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/agent/internal/server"
)

// Listen takes the agent's address. Doing so before Start refuses a taken one
// before any printer is touched.
func Listen(address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%w): stop what uses it, or choose another address", address, err)
	}
	return listener, nil
}

// Serve answers HTTP until the context ends.
func (a *Agent) Serve(ctx context.Context, listener net.Listener) error {
	s := &http.Server{Handler: server.New(a, a.Scales, a.Printers), ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = s.Close() })()
	if err := s.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
