package network

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/moonraker"
	"github.com/lastgram/lastgram/firmware-bridge/octoprint"
	"github.com/lastgram/lastgram/firmware-bridge/prusalink"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// client speaks one protocol. Package remote says what each method must do.
type client interface {
	Info(context.Context) (remote.Info, error)
	Status(context.Context) (remote.Status, error)
	History(ctx context.Context, cursor string, now remote.Status) (remote.History, error)

	Upload(context.Context, remote.File) (path string, err error)
	Start(ctx context.Context, path string) error
	Remove(ctx context.Context, path string) error

	Pause(context.Context, remote.Print) error
	Resume(context.Context, remote.Print) error
	Cancel(context.Context, remote.Print) error

	Filament(context.Context, remote.Print) ([]float64, error)
	Download(ctx context.Context, p remote.Print, read func(io.Reader) error) error
}

// stopper is a client whose protocol has an emergency stop.
type stopper interface {
	EmergencyStop(context.Context) error
}

// protocol is what the driver must know about a kind of server, beyond its client.
type protocol struct {
	client client
	// server is its name, and keyPlace says where its key is found.
	server, keyPlace string
	// pauseCommand, in a file, makes the printer wait for another reel.
	pauseCommand string
	// countsFilament is false where only a percentage tells how far a print has come.
	countsFilament bool
}

func newProtocol(kind string, endpoint remote.Endpoint) protocol {
	switch kind {
	case config.Moonraker:
		return protocol{
			client: moonraker.New(endpoint), server: "Moonraker", pauseCommand: "PAUSE", countsFilament: true,
			keyPlace: "the key that Moonraker's scripts/fetch-apikey.sh prints",
		}
	case config.OctoPrint:
		return protocol{
			client: octoprint.New(endpoint), server: "OctoPrint", pauseCommand: "@pause", countsFilament: true,
			keyPlace: "an application key from OctoPrint's user settings",
		}
	}
	return protocol{
		client: prusalink.New(endpoint), server: "PrusaLink", pauseCommand: "M600",
		keyPlace: "the password under Settings, Network, PrusaLink on the printer (on a Raspberry Pi, an API key from its page)",
	}
}

// explain turns a failed request into "cause: remedy".
func (p protocol) explain(err error) error {
	switch {
	case refusesKey(err):
		return fmt.Errorf("%s wants another key (HTTP %d): put %s in the printer's api_key_file", p.server, remote.Code(err), p.keyPlace)
	case remote.Code(err)/100 == 3:
		return fmt.Errorf("the address redirects to another: put the one that a browser ends up at in the printer's url")
	case remote.Code(err) == http.StatusNotFound, errors.Is(err, remote.ErrOtherServer):
		return fmt.Errorf("what answers at that address is not %s: check the printer's url and kind", p.server)
	}
	return fmt.Errorf("%s does not answer (%w): check that it is on, and the printer's url", p.server, err)
}

func refusesKey(err error) bool {
	return remote.Code(err) == http.StatusUnauthorized || remote.Code(err) == http.StatusForbidden
}
