package e2e

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

var outages = flag.Int("outages", 2, "rounds of the delivery test, each with every kind of outage")

func (s *site) rename(from, to string) {
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(s.t, err)
	config = bytes.Replace(config, fmt.Appendf(nil, "name = %q", from), fmt.Appendf(nil, "name = %q", to), 1)
	testkit.Check(s.t, os.WriteFile(s.path("cell.toml"), config, 0o600))
}

func reportingTo(broker string) string { return fmt.Sprintf("mqtt.broker = \"tcp://%s\"", broker) }

// toil prints and swaps, at an easy pace and through any outage, until the context ends.
func (s *site) toil(ctx context.Context) {
	for ; ctx.Err() == nil; time.Sleep(40 * time.Millisecond) {
		switch state, err := s.client.State(ctx); {
		case err != nil:
		case len(state.Prompts) > 0:
			_ = s.client.Act(ctx, state.Prompts[0].Choices[0].Action) // the agent may be dead
		case len(state.Jobs) == 0:
			_, _ = s.client.Submit(ctx, bytes.NewReader(part("part", 200+400*rand.Float64(), 5)), api.Submission{Name: "part"})
		}
	}
}

// awaitCopy returns once the monitor has every event of the site's ledger, byte for byte.
func (s *site) awaitCopy(m *testkit.Monitor, name string) {
	s.t.Helper()
	books, err := ledger.OpenReadOnly(s.path("data"))
	testkit.Check(s.t, err)
	defer books.Close()
	var last uint64
	testkit.Eventually(s.t, "the monitor to have all of "+name, func() bool {
		time.Sleep(90 * time.Millisecond)
		last, err = books.Last()
		testkit.Check(s.t, err)
		return m.Status().Missing == 0 && len(m.Events(name, books.ID(), last)) == 1
	})
	records, err := books.Read(1, int(last))
	testkit.Check(s.t, err)
	for i, stored := range m.Events(name, books.ID(), 1)[:last] {
		if !bytes.Equal(stored, records[i].JSON) {
			s.t.Fatalf("the monitor has %s, and the ledger %s", stored, records[i].JSON)
		}
	}
}

func wantSummary(t testing.TB, m *testkit.Monitor, events []api.Event) {
	t.Helper()
	if got, want := testkit.Ask[api.Totals](m, "summary"), sample.Totals(events); got != want {
		t.Errorf("the monitor counts %+v, and the ledgers %+v", got, want)
	}
}

func TestEveryEventArrivesOnceThroughOutages(t *testing.T) {
	t.Parallel()
	const round = 1500 * time.Millisecond
	address, rules := testkit.FreeAddress(t), filepath.Join(t.TempDir(), "acl")
	var broker *testkit.Process
	permit := func(access string) {
		testkit.Check(t, os.WriteFile(rules+".new", []byte("topic "+access+" #\n"), 0o600))
		testkit.Check(t, os.Rename(rules+".new", rules))
		if broker != nil {
			_ = syscall.Kill(broker.PID(), syscall.SIGHUP)
		}
	}
	startBroker := func() { broker = testkit.Mosquitto(t, address, "allow_anonymous true\nacl_file "+rules) }
	permit("readwrite")
	startBroker()
	m, names := testkit.StartMonitor(t, address), []string{"north", "south"}
	var sites []*site
	for _, name := range names {
		s := newSite(t, reportingTo(address))
		s.rename("site", name)
		s.start()
		sites = append(sites, s)
	}

	random, lacking := rand.New(rand.NewPCG(7, 7)), 0
	for range *outages {
		type step struct {
			at time.Duration
			do func()
		}
		var steps []step
		outage := func(begin, end func()) {
			at := time.Duration(random.Int64N(int64(round)))
			steps = append(steps, step{at, begin}, step{at + 1 + time.Duration(random.Int64N(int64(round/2))), end})
		}
		victim := sites[random.IntN(len(sites))]
		outage(func() { _, broker = broker.Signal(syscall.SIGKILL), nil }, startBroker)
		outage(func() { permit("read") }, func() { permit("readwrite") })
		outage(func() { _ = m.Signal(syscall.SIGKILL) }, func() { m.Restart() })
		outage(func() { _ = victim.agent.Signal(syscall.SIGKILL) }, func() { victim.start() })
		slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })

		// Work may stop in an outage, and then no later event shows that the last ones were lost.
		ctx, stop := context.WithTimeout(t.Context(), round/2+time.Duration(random.Int64N(int64(round))))
		var workers sync.WaitGroup
		for _, s := range sites {
			workers.Go(func() { s.toil(ctx) })
		}
		var at time.Duration
		for _, step := range steps {
			time.Sleep(step.at - at)
			step.do()
			at = step.at
		}
		workers.Wait()
		stop()
		written := 0
		for _, s := range sites {
			written += int(s.await("the state", func(*api.State) bool { return true }).Seq)
		}
		lacking += max(0, written-m.Status().Stored)
		for i, s := range sites {
			s.awaitCopy(m, names[i])
		}
	}

	var events []api.Event
	for i, s := range sites {
		s.await("the print to end", func(state *api.State) bool { return state.Printers[0].Job == 0 && state.Broker.Connected })
		testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
		s.awaitCopy(m, names[i])
		events = append(events, readLedger(t, s.path("data"))...)
	}
	wantSummary(t, m, events)
	status, totals := m.Status(), sample.Totals(events)
	t.Logf("%d rounds: %d events with %d swaps and %.3f g; %d were lacking when the outages ended, and %d arrived again",
		*outages, len(events), totals.Swaps, totals.WasteG, lacking, status.Duplicates)
	if status.Stored != len(events) || status.SetAside["conflict"]+status.SetAside["malformed"] > 0 {
		t.Errorf("the ledgers have %d events, and the monitor %+v", len(events), status)
	}
}

func TestALostTailArrivesThoughTheCellHasFallenQuiet(t *testing.T) {
	t.Parallel()
	address, rules := testkit.FreeAddress(t), filepath.Join(t.TempDir(), "acl")
	testkit.Check(t, os.WriteFile(rules, []byte("topic read #\n"), 0o600))
	broker := testkit.Mosquitto(t, address, "allow_anonymous true\nacl_file "+rules)
	m, s := testkit.StartMonitor(t, address), readySite(t, reportingTo(address))
	s.print("unheard", 100)
	s.await("the broker to take every event", func(state *api.State) bool { return state.Broker.Delivered == state.Seq })
	if stored := m.Status().Stored; stored != 0 {
		t.Fatalf("%d events got past the access rules", stored)
	}
	testkit.Check(t, os.WriteFile(rules, []byte("topic readwrite #\n"), 0o600))
	testkit.Check(t, syscall.Kill(broker.PID(), syscall.SIGHUP))
	s.awaitCopy(m, "site")
}

func TestARestoredOrRenamedCellIsCountedOnceAndAnEmptyMonitorRebuildsItself(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	testkit.Mosquitto(t, address, "")
	m, s := testkit.StartMonitor(t, address), readySite(t, reportingTo(address))
	s.print("before", 100)
	s.command("backup", s.path("cell.zip")).Succeeds(t)
	s.print("lost with the card", 50)
	s.awaitCopy(m, "site")
	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	s.command("restore", s.path("cell.zip")).Succeeds(t)
	s.start()
	s.act(api.Action{Do: api.DoWeigh, Slot: "1", Grams: new(450.0)})
	s.print("after", 25)
	s.awaitCopy(m, "site")
	wantJobs := func(m *testkit.Monitor, jobs int, usedG float64) {
		t.Helper()
		if got := testkit.Ask[api.Totals](m, "summary"); got.Jobs != jobs || got.UsedG < usedG-0.1 || got.UsedG > usedG+0.1 {
			t.Errorf("got %+v, want %d jobs of %v g", got, jobs, usedG)
		}
	}
	wantJobs(m, 3, 175)

	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	s.rename("site", "west")
	s.start()
	state, empty := s.print("renamed", 10), testkit.StartMonitor(t, address)
	for _, m := range []*testkit.Monitor{m, empty} {
		testkit.Eventually(t, "the renamed ledger", func() bool { return len(m.Events("west", state.Ledger, 1)) >= int(state.Seq) })
	}
	wantJobs(m, 4, 185)
	wantJobs(empty, 3, 135)
}

func TestTwoCellsOfOneNameAreBothCountedAndBothWarned(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	testkit.Mosquitto(t, address, "")
	m := testkit.StartMonitor(t, address)
	m.AwaitBroker()
	twins := []*site{readySite(t, reportingTo(address)), readySite(t, reportingTo(address))}
	for _, s := range slices.Concat(twins, twins) {
		s.print("part", 100)
		s.awaitCopy(m, "site")
	}
	for _, s := range twins {
		s.await("the alarm", func(state *api.State) bool { return hasAlarm(state, "broker-name") })
	}
	_, cells := m.Get("/api/v1/cells")
	wantText(t, cells, `"shared_name":true`)
	wantSummary(t, m, slices.Concat(readLedger(t, twins[0].path("data")), readLedger(t, twins[1].path("data"))))
}
