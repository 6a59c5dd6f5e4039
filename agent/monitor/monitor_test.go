package monitor_test

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

// testSite is a broker, a monitor, and a connection that speaks for any cell.
type testSite struct {
	*testkit.Monitor
	t        *testing.T
	broker   string
	conn     *mqtt.Conn
	requests chan mqtt.Message
}

func newTestSite(t *testing.T, flags ...string) *testSite {
	w := &testSite{t: t, broker: testkit.FreeAddress(t), requests: make(chan mqtt.Message, 1000)}
	testkit.Mosquitto(t, w.broker, "allow_anonymous true\nmax_queued_messages 100000")
	w.Monitor = testkit.StartMonitor(t, w.broker, flags...)
	w.AwaitBroker()
	var err error
	w.conn, err = mqtt.Dial(t.Context(), mqtt.Settings{Broker: w.broker}, mqtt.Client{ID: rand.Text()[:16], Receive: func(m mqtt.Message) { w.requests <- m }})
	testkit.Check(t, err)
	t.Cleanup(w.conn.Close)
	testkit.Check(t, w.conn.Subscribe("lastgram/+/replay", 1))
	return w
}

func (w *testSite) say(cell string, kind mqtt.Kind, payload string) {
	w.t.Helper()
	testkit.Check(w.t, w.conn.Publish(mqtt.Settings{}.Topic(cell, kind), kind != mqtt.EventTopic, []byte(payload)))
}

func (w *testSite) send(events ...api.Event) {
	w.t.Helper()
	payloads := make([][]byte, len(events))
	for i, e := range events {
		payloads[i] = sample.JSON(e)
	}
	testkit.Check(w.t, w.conn.Publish(mqtt.Settings{}.Topic(events[0].Cell, mqtt.EventTopic), false, payloads...))
}

func (w *testSite) awaitStored(n int) {
	w.t.Helper()
	testkit.Eventually(w.t, fmt.Sprint(n, " events"), func() bool { return w.Status().Stored == n })
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestAnotherProgramIsAskedForItsGapAndItsTail(t *testing.T) {
	t.Parallel()
	w := newTestSite(t)
	event := func(seq uint64) string {
		kind := []string{`"reel_discarded","waste_g":10.5`, `"job_finished"`, `"door_opened"`}[seq%3]
		return fmt.Sprintf(`{"v":1,"cell":"theirs","ledger":"L","seq":%d,"time":"2026-01-05T10:00:00Z","type":%s}`, seq, kind)
	}
	for _, seq := range []uint64{1, 2, 2, 5, 6} {
		w.say("theirs", mqtt.EventTopic, event(seq))
	}
	w.say("theirs", mqtt.StateTopic, `{"ledger":"L","seq":9}`)
	testkit.Eventually(t, "the whole ledger", func() bool {
		for len(w.requests) > 0 {
			var r mqtt.Replay
			m := <-w.requests
			if json.Unmarshal(m.Payload, &r) != nil || m.Topic != "lastgram/theirs/replay" || r.Ledger != "L" || r.From != 3 && r.From != 7 {
				t.Fatalf("%s got %s", m.Topic, m.Payload)
			}
			for seq := r.From; seq <= r.To; seq++ {
				w.say("theirs", mqtt.EventTopic, event(seq))
			}
		}
		return w.Status().Stored == 9
	})
	_, summary := w.Get("/api/v1/summary")
	wantText(t, summary, `{"waste_g":31.5,"swaps":3,"jobs":3,`, `"events":9`)
	_, metrics := w.Get("/metrics")
	wantText(t, metrics, "# TYPE lastgram_waste_grams_total counter\n", `lastgram_waste_grams_total{cell="theirs",pool=""} 31.5`,
		`lastgram_events_total{cell="theirs"} 9`, `lastgram_missing_events{cell="theirs"} 0`, "lastgram_broker_connected 1")
}

func TestTheManualsPayloadsAreUnderstood(t *testing.T) {
	t.Parallel()
	w := newTestSite(t)
	w.say("north", mqtt.StateTopic, testkit.Example(t, "mqtt.md", "json", 1))
	testkit.Eventually(t, "the state", func() bool { return w.Status().Missing == 1 })
	w.say("north", mqtt.EventTopic, testkit.Example(t, "mqtt.md", "json", 0))
	w.awaitStored(1)
	_, metrics := w.Get("/metrics")
	wantText(t, metrics, `lastgram_reel_grams{cell="north",slot="3"} 2194`, `lastgram_waste_grams_total{cell="north",pool="white"} 214`)
}

func TestGiantsAreSetAsideAndEventsWaitAtTheBrokerForAStoppedMonitor(t *testing.T) {
	t.Parallel()
	w, events := newTestSite(t), sample.New("a", 1, time.Now().AddDate(0, -1, 0)).Take(100)
	w.say("a", mqtt.StateTopic, strings.Repeat("x", 8<<20))
	w.say("a", mqtt.EventTopic, strings.Repeat("x", 8<<20))
	w.say("a", mqtt.EventTopic, "{")
	w.send(events[:50]...)
	w.awaitStored(50)
	testkit.Eventually(t, "the giants", func() bool { return w.Status().SetAside["oversized"] == 2 })
	testkit.Check(t, w.Signal(syscall.SIGTERM))
	w.send(events[50:]...)
	w.Restart()
	w.awaitStored(100)
	if aside := w.Status().SetAside; aside["oversized"] != 2 || aside["malformed"] != 1 {
		t.Errorf("set aside: %v", aside)
	}
}

func TestAFullDiskIsShownAndLosesNothing(t *testing.T) {
	t.Parallel()
	w, events := newTestSite(t), sample.New("a", 1, time.Now().AddDate(0, -1, 0)).Take(100)
	limit := func(bytes uint64) {
		testkit.Check(t, unix.Prlimit(w.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	w.send(events[:50]...)
	w.awaitStored(50)
	limit(1)
	w.send(events[50:]...)
	testkit.Eventually(t, "the fault", func() bool { return w.Status().DiskFault != "" })
	limit(unix.RLIM_INFINITY)
	w.awaitStored(100)
	testkit.Eventually(t, "the fault to clear", func() bool { return w.Status().DiskFault == "" })
	if got := testkit.Ask[api.Totals](w.Monitor, "summary"); got != sample.Totals(events) {
		t.Errorf("got %+v, want %+v", got, sample.Totals(events))
	}
}

func TestBadFlagsAreRefusedWithARemedy(t *testing.T) {
	t.Parallel()
	dir, away := t.TempDir(), testkit.FreeAddress(t)
	testkit.Check(t, os.WriteFile(dir+"/monitor.db", []byte("a manager's notes"), 0o600))
	for flags, says := range map[string]string{
		"--listen :0":                "--api-key-file",
		"--listen :0 --api-key 1234": "8 characters",
		"--broker http://127.0.0.1":  "tcp://HOST:1883",
		"--prefix a/#":               "--prefix: ",
		"--password-file " + dir:     "give the username",
		"--api-key-file nowhere":     "check the file's name",
		"--currency 12.50":           "such as EUR",
		"--dir=":                     "--dir",
		"":                           "is damaged",
	} {
		args := append([]string{"monitor", "--broker", away, "--dir", dir, "--listen", "127.0.0.1:0"}, strings.Fields(flags)...)
		wantText(t, testkit.Lastgram(t, args...).Fails(t), says)
	}
}

func TestAKeyGuardsEveryRoute(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "key")
	testkit.Check(t, os.WriteFile(file, []byte("open-sesame\n"), 0o600))
	m := testkit.StartMonitor(t, testkit.FreeAddress(t), "--api-key-file", file)
	for route := range strings.FieldsSeq("/ /metrics /api/v1/summary /api/v1/status /api/v1/cells /api/v1/swaps /api/v1/set-aside /api/v1/days.csv /api/v1/swaps.csv") {
		request, err := http.NewRequest(http.MethodGet, m.URL+route, nil)
		testkit.Check(t, err)
		request.Header.Set("X-Api-Key", "open-sesame")
		reply, err := http.DefaultClient.Do(request)
		testkit.Check(t, err)
		testkit.Check(t, reply.Body.Close())
		if without, _ := m.Get(route); without != http.StatusUnauthorized || reply.StatusCode != http.StatusOK {
			t.Errorf("%s gives %d without the key, and %d with it", route, without, reply.StatusCode)
		}
	}
}

func TestWithNoBrokerTheMonitorIsReadySaysWhyAndRefusesBadQueries(t *testing.T) {
	t.Parallel()
	m := testkit.StartMonitor(t, testkit.FreeAddress(t))
	testkit.Check(t, m.Signal(syscall.SIGTERM))
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: "@lastgram-test-" + rand.Text()})
	testkit.Check(t, err)
	defer socket.Close()
	m.Restart("NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=300000")
	testkit.Check(t, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	for _, want := range []string{"READY=1", "WATCHDOG=1"} {
		message := make([]byte, 100)
		if n, err := socket.Read(message); string(message[:n]) != want {
			t.Fatalf("got %q (%v), want %s", message[:n], err, want)
		}
	}
	testkit.Eventually(t, "the cause", func() bool { return strings.Contains(m.Status().BrokerFault, "the broker is running") })
	for route := range strings.FieldsSeq("summary?from=31/03/2026 summary?from=2026-02-02&to=2026-02-01 summary?cell=%zz days.csv?to=2026-02-30 swaps?limit=0 swaps?after=x events") {
		if status, says := m.Get("/api/v1/" + route); status != http.StatusBadRequest || !strings.Contains(says, ": ") {
			t.Errorf("%s gives %d %s", route, status, says)
		}
	}
}
