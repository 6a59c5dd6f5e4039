package service

import (
	"context"
	"net"
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/access"
	"github.com/lastgram/lastgram/agent/internal/server"
	"github.com/lastgram/lastgram/agent/internal/web"
)

// Listen takes the agent's address. Doing so before Start refuses a taken one
// before any printer is touched.
func Listen(address string) (net.Listener, error) { return access.Listen(address) }

// Serve answers HTTP until the context ends.
func (a *Agent) Serve(ctx context.Context, listener net.Listener) error {
	return access.Serve(ctx, listener, access.Guard(a.Config.HTTP.APIKey, a.Routes(nil)))
}

// Routes are the page and the API, not yet guarded. A real cell has no simulation.
func (a *Agent) Routes(simulation func(*api.State) *web.Simulation) http.Handler {
	page := &web.Page{State: a.State, Login: a.Config.HTTP.APIKey != "", Simulation: simulation}
	return server.New(a, a.Scales, a.Printers, page)
}
