package fleet

import (
	"encoding/json"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
	"github.com/lastgram/lastgram/agent/monitor"
	"github.com/lastgram/lastgram/policy/shop"
)

func TestEachCellWorksThroughItsHistoryWithTrueBooks(t *testing.T) {
	now := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	for seed, p := range profiles() {
		h, err := p.simulate(t.Context(), (past + future).Hours(), uint64(seed))
		testkit.Check(t, err)
		c := newCell(p, h, now.Add(-past))
		events := c.runUntil(now)
		state := c.state(now)
		if last := events[len(events)-1]; last.Seq != uint64(len(events)) || last.Time.After(now) || now.Sub(last.Time) > 72*time.Hour {
			t.Errorf("%s: the last of %d events is %+v", p.name, len(events), last)
		}
		told := sample.Totals(events)
		if told.Swaps < 10 || told.Swaps != state.Totals.Swaps || told.Jobs != state.Totals.Jobs || math.Abs(told.WasteG-state.Totals.WasteG) > 0.01 {
			t.Errorf("%s: the events add up to %+v, and the state says %+v", p.name, told, state.Totals)
		}
		reels := len(state.Shelf)
		for _, slot := range state.Slots {
			if slot.Reel != nil && slot.Grams >= 0 && slot.Grams <= slot.Reel.Grams {
				reels++
			}
		}
		if want := p.openReels * len(p.filaments); reels != want {
			t.Errorf("%s has %d reels, want %d: %+v", p.name, reels, want, state.Slots)
		}
	}
}

// summary is what the test reads of the monitor's reply.
type summary struct {
	Events   uint64
	WasteG   float64 `json:"waste_g"`
	Estimate struct {
		FirstComeWasteG float64 `json:"first_come_waste_g"`
	}
}

// The simulator really runs first-come on the same jobs. The estimate takes them in the order in which
// they started, and the planner's order helps first-come too, so there the estimate may be low.
func TestTheMonitorsEstimateOfFirstComeAgreesWithTheSimulator(t *testing.T) {
	const length = 365 * 24 * time.Hour
	m, err := monitor.Open(monitor.Options{Broker: testkit.FreeAddress(t), Dir: t.TempDir(), Log: slog.New(slog.DiscardHandler)})
	testkit.Check(t, err)
	var running sync.WaitGroup
	running.Go(func() { _ = m.Run(t.Context()) })
	t.Cleanup(func() {
		running.Wait()
		_ = m.Close()
	})
	perJob := func(p profile, h history) (wasteG, estimateG float64) {
		c := newCell(p, h, time.Now().Add(-2*length))
		for _, e := range c.runUntil(time.Now()) {
			m.Receive("lastgram/"+c.name+"/event", sample.JSON(e))
		}
		var got summary
		testkit.Eventually(t, "the events", func() bool {
			reply := httptest.NewRecorder()
			m.Handler().ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/api/v1/summary?cell="+c.name, nil))
			return json.Unmarshal(reply.Body.Bytes(), &got) == nil && got.Events == c.seq
		})
		return got.WasteG / float64(len(h.jobs)), got.Estimate.FirstComeWasteG / float64(len(h.jobs))
	}
	for _, p := range profiles() {
		h, err := p.simulate(t.Context(), length.Hours(), 7)
		testkit.Check(t, err)
		plannedG, afterPlannerG := perJob(p, h)

		h.starts = nil
		run := shop.Run{Seed: 7, Started: func(s shop.Start) { h.starts = append(h.starts, s) }}
		result, err := shop.Replay(t.Context(), h.shop, h.jobs, shop.FirstCome(), run)
		testkit.Check(t, err)
		p.name += "-first-come"
		_, afterItselfG := perJob(p, h)

		truth := result.WasteG
		t.Logf("%s wastes %.1f ± %.1f g a job. It is estimated at %.1f from its own starts, and at %.1f from those of the planner, which wastes %.1f",
			p.name, truth.Mean, truth.Error, afterItselfG, afterPlannerG, plannedG)
		slackG := 1.5 * truth.Error // both figures are noisy
		if math.Abs(afterItselfG-truth.Mean) > slackG || afterPlannerG > truth.Mean+slackG || afterPlannerG <= plannedG {
			t.Errorf("%s: the estimate is too far off, or the planner saves nothing", p.name)
		}
	}
}
