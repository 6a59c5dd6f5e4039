package notify

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const secret = "s3cret-token"

// webhook is a service on loopback that keeps what it takes.
type webhook struct {
	url    string
	status atomic.Int32

	mu       sync.Mutex
	messages []string
}

func newWebhook(t *testing.T) *webhook {
	hook := &webhook{}
	hook.status.Store(http.StatusOK)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		hook.mu.Lock()
		defer hook.mu.Unlock()
		if hook.status.Load() == http.StatusOK {
			hook.messages = append(hook.messages, string(body))
		}
		w.WriteHeader(int(hook.status.Load()))
		fmt.Fprintf(w, `{"url":%q}`, r.URL)
	}))
	t.Cleanup(server.Close)
	hook.url = server.URL + "/" + secret
	return hook
}

func (h *webhook) count() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.messages)
}

// want compares the messages since the last call.
func (h *webhook) want(t *testing.T, messages ...string) {
	t.Helper()
	h.mu.Lock()
	defer h.mu.Unlock()
	if !slices.Equal(h.messages, messages) {
		t.Errorf("got the messages %q, want %q", h.messages, messages)
	}
	h.messages = nil
}

// testCell is a notifier with the default settings, and a state and a clock that the test sets.
type testCell struct {
	*Notifier
	t     *testing.T
	cfg   *config.Config
	state api.State
	clock time.Time
	alarm string
}

func newTestCell(t *testing.T, urls ...string) *testCell {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "urls"), []byte(strings.Join(urls, "\n")), 0o600))
	cfg, err := config.Parse(filepath.Join(dir, "cell.toml"), []byte(`name = "north"
		dir = "."
		notify.urls_file = "urls"
		pool = [{name = "white", material = "PLA"}]
		printer = [{name = "p1", port = "tty"}]
		slot = [{name = "1", pool = "white", printer = "p1"}]`))
	testkit.Check(t, err)
	c := &testCell{t: t, cfg: cfg, state: api.State{Ledger: "L"}, clock: time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC)}
	c.restart()
	return c
}

func (c *testCell) restart() {
	cell := Cell{State: func() *api.State { return &c.state }, Alarm: func(_, text string) { c.alarm = text }}
	c.Notifier = New(c.cfg, cell, func() time.Time { return c.clock })
}

// pass moves the clock on, with a check every few seconds.
func (c *testCell) pass(length time.Duration) {
	for end := c.clock.Add(length); c.clock.Before(end); c.clock = c.clock.Add(5 * time.Second) {
		var sends sync.WaitGroup
		c.check(c.t.Context(), &sends)
		sends.Wait()
	}
}

func swap(id string) []api.Prompt {
	return []api.Prompt{{ID: id, Kind: api.AskSwap, Text: "Slot 1: load a new white PLA"}}
}

const swapMessage = "north: Slot 1: load a new white PLA"

func TestASwapThatWaitsGivesOneMessageAlsoAcrossARestart(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	c.state.Prompts = swap("a")
	c.pass(time.Hour)
	hook.want(t, swapMessage)

	// No prompt shows until the printer has been switched on again.
	c.restart()
	c.state.Prompts = nil
	c.pass(2 * time.Hour)
	c.state.Prompts = swap("a")
	c.pass(10 * time.Minute)
	hook.want(t)

	c.state.Prompts = swap("b")
	c.pass(30 * time.Second)
	c.restart()
	c.pass(10 * time.Minute)
	hook.want(t, swapMessage)
}

func TestSwapsDoneWithinSecondsGiveNoMessage(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	for i := range 20 {
		c.state.Prompts = swap(fmt.Sprint(i))
		c.pass(45 * time.Second)
	}
	c.state.Prompts = nil
	c.pass(10 * time.Minute)
	hook.want(t)
}

func TestAnAlarmThatComesAndGoesIsOneMatterUntilItHasStayedAway(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	for _, away := range []time.Duration{time.Minute, 10 * time.Minute, time.Hour, 0} {
		c.state.Alarms = []api.Alarm{{Key: "printer:p1", Text: fmt.Sprint("Offline, and then away for ", away)}}
		c.pass(2 * time.Minute)
		c.state.Alarms = nil
		c.pass(away)
	}
	hook.want(t, "north: Offline, and then away for 1m0s", "north: Offline, and then away for 0s")
}

func TestAComingChangeIsAnnouncedOnceThoughThePlanChanges(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	c.state.Slots = []api.Slot{{Name: "1", Reel: &api.Reel{ID: 4}}}
	at := c.clock.Add(time.Hour)
	for job := 1; job <= 12; job++ {
		c.state.Printers = []api.Printer{{Name: "p1", Job: job}}
		c.state.Forecast.Changes = []api.Change{{At: at, Printer: "p1", Slot: "1", Job: 20 + job, Reel: job, Text: "Slot 1: load a reel"}}
		c.pass(5 * time.Minute)
	}
	hook.want(t, "north: In about 15 min. Slot 1: load a reel")
}

func TestEachTopicCanBeChosenAlone(t *testing.T) {
	t.Parallel()
	for topic, want := range map[config.NotifyTopic]string{
		config.NotifyWaiting: "Clear the bed", config.NotifyFailed: "Job 3 failed", config.NotifyAlarm: "A jam",
		config.NotifyStock: "Too little red", config.NotifySoon: "In about 9 min. Fetch reel 9",
	} {
		hook := newWebhook(t)
		c := newTestCell(t, hook.url)
		c.cfg.Notify.About = []config.NotifyTopic{topic}
		c.restart()
		c.state = api.State{
			Prompts: []api.Prompt{
				{ID: "1", Kind: api.AskBed, Text: "Clear the bed"}, {ID: "2", Kind: api.AskFailed, Text: "Job 3 failed"},
				{ID: "3", Kind: api.AskSpool, Text: "Weigh the spool", Optional: true},
			},
			Alarms:   []api.Alarm{{Key: "jam", Text: "A jam"}, {Key: alarmKey, Text: "Notifications fail"}},
			Printers: []api.Printer{{Name: "p1", Job: 1}}, Slots: []api.Slot{{Name: "1"}},
			Forecast: api.Forecast{
				Changes: []api.Change{{At: c.clock.Add(10 * time.Minute), Printer: "p1", Slot: "1", Text: "Fetch reel 9"}},
				Demands: []api.Demand{{Pool: "red", Short: true, Text: "Too little red"}, {Pool: "blue", Text: "One new blue reel"}},
			},
		}
		c.pass(5 * time.Minute)
		hook.want(t, "north: "+want)
	}
}

func TestAShortageAndTheJobsThatItHoldsUpAreOneMatter(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	c.state.Prompts = []api.Prompt{{ID: "a", Kind: api.AskFilament, Job: 1}, {ID: "b", Kind: api.AskFilament, Job: 2}}
	c.state.Forecast.Demands = []api.Demand{{Pool: "red", Short: true, Text: "Too little red"}}
	c.pass(5 * time.Minute)
	hook.want(t, "north: Too little red")
}

func TestManyMattersAtOnceShareAMessage(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	c := newTestCell(t, hook.url)
	for i := range 20 {
		c.state.Alarms = append(c.state.Alarms, api.Alarm{Key: fmt.Sprint(i), Text: fmt.Sprint("Offline: ", i)})
	}
	c.pass(5 * time.Minute)
	hook.want(t, "north: 20 things need attention.\n• Offline: 0\n• Offline: 1\n• Offline: 2\n• Offline: 3\nThe cell's page shows the rest.")
}

func TestAFailingServiceRaisesAnAlarmWithoutSecretsAndHearsWhatStillStands(t *testing.T) {
	t.Parallel()
	good, failing := newWebhook(t), newWebhook(t)
	failing.status.Store(http.StatusUnauthorized)
	c := newTestCell(t, good.url, failing.url)
	for _, id := range []string{"a", "b"} {
		c.state.Prompts = swap(id)
		c.pass(3 * time.Minute)
	}
	if !strings.Contains(c.alarm, "generic (line 2), as it answers 401 Unauthorized") || strings.Contains(c.alarm, secret) {
		t.Errorf("the alarm is %q", c.alarm)
	}
	failing.status.Store(http.StatusOK)
	c.pass(10 * time.Minute)
	good.want(t, swapMessage, swapMessage)
	failing.want(t, swapMessage)
	stored, err := os.ReadFile(filepath.Join(c.cfg.Dir, recordName))
	if err != nil || strings.Contains(string(stored), secret) || c.alarm != "" {
		t.Errorf("the record is %s (%v), and the alarm %q", stored, err, c.alarm)
	}
}

func TestAHangingServiceDelaysNoOtherAndNoShutdown(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	var requests atomic.Int32
	hanging := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		requests.Add(1)
		<-release
	}))
	defer hanging.Close()
	defer close(release)
	good := newWebhook(t)
	c := newTestCell(t, hanging.URL, good.url)
	c.cfg.Notify.Wait = 0
	c.restart()
	c.state.Prompts = swap("a")
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { c.Run(ctx) })
	testkit.Eventually(t, "both services to be called", func() bool { return good.count() == 1 && requests.Load() == 1 })
	stop()
	running.Wait()

	services, err := readServices(c.cfg.Notify.URLsFile)
	testkit.Check(t, err)
	for range 3 * maxHanging {
		_ = c.sender.send(ctx, services[0], "again")
	}
	if got := c.sender.running[services[0].id()]; got != maxHanging {
		t.Errorf("%d requests hang", got)
	}
}

func TestTheTestReachesEachServiceAndNamesThoseThatFail(t *testing.T) {
	t.Parallel()
	hook, ntfy := newWebhook(t), newWebhook(t)
	ntfyURL := strings.Replace(ntfy.url, "http://", "ntfy://", 1) + "?scheme=http"
	c := newTestCell(t, hook.url, "# the workshop's phone", ntfyURL, "http://"+testkit.FreeAddress(t)+"/"+secret, "telegram://"+secret+"@telegram")
	err := c.Test(t.Context())
	const want = "The test did not reach generic (line 4), as nothing listens at its address; nor telegram (line 5), as its URL lacks a part, or its login was refused."
	if err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
	hook.want(t, "north: This is a test. Notifications from this cell reach you.")
	ntfy.want(t, "north: This is a test. Notifications from this cell reach you.")
}

func TestTheStoredRecordOpensAndANewerOneIsRefused(t *testing.T) {
	t.Parallel()
	hook := newWebhook(t)
	id := service{url: "generic+" + hook.url}.id()
	for record, want := range map[string]struct {
		messages []string
		alarm    string
	}{
		`{"version":1,"sent":{"prompt:L:a":["` + id + `"]}}`: {},
		`{"version":1,"sent":{"pro`:                          {messages: []string{swapMessage}},
		`{"version":2,"sent":[]}`:                            {alarm: "upgrade Lastgram"},
	} {
		c := newTestCell(t, hook.url)
		testkit.Check(t, os.WriteFile(filepath.Join(c.cfg.Dir, recordName), []byte(record), 0o600))
		c.state.Prompts = swap("a")
		c.pass(2 * time.Minute)
		hook.want(t, want.messages...)
		if !strings.Contains(c.alarm, want.alarm) || (c.alarm == "") != (want.alarm == "") {
			t.Errorf("%s gives the alarm %q", record, c.alarm)
		}
	}
}
