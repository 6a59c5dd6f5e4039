package tuner

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/loop"
)

// longLedger has a start and a weighing for each job, on a printer that uses 6% more than it says.
type longLedger struct {
	events, read uint64
	snapshot     []byte
	snapshotSeq  uint64
}

func (l *longLedger) Each(from uint64, visit func(*api.Event)) error {
	for seq := from; seq <= l.events; seq++ {
		check := drawCheck(rand.New(rand.NewPCG(seq/2, 1)), 0.06, 0.005, 2)
		e := api.Event{Seq: seq, Type: api.JobStarted, Uses: []api.Use{{Pool: "pla", Grams: check.PredictedG}}}
		if seq%2 == 1 {
			e = api.Event{Seq: seq, Type: api.ReelWeighed, Pool: "pla", Check: &check}
		}
		l.read++
		visit(&e)
	}
	return nil
}

func (l *longLedger) NamedSnapshot(string, int) ([]byte, uint64, error) {
	return l.snapshot, l.snapshotSeq, nil
}

func (l *longLedger) SaveNamedSnapshot(_ string, _ int, data []byte, seq uint64) error {
	l.snapshot, l.snapshotSeq = data, seq
	return nil
}

// briefCell stops the tuner once it has reported.
type briefCell struct {
	view   loop.View
	report cell.PolicyReport
	stop   func()
}

func (c *briefCell) View() *loop.View { return &c.view }

func (c *briefCell) Post(_ string, input cell.Input) {
	if report, ok := input.(cell.PolicyReport); ok && c.report.ID == "" {
		c.report = report
		c.stop()
	}
}

func TestAStartReadsFewEventsAndItsFirstWordHasTheLearnedMargin(t *testing.T) {
	b, events := newBench(t.TempDir(), ""), &longLedger{}
	start := func(newEvents, mostRead uint64) {
		t.Helper()
		events.events += newEvents
		events.read = 0
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		c := &briefCell{view: loop.View{State: b.state}, stop: stop}
		c.view.Seq = events.events
		Run(ctx, b.cfg, events, c)
		if events.read > mostRead || c.report.Margin < 0.07 || c.report.Worth == nil {
			t.Errorf("it read %d of %d events, and reported %+v", events.read, events.events, c.report)
		}
	}
	start(100_000, 100_000)
	start(0, 0)
	for range 5 {
		start(100, 500)
	}
	events.snapshot = []byte("{damaged")
	start(0, events.events)
	start(0, 0)
}
