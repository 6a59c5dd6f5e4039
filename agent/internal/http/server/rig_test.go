package server_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

const (
	key = "open-sesame"
	// part is a small job. longPart takes a simulated printer many minutes.
	part = "G90\nM83\nM104 S200\nG1 X10 E100 F60000\nM104 S0\n"
)

var longPart = "G90\nM83\n" + strings.Repeat("G1 X0 E0.1 F6000\nG1 X2 E0.1\n", 20_000)

// rig is a real agent behind its guard, with a loaded slot for each simulated printer.
type rig struct {
	t        *testing.T
	dir, url string
	agent    *service.Agent
	spec     spec
	commands testkit.Output // what the printers have run
	// userAgent is sent with each request.
	userAgent string
}

func newRig(t *testing.T, printers int) *rig {
	t.Helper()
	r := &rig{t: t, dir: t.TempDir(), spec: loadSpec(t)}
	text := fmt.Sprintf("name = \"test\"\ndir = %q\nhttp.api_key = %q\n[[pool]]\nname = \"pla\"\nmaterial = \"PLA\"\ncolour_aliases = [\"*\"]\n", r.dir+"/cell", key)
	for i := 1; i <= printers; i++ {
		printer, err := simprinter.Start(simprinter.Options{Speed: 1, OnCommand: func(c []byte) { fmt.Fprintf(&r.commands, "%s\n", c) }})
		testkit.Check(t, err)
		t.Cleanup(func() { testkit.Check(t, printer.Close()) })
		text += fmt.Sprintf("[[printer]]\nname = \"p%d\"\nport = %q\n[[slot]]\nname = \"%d\"\nprinter = \"p%d\"\n", i, printer.Port(), i, i)
	}
	cfg, err := config.Parse("test.toml", []byte(text))
	testkit.Check(t, err)
	r.agent, err = service.Start(cfg, nil, slog.New(slog.DiscardHandler))
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, r.agent.Stop()) })
	server := httptest.NewServer(auth.Guard(key, r.agent.Routes(nil)))
	t.Cleanup(server.Close)
	r.url = server.URL
	for _, slot := range cfg.Slots {
		r.act(api.Action{Do: api.DoLoad, Slot: slot.Name})
	}
	r.until("the printers", func(s api.State) bool {
		return !slices.ContainsFunc(s.Printers, func(p api.Printer) bool { return !p.Online })
	})
	// The tuner's first choice is an event, which a test must not take for its own.
	r.until("the pool's policy", func(s api.State) bool { return s.Pools[0].PolicyReason != "" })
	return r
}

type reply struct {
	status int
	header http.Header
	body   string
}

// send makes a request with the key. The reply must be one that the API's description allows.
func (r *rig) send(method, path, contentType, body string) reply {
	r.t.Helper()
	return r.sendWith(http.Header{"X-Api-Key": {key}, "Content-Type": {contentType}, "User-Agent": {r.userAgent}}, method, path, body)
}

func (r *rig) sendWith(header http.Header, method, path, body string) reply {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body))
	testkit.Check(r.t, err)
	request.Header = header
	response, err := http.DefaultTransport.RoundTrip(request)
	testkit.Check(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testkit.Check(r.t, err)
	r.spec.checkReply(r.t, request, response.StatusCode, data)
	return reply{response.StatusCode, response.Header, string(data)}
}

func (r *rig) expect(status int, method, path, body string) reply {
	r.t.Helper()
	got := r.send(method, path, "application/json", body)
	if got.status != status {
		r.t.Fatalf("%s %s %s: %d %s, want %d", method, path, body[:min(len(body), 80)], got.status, got.body, status)
	}
	return got
}

func (r *rig) act(action api.Action) {
	r.t.Helper()
	var body bytes.Buffer
	testkit.Check(r.t, json.NewEncoder(&body).Encode(action))
	r.expect(http.StatusNoContent, "POST", "/api/v1/actions", body.String())
}

func (r *rig) state() api.State {
	r.t.Helper()
	return decode[api.State](r.t, r.expect(http.StatusOK, "GET", "/api/v1/state", ""))
}

func (r *rig) until(what string, holds func(api.State) bool) {
	r.t.Helper()
	testkit.Eventually(r.t, what, func() bool { return holds(r.state()) })
}

func decode[T any](t *testing.T, r reply) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.body), &value); err != nil {
		t.Fatalf("%d %q: %v", r.status, r.body, err)
	}
	return value
}
