package service

import (
	"context"
	"net"

	"github.com/lastgram/lastgram/agent/internal/access"
	"github.com/lastgram/lastgram/agent/internal/server"
)

// Listen takes the agent's address. Doing so before Start refuses a taken one
// before any printer is touched.
func Listen(address string) (net.Listener, error) { return access.Listen(address) }

// Serve answers HTTP until the context ends.
func (a *Agent) Serve(ctx context.Context, listener net.Listener) error {
	return access.Serve(ctx, listener, access.Guard(a.Config.HTTP.APIKey, server.New(a, a.Scales, a.Printers)))
}
