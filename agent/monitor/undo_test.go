package monitor_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

// figures is all that the monitor says of a cell, without its name and the counts and numbers of its events.
func (w *testSite) figures(cell string) string {
	_, summary := w.Get("/api/v1/summary?cell=" + cell)
	_, days := w.Get("/api/v1/days.csv?cell=" + cell)
	_, reels := w.Get("/api/v1/swaps.csv?cell=" + cell)
	text := regexp.MustCompile(`"events":\d+`).ReplaceAllString(summary, "") + days + regexp.MustCompile(`\d+\r\n`).ReplaceAllString(reels, "\n")
	return strings.ReplaceAll(text, `"`+cell+`"`, "")
}

func TestAnUndoneDiscardIsAsIfItHadNeverBeenInAnyOrderOfDelivery(t *testing.T) {
	t.Parallel()
	w, began := newTestSite(t), time.Now().AddDate(0, -1, 0)
	random := rand.New(rand.NewPCG(1, 1))
	truth := sample.New("true", 1, began).Take(400)
	w.send(truth...)
	stored := len(truth)
	orders := map[string]func([]api.Event){
		"forwards":  func([]api.Event) {},
		"backwards": slices.Reverse[[]api.Event],
		"shuffled": func(events []api.Event) {
			random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		},
	}
	for cell, reorder := range orders {
		events := sample.WithMistakes(sample.New(cell, 1, began).Take(400), rand.New(rand.NewPCG(2, 2)))
		reorder(events)
		half := len(events) / 2
		w.send(events[:half]...)
		w.awaitStored(stored + half)
		testkit.Check(t, w.Signal(syscall.SIGTERM))
		w.Restart()
		w.send(events[half/2:]...) // some for the second time
		stored += len(events)
		w.awaitStored(stored)
		if got, want := w.figures(cell), w.figures("true"); got != want || sample.Totals(events).Swaps < sample.Totals(truth).Swaps+5 {
			t.Errorf("%s gives\n%s\nand without the mistakes it is\n%s", cell, got, want)
		}
	}
}
