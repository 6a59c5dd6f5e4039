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
	"time"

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
	c := summary.Comparison
	if c.Jobs != 200 || c.Printers != 3 || c.Lastgram.WaitH < 1 || c.Lastgram.WaitH > 1.1*c.FirstCome.WaitH || c.Lastgram.WasteG > c.FirstCome.WasteG {
		t.Errorf("a busy shop should waste less than first-come, and wait no longer: %+v", c)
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

func TestOneSeedGivesOneRun(t *testing.T) {
	t.Parallel()
	// The events are compared without the ledger's own names, and with times from the first.
	run := func() (lines []string) {
		dir := t.TempDir()
		runDemo(t, "--jobs", "40", "--seed", "3", "--dir", dir)
		events := readLedger(t, dir)
		for _, e := range events {
			e.Time = time.Time{}.Add(e.Time.Sub(events[0].Time))
			e.Ledger, e.Attempt = "", ""
			if e.Order != nil {
				e.Order.File = ""
			}
			line, err := json.Marshal(e)
			testkit.Check(t, err)
			lines = append(lines, string(line))
		}
		return lines
	}
	first, second := run(), run()
	for i := range min(len(first), len(second)) {
		if first[i] != second[i] {
			t.Fatalf("one run has\n%s\nand the other\n%s", first[i], second[i])
		}
	}
	if len(first) != len(second) {
		t.Errorf("%d events, and then %d", len(first), len(second))
	}
}

func TestTheDemoLoadsTheNextColourAtAColourChange(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	summary := runDemo(t, testkit.Shared(t, "misread/m600.gcode"), "--dir", dir)
	events := readLedger(t, dir)
	at := slices.IndexFunc(events, func(e api.Event) bool { return e.Type == api.JobFinished })
	if at < 0 || math.Abs(summary.TrueUsedG-89.5) > 1.5 || countType(events, api.AlarmRaised) > 0 {
		t.Fatalf("%d alarms; summary %+v", countType(events, api.AlarmRaised), summary)
	}
	uses := events[at].Uses
	if len(uses) != 2 || uses[0].Pool == uses[1].Pool || math.Abs(uses[0].Grams-29.8) > 0.5 || math.Abs(uses[1].Grams-59.7) > 0.5 {
		t.Errorf("booked %+v", uses)
	}
}

func TestARerunCarriesOnWithTheSameJobs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first, second := runDemo(t, "--jobs", "25", "--dir", dir), runDemo(t, "--jobs", "25", "--dir", dir)
	whole := runDemo(t, "--jobs", "50")
	// The queue runs dry between two runs, so the plans differ. The jobs do not.
	sameJobs := second.Comparison.Jobs == 50 && math.Abs(second.UsedG/whole.UsedG-1) < 0.003
	if first.Jobs != 25 || second.Jobs != 50 || second.Swaps == 0 || !sameJobs || second.Comparison.Days <= first.Comparison.Days {
		t.Errorf("in two runs %+v, then %+v; in one %+v", first, second, whole)
	}
	if other := runDemo(t, "--jobs", "5", "--seed", "2"); other.UsedG == runDemo(t, "--jobs", "5").UsedG {
		t.Error("another seed brought the same jobs")
	}
}
