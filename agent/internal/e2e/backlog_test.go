package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

// siteWithBacklog is running, and has never reached its broker.
func siteWithBacklog(t testing.TB, broker string, events int) *site {
	s := newSite(t, reportingTo(broker))
	books, err := ledger.Open(s.path("data"))
	testkit.Check(t, err)
	past := sample.New("site", 1, time.Now().AddDate(0, -6, 0))
	past.Ledger, past.JobEvery = books.ID(), 15*time.Minute
	testkit.Check(t, books.Append(append(past.Take(events), past.Rest()...)))
	testkit.Check(t, books.Close())
	s.start()
	return s
}

func TestABacklogArrivesWhileAPrintRuns(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	s := siteWithBacklog(t, address, 3000)
	s.printer.slow.Store(true)
	job := s.submit("vase", 1, 5000)
	s.act(api.Action{Do: api.DoBedClear})
	s.awaitJob(job, api.Printing)
	testkit.Mosquitto(t, address, "")
	m := testkit.StartMonitor(t, address)
	s.awaitCopy(m, "site")
	s.awaitJob(job, api.Printing)
	s.printer.slow.Store(false)
	state := s.awaitJob(job, api.Finished)
	s.awaitCopy(m, "site")
	state.Totals.LoadedG, state.Totals.RemainingG = 0, 0
	state.Totals.CorrectionsG, state.Totals.Changes = 0, 0
	if got := testkit.Ask[api.Totals](m, "summary"); got != state.Totals {
		t.Errorf("the monitor counts %+v, and the cell %+v", got, state.Totals)
	}
}

// BenchmarkBacklog times prints with the broker away and then while the cell
// catches up, and sets the agent's memory for 100,000 events beside that for 10,000.
func BenchmarkBacklog(b *testing.B) {
	measure := func(events int) (peakMB, slowdown float64) {
		address := testkit.FreeAddress(b)
		s := siteWithBacklog(b, address, events)
		s.printer.slow.Store(true)
		timePrint := func() float64 {
			s.act(api.Action{Do: api.DoBedClear})
			began := time.Now()
			job := s.submit("part", 0.5, 50)
			s.await("the print", func(state *api.State) bool {
				peakMB = max(peakMB, procField(b, s.agent.PID(), "status", "RssAnon:")*1024/1e6)
				return state.Job(job).State == api.Finished
			})
			return time.Since(began).Seconds()
		}
		timePrint()
		var quiet, busy []float64
		for range 7 {
			quiet = append(quiet, timePrint())
		}
		quietMB := peakMB
		testkit.Mosquitto(b, address, "")
		m := testkit.StartMonitor(b, address)
		state := s.await("the broker", func(state *api.State) bool { return state.Broker.Connected })
		began := time.Now()
		for peakMB = 0; len(busy) == 0 || m.Status().Stored < int(state.Seq); {
			busy = append(busy, timePrint())
		}
		took := time.Since(began)
		s.awaitCopy(m, "site")
		slices.Sort(quiet)
		slices.Sort(busy)
		b.Logf("%d events in %.0f s: %.1f MB against %.1f with no broker; %d prints took a median of %.3f s (longest %.3f) against %.3f (%.3f)",
			events, took.Seconds(), peakMB, quietMB, len(busy), busy[len(busy)/2], slices.Max(busy), quiet[len(quiet)/2], slices.Max(quiet))
		return peakMB, busy[len(busy)/2] / quiet[len(quiet)/2]
	}
	smallMB, _ := measure(10_000)
	largeMB, slowdown := measure(100_000)
	b.ReportMetric(largeMB/smallMB, "memory-ratio")
	b.ReportMetric(slowdown, "print-ratio")
	b.ReportMetric(0, "ns/op")
}
