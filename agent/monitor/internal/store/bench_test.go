package store

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

var smallEvents = flag.Int("events", 1_000_000, "the events of the smaller database; the larger has ten times as many")

// cpuTime is steadier than the clock on a machine with other work.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkQueries runs all that the page asks, on the same 1,000 cells after
// one stretch of history and after ten.
func BenchmarkQueries(b *testing.B) {
	const cellCount, perBatch = 1000, 100
	cells := make([]*sample.Cell, cellCount)
	large, written := open(b, b.TempDir()), 0
	for i := range cells {
		cells[i] = sample.New(fmt.Sprint("cell-", i), uint64(i), began)
		cells[i].JobEvery = 6 * time.Hour // so that the shorter history fills "30 days"
		state := fmt.Sprintf(`{"slots":[{"name":"1","pool":%[1]q,"grams":500},{"name":"2","pool":%[1]q,"grams":500}]}`, sample.Pool)
		large.write(Message{Cell: cells[i].Name, Kind: mqtt.StateTopic, Payload: []byte(state)})
	}
	grow := func(to int) time.Time {
		for began, from := cpuTime(), written; written < to; {
			var events []api.Event
			for _, c := range cells {
				events = append(events, c.Take(perBatch)...)
			}
			large.write(sent(events)...)
			if written += len(events); written >= to {
				b.Logf("%d events, made and stored in %v of CPU each", written, (cpuTime()-began)/time.Duration(written-from))
			}
		}
		large.reopen()
		return cells[0].Clock
	}
	smallNow, smallDir := grow(*smallEvents), b.TempDir()
	file, err := os.Open(large.path)
	testkit.Check(b, err)
	defer file.Close()
	testkit.Check(b, durable.Copy(filepath.Join(smallDir, FileName), file))
	largeNow, small := grow(10**smallEvents), open(b, smallDir)
	info, err := file.Stat()
	testkit.Check(b, err)
	b.Logf("%d bytes on disk for each event; histories end on %v and %v", info.Size()/int64(written), DayOf(smallNow), DayOf(largeNow))

	worst := 0.0
	for _, view := range []struct {
		name       string
		days       int
		cell, pool string
	}{{"all time", 0, "", ""}, {"7 days", 7, "", ""}, {"30 days", 30, "", ""}, {"90 days", 90, "", ""}, {"one cell", 0, "cell-7", ""}, {"one pool", 0, "", sample.Pool}} {
		var smallTimes, largeTimes []time.Duration
		for range 15 {
			filter := func(now time.Time) Filter {
				if view.days == 0 {
					return Filter{Cell: view.cell, Pool: view.pool}
				}
				return Filter{From: DayOf(now).plus(1 - view.days)}
			}
			smallTimes, largeTimes = append(smallTimes, small.timePage(filter(smallNow), smallNow)), append(largeTimes, large.timePage(filter(largeNow), largeNow))
		}
		ratio := float64(mean(largeTimes)) / float64(mean(smallTimes))
		b.Logf("%-8s %6.1f ms, then %6.1f ms: %.2f times (slowest %.1f ms)", view.name, mean(smallTimes).Seconds()*1000, mean(largeTimes).Seconds()*1000, ratio, slices.Max(largeTimes).Seconds()*1000)
		worst = max(worst, ratio)
	}
	b.ReportMetric(worst, "worst-ratio")
	b.ReportMetric(0, "ns/op")
}

func mean(times []time.Duration) (sum time.Duration) {
	for _, t := range times {
		sum += t
	}
	return sum / time.Duration(len(times))
}

func (b *testStore) timePage(f Filter, now time.Time) time.Duration {
	runtime.GC()
	began := cpuTime()
	sum, err := b.Summary(f, now)
	testkit.Check(b.t, err)
	page, err := b.Swaps(f, Cursor{}, 10)
	testkit.Check(b.t, err)
	_, err = b.SetAside(10)
	testkit.Check(b.t, err)
	b.cell("cell-7")
	if sum.Swaps == 0 || len(page.Swaps) == 0 || b.counts().Missing != 0 {
		b.t.Fatalf("%+v finds nothing", f)
	}
	return cpuTime() - began
}
