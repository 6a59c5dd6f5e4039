package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/lastgram/lastgram/agent/demo/internal/fleet"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/monitor"
)

// monitorPath is relative to the agent's page. One address and one login serve both.
const monitorPath = "monitor/"

// Site says how a demo is served.
type Site struct {
	// Listen is an address such as 127.0.0.1:8470, which is the default. Any but
	// a loopback one needs a key.
	Listen, APIKey string
	// Ready, if set, is told where the pages are once there is something to see.
	Ready func(Pages) error
}

// Pages are the addresses of a demo that is being served.
type Pages struct {
	URL        string `json:"url"`
	MonitorURL string `json:"monitor_url"`
}

// Serve keeps a simulated cell up, with its page, its API and a monitor, until
// the context ends. Its visitors are the operator. The files are queued, and so
// are generated jobs until there are opts.Jobs of them.
func Serve(ctx context.Context, opts Options, site Site) (err error) {
	if opts.Jobs < 0 || opts.Jobs+len(opts.Files) > cell.MaxJobs {
		return fmt.Errorf("cannot queue %d jobs: ask for 0 to %d", opts.Jobs+len(opts.Files), cell.MaxJobs)
	}
	files, err := scanFiles(opts.Files)
	if err != nil {
		return err
	}
	listener, err := site.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	// Somebody's own broker gets the one cell that they asked for, and no made-up fleet.
	withFleet := opts.Broker == ""
	cleanUp, err := opts.fillIn()
	if err != nil {
		return err
	}
	defer cleanUp()
	s, err := openShop(opts, purpose{files: files, interactive: true, apiKey: site.APIKey})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	m, err := openMonitor(opts, site, withFleet)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, m.Close()) }()

	parts, running := errgroup.WithContext(ctx)
	parts.Go(func() error { return m.Run(running) })
	visited := newInteractiveShop(s)
	parts.Go(func() error {
		if err := visited.open(running, files, opts.Jobs); err != nil {
			return err
		}
		if withFleet {
			others, err := fleet.Open(running, opts.Broker, opts.Seed, m.Receive)
			if err != nil {
				return err
			}
			parts.Go(func() error {
				others.Run(running)
				return nil
			})
		}
		if err := site.announce(listener); err != nil {
			return err
		}
		parts.Go(func() error { return visited.run(running) })
		return auth.Serve(running, listener, auth.Guard(site.APIKey, visited.routes(m.Handler())))
	})
	if err = parts.Wait(); ctx.Err() != nil {
		return nil // being stopped is how serving ends
	}
	return err
}

func openMonitor(opts Options, site Site, withFleet bool) (*monitor.Monitor, error) {
	dir := filepath.Join(opts.Dir, simulationDir, "monitor")
	if withFleet {
		// The fleet's history is made anew in each run, and the demo's cell sends its own again.
		dir += "-fleet"
		if err := os.RemoveAll(dir); err != nil {
			return nil, err
		}
	}
	return monitor.Open(monitor.Options{Broker: opts.Broker, Dir: dir, Currency: "EUR", Login: site.APIKey != "", Log: slog.New(slog.DiscardHandler)})
}

func (s Site) listen() (net.Listener, error) {
	address := cmp.Or(s.Listen, config.DefaultListen)
	if err := auth.Check(address, s.APIKey); errors.Is(err, auth.ErrNeedsKey) {
		return nil, fmt.Errorf("%w: give one with --api-key", err)
	} else if err != nil {
		return nil, err
	}
	return auth.Listen(address)
}

func (s Site) announce(listener net.Listener) error {
	if s.Ready == nil {
		return nil
	}
	url := auth.URL(listener.Addr().String())
	return s.Ready(Pages{URL: url, MonitorURL: url + "/" + monitorPath})
}

func (s *interactiveShop) routes(monitorPage http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", s.agent.Routes(s.simulation))
	mux.Handle("/"+monitorPath, http.StripPrefix("/monitor", monitorPage))
	mux.Handle("POST /"+monitorPath+"logout", http.RedirectHandler("../logout", http.StatusTemporaryRedirect))
	mux.HandleFunc("POST /"+movesPath+"{move}", s.makeMove)
	return mux
}
