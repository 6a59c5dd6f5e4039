package network

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const moonrakerPort = "7125"

// Probe asks a printer what it is and what it is doing, and changes nothing.
// An error has the form "cause: remedy".
func Probe(ctx context.Context, p config.Printer) (remote.Info, remote.Status, error) {
	server := newProtocol(p.Kind, remote.Endpoint{URL: p.URL, Key: p.APIKey})
	info, err := server.client.Info(ctx)
	if err != nil {
		return info, remote.Status{}, server.explain(err)
	}
	if info.Outdated != "" {
		return info, remote.Status{}, outdated(info)
	}
	status, err := server.client.Status(ctx)
	if err != nil {
		return info, status, server.explain(err)
	}
	return info, status, nil
}

func outdated(info remote.Info) error {
	return fmt.Errorf("%s is too old: upgrade to at least %s", info.Server, info.Outdated)
}

// Found is a server that FindKind has recognised.
type Found struct {
	Kind string
	// KeyNeeded says where to get a key, if the server did not take the one given.
	KeyNeeded string
}

// FindKind tells which server is at an address. It asks only that address, and changes nothing.
func FindKind(ctx context.Context, address, key string) (Found, error) {
	endpoint := remote.Endpoint{URL: address, Key: key}
	refusals := map[string]int{}
	// Moonraker and PrusaLink both imitate OctoPrint, so that comes last.
	for _, kind := range []string{config.Moonraker, config.PrusaLink, config.OctoPrint} {
		_, err := newProtocol(kind, endpoint).client.Info(ctx)
		answered := remote.Code(err) != 0 || errors.Is(err, remote.ErrOtherServer)
		switch {
		case err == nil:
			return Found{Kind: kind}, nil
		case refusesKey(err):
			refusals[kind] = remote.Code(err)
		case !answered:
			return Found{}, fmt.Errorf("nothing answers at %s (%w): check the address%s", address, err, portHint(address))
		}
	}
	kind := kindByRefusal(ctx, endpoint, refusals)
	if kind == "" {
		return Found{}, fmt.Errorf("%s is not Moonraker, OctoPrint or PrusaLink: check the address%s", address, portHint(address))
	}
	return Found{Kind: kind, KeyNeeded: newProtocol(kind, endpoint).keyPlace}, nil
}

// kindByRefusal tells the servers apart by how they ask for a key.
func kindByRefusal(ctx context.Context, endpoint remote.Endpoint, refusals map[string]int) string {
	if refusals[config.Moonraker] == http.StatusUnauthorized {
		// A Prusa printer asks for its password on every path, but never explains itself in JSON.
		_, err := newProtocol(config.Moonraker, endpoint).client.Info(ctx)
		reply, refused := errors.AsType[*remote.ReplyError](err)
		if refused && reply.Message != "" {
			return config.Moonraker
		}
	}
	return map[int]string{http.StatusUnauthorized: config.PrusaLink, http.StatusForbidden: config.OctoPrint}[refusals[config.OctoPrint]]
}

func portHint(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Port() != "" {
		return ""
	}
	return ", and add :" + moonrakerPort + " for Moonraker"
}
