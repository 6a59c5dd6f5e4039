package server_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/server"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

var wildcard = regexp.MustCompile(`\{[a-z.]+\}`)

func TestEveryRouteRefusesAMissingOrWrongKey(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	before := r.state().Seq
	for _, pattern := range append(server.Patterns(), "GET /no/such/route") {
		method, path, _ := strings.Cut(strings.TrimSuffix(pattern, "{$}"), " ")
		path = wildcard.ReplaceAllString(path, "1")
		for _, header := range []http.Header{
			{}, {"Accept": {"text/html"}}, {"X-Api-Key": {""}}, {"X-Api-Key": {"wrong"}}, {"X-Api-Key": {key + "x"}},
			{"X-Api-Key": {strings.ToUpper(key)}}, {"Authorization": {"Bearer wrong"}}, {"Cookie": {"lastgram=" + key}},
		} {
			if got := r.sendWith(header, method, path, `{"do":"bed_clear"}`); got.status != http.StatusUnauthorized {
				t.Errorf("%s with %v: %d", pattern, header, got.status)
			}
		}
	}
	if after := r.state().Seq; after != before {
		t.Errorf("%d events were written", after-before)
	}
}

func TestABadActionChangesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	before := r.state().Seq
	for _, body := range []string{
		"", "bed_clear", `{"do":"fly"}`, `{"do":"cancel","job":"1"}`, `{"do":"load","slot":"1","gram":20}`,
		`{"do":"name","slot":"1","label":{"name":"` + strings.Repeat("x", 20_000) + `"}}`,
	} {
		r.expect(http.StatusUnprocessableEntity, "POST", "/api/v1/actions", body)
	}
	if after := r.state().Seq; after != before {
		t.Errorf("%d events were written", after-before)
	}
}

// begin sends the start of an upload, and then nothing.
func (r *rig) begin(path string, length int64) net.Conn {
	r.t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(r.url, "http://"))
	testkit.Check(r.t, err)
	r.t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: localhost\r\nX-Api-Key: %s\r\nContent-Length: %d\r\n\r\nG28\n", path, key, length)
	testkit.Check(r.t, err)
	return conn
}

func TestAFileOverTheLimitIsRefusedBeforeItIsSent(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	for _, path := range []string{"/api/v1/jobs", "/api/files/local"} {
		response, err := http.ReadResponse(bufio.NewReader(r.begin(path, 5<<30)), nil)
		testkit.Check(t, err)
		testkit.Check(t, response.Body.Close())
		if response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Errorf("%s: %s", path, response.Status)
		}
	}
}

func TestStuckClientsHoldUpNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	for range 8 {
		r.begin("/api/v1/jobs", 1<<20)
		r.begin("/api/v1/actions", 100)
	}
	r.act(api.Action{Do: api.DoBedClear})
	r.expect(http.StatusCreated, "POST", "/api/v1/jobs?name=a.gcode", part)
	r.until("the print", func(s api.State) bool { return s.Totals.Jobs == 1 })
}
