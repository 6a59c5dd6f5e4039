package service

import (
	"context"
	"net"
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/http/page"
	"github.com/lastgram/lastgram/agent/internal/http/server"
)

// Listen takes the agent's address. Doing so before Start refuses a taken one
// before any printer is touched.
func Listen(address string) (net.Listener, error) { return auth.Listen(address) }

// Serve answers HTTP until the context ends.
func (a *Agent) Serve(ctx context.Context, listener net.Listener) error {
	return auth.Serve(ctx, listener, auth.Guard(a.Config.HTTP.APIKey, a.Routes(nil)))
}

// Routes are the page and the API, not yet guarded. A real cell has no simulation.
func (a *Agent) Routes(simulation func(*api.State) *page.Simulation) http.Handler {
	feed := &page.Page{State: a.State, Login: a.Config.HTTP.APIKey != "", Simulation: simulation}
	return server.New(server.Parts{Cell: a, Scales: a.Scales, Printers: a.Printers, History: a.history, JobFiles: a.Jobs, Page: feed})
}
