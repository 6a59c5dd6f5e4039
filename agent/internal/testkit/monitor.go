package testkit

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"testing"
)

// Monitor is `lastgram monitor`, with a folder and an address that outlive its process.
type Monitor struct {
	*Process
	URL, Dir string
	// Program is what Restart runs.
	Program string
	t       testing.TB
	args    []string
}

// StartMonitor returns once the monitor answers, whether or not it has a broker.
func StartMonitor(t testing.TB, broker string, flags ...string) *Monitor {
	return StartMonitorOf(t, Binary(t), broker, flags...)
}

// StartMonitorOf is StartMonitor for another build of lastgram.
func StartMonitorOf(t testing.TB, program, broker string, flags ...string) *Monitor {
	address := FreeAddress(t)
	m := &Monitor{URL: "http://" + address, Dir: t.TempDir(), Program: program, t: t}
	m.args = append([]string{"monitor", "--broker", broker, "--dir", m.Dir, "--listen", address}, flags...)
	m.Restart()
	return m
}

// Restart is for a monitor that has ended.
func (m *Monitor) Restart(env ...string) {
	m.t.Helper()
	cmd := exec.Command(m.Program, m.args...)
	cmd.Env = append(os.Environ(), append(env, "TZ=UTC")...)
	m.Process = Start(m.t, cmd)
	Eventually(m.t, "the monitor to answer", func() bool {
		select {
		case <-m.Done():
			m.t.Fatalf("the monitor ended: %s", m.Stderr.String())
		default:
		}
		reply, err := http.Get(m.URL + "/healthz")
		return err == nil && reply.Body.Close() == nil
	})
}

// Get returns the status and body of a route.
func (m *Monitor) Get(route string) (int, string) {
	m.t.Helper()
	reply, err := http.Get(m.URL + route)
	Check(m.t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	Check(m.t, err)
	return reply.StatusCode, string(body)
}

// Ask decodes the reply of a route under /api/v1/.
func Ask[T any](m *Monitor, route string) (reply T) {
	m.t.Helper()
	if status, body := m.Get("/api/v1/" + route); json.Unmarshal([]byte(body), &reply) != nil {
		m.t.Fatalf("%s: %d %s", route, status, body)
	}
	return reply
}

// MonitorStatus is the reply of /api/v1/status.
type MonitorStatus struct {
	Connected   bool           `json:"connected"`
	BrokerFault string         `json:"broker_fault"`
	DiskFault   string         `json:"disk_fault"`
	Stored      int            `json:"stored_events"`
	Missing     int            `json:"missing_events"`
	Duplicates  int            `json:"duplicates"`
	SetAside    map[string]int `json:"set_aside"`
}

// Status asks how the monitor is doing.
func (m *Monitor) Status() MonitorStatus { return Ask[MonitorStatus](m, "status") }

// AwaitBroker returns once the monitor has subscribed.
func (m *Monitor) AwaitBroker() {
	m.t.Helper()
	Eventually(m.t, "the monitor to connect", func() bool { return m.Status().Connected })
}

// Events reads the monitor's copy of a ledger, from a sequence number to its end.
func (m *Monitor) Events(cell, ledger string, from uint64) (all []json.RawMessage) {
	m.t.Helper()
	for {
		page := Ask[struct{ Events []json.RawMessage }](m, fmt.Sprintf("events?cell=%s&ledger=%s&seq=%d&limit=1000", url.QueryEscape(cell), url.QueryEscape(ledger), from))
		if len(page.Events) == 0 {
			return all
		}
		var last struct{ Seq uint64 }
		Check(m.t, json.Unmarshal(page.Events[len(page.Events)-1], &last))
		all, from = append(all, page.Events...), last.Seq+1
	}
}
