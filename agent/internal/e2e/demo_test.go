package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/demo"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func summaryOf(t testing.TB, p *testkit.Process) (s demo.Summary) {
	t.Helper()
	testkit.Check(t, json.Unmarshal([]byte(p.Succeeds(t)), &s))
	return s
}

func runDemo(t testing.TB, args ...string) demo.Summary {
	t.Helper()
	return summaryOf(t, testkit.Lastgram(t, append([]string{"demo", "--json"}, args...)...))
}

// subscriber is any program that listens to the demo's topics.
type subscriber struct {
	mu     sync.Mutex
	events map[uint64]api.Event
	latest map[string]string // by topic
}

func subscribe(t *testing.T, broker string) *subscriber {
	s := &subscriber{events: map[uint64]api.Event{}, latest: map[string]string{}}
	client := paho.NewClient(paho.NewClientOptions().AddBroker(broker))
	await := func(token paho.Token) {
		<-token.Done()
		testkit.Check(t, token.Error())
	}
	await(client.Connect())
	t.Cleanup(func() { client.Disconnect(0) })
	await(client.Subscribe("lastgram/demo/#", 1, func(_ paho.Client, m paho.Message) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.latest[filepath.Base(m.Topic())] = string(m.Payload())
		var e api.Event
		if m.Topic() == "lastgram/demo/event" && json.Unmarshal(m.Payload(), &e) == nil {
			s.events[e.Seq] = e
		}
	}))
	return s
}

func (s *subscriber) awaitOffline(t *testing.T) {
	testkit.Eventually(t, "the status offline", func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.latest["status"] == "offline"
	})
}

func TestMosquittoDeliversEveryEventOfTheDemo(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	testkit.Mosquitto(t, address, "")
	sub := subscribe(t, "tcp://"+address)
	summary := runDemo(t, "--jobs", "200", "--seed", "7", "--broker", "tcp://"+address)
	sub.awaitOffline(t)

	wasteG, boundG, errorG := 0.0, 0.0, map[int]float64{}
	for seq := uint64(1); seq <= summary.Events; seq++ {
		switch e := sub.events[seq]; {
		case e.Seq != seq || e.V != 1 || e.Cell != "demo":
			t.Fatalf("event %d is %+v", seq, e)
		case e.Weight != nil:
			errorG[e.Reel] = e.Weight.ErrorG
		case e.Type == api.ReelDiscarded:
			wasteG, boundG = wasteG+*e.WasteG, boundG+errorG[e.Reel]
		}
	}
	t.Logf("%d events, %d swaps: %.1f g booked, %.1f g true, bound %.0f g", summary.Events, summary.Swaps, wasteG, summary.TrueWasteG, boundG)
	if summary.Jobs != 200 || summary.Swaps < 15 || summary.Runouts != 0 || math.Abs(wasteG-summary.WasteG) > 0.01 || math.Abs(wasteG-summary.TrueWasteG) > boundG {
		t.Errorf("the events have %.3f g of waste, within %.0f g; the summary is %+v", wasteG, boundG, summary)
	}
	wantText(t, sub.latest["state"], `"slots"`, `"printers"`, `"jobs":200`)
}

func TestTheDemoRunsEachCommandOfARealFileOnceInOrder(t *testing.T) {
	t.Parallel()
	file, dir := testkit.Shared(t, "jobs/prusaslicer-2.7-arcs.gcode"), t.TempDir()
	summary := runDemo(t, file, "--dir", dir)
	if summary.Jobs != 1 || math.Abs(summary.TrueUsedG-5.1) > 0.15 || math.Abs(summary.UsedG-5.1) > 0.05 {
		t.Errorf("summary: %+v", summary)
	}
	// The host asks for temperatures and feeds the dead-man timer in between.
	commands := func(path string) (commands []string) {
		text, err := os.ReadFile(path)
		testkit.Check(t, err)
		for line := range strings.Lines(string(text)) {
			line, _, _ = strings.Cut(line, ";")
			if line = strings.TrimSpace(line); line != "" && line != "M105" {
				commands = append(commands, line)
			}
		}
		return commands
	}
	want, ran := commands(file), commands(filepath.Join(dir, "simulation", "p1.gcode"))
	if at := slices.Index(ran, want[0]); at < 0 || len(ran) < at+len(want) || !slices.Equal(ran[at:at+len(want)], want) || len(ran) > len(want)+30 {
		t.Errorf("the printer ran %d commands, which are not the file's %d in order", len(ran), len(want))
	}
}

func TestARerunCarriesOnToTheSameResult(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first, second := runDemo(t, "--jobs", "25", "--dir", dir), runDemo(t, "--jobs", "25", "--dir", dir)
	whole := runDemo(t, "--jobs", "50")
	if first.Jobs != 25 || second.Jobs != 50 || second.Swaps == 0 || second.TrueWasteG != whole.TrueWasteG || second.WasteG != whole.WasteG {
		t.Errorf("in two runs %+v, then %+v; in one %+v", first, second, whole)
	}
	if other := runDemo(t, "--jobs", "5", "--seed", "2"); other.UsedG == runDemo(t, "--jobs", "5").UsedG {
		t.Error("another seed brought the same jobs")
	}
}
