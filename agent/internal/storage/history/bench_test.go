package history_test

import (
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// BenchmarkHistoryPage times each kind of page at 10,000 and at 100,000 jobs, in
// turns. It fails if the longer history takes more than twice the time.
func BenchmarkHistoryPage(b *testing.B) {
	short, long := newCell(b), newCell(b)
	short.addSample(10_000)
	long.addSample(100_000)
	short.catchUp()
	long.catchUp()
	jobs := func(query api.HistoryQuery) func(*cell) { return func(c *cell) { c.jobs(query) } }
	for name, ask := range map[string]func(*cell){
		"newest":       jobs(api.HistoryQuery{}),
		"oldest":       jobs(api.HistoryQuery{Before: 500}),
		"common-word":  jobs(api.HistoryQuery{Search: "part"}),
		"failed-jobs":  jobs(api.HistoryQuery{Search: "failed pla"}),
		"one-old-name": jobs(api.HistoryQuery{Search: "part-7391.gcode"}),
		"no-match":     jobs(api.HistoryQuery{Search: "bracket"}),
		"one-reel":     func(c *cell) { c.reel(900) },
		"reels": func(c *cell) {
			_, err := c.Reels(b.Context(), api.HistoryQuery{Search: "white"})
			testkit.Check(b, err)
		},
	} {
		b.Run(name, func(b *testing.B) {
			times := map[*cell][]time.Duration{}
			for b.Loop() {
				for _, c := range []*cell{short, long} {
					start := time.Now()
					ask(c)
					times[c] = append(times[c], time.Since(start))
				}
			}
			ratio := medianMS(times[long]) / medianMS(times[short])
			b.ReportMetric(medianMS(times[short]), "ms-at-10k")
			b.ReportMetric(medianMS(times[long]), "ms-at-100k")
			b.ReportMetric(ratio, "ratio")
			if ratio > 2 {
				b.Errorf("ten times the jobs take %.1f times as long", ratio)
			}
		})
	}
}

func medianMS(times []time.Duration) float64 {
	slices.Sort(times)
	return 1000 * times[len(times)/2].Seconds()
}
