//go:build linux || darwin

package index_test

import (
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/sample"
)

// BenchmarkGrowth sets a problem ten times the size beside a plain one. The work
// is reel size × distinct weights, so neither ratio should pass ten.
func BenchmarkGrowth(b *testing.B) {
	whole := func(reelG float64, weights int, floor string) policy.Problem {
		sizes := make([]policy.Size, weights)
		for i := range sizes {
			sizes[i] = policy.Size{Grams: float64(20 + i*590/weights), Share: 1}
		}
		return sample.Of(b, sizes, reelG, 3, floor)
	}
	for _, floor := range []string{"ideal", "good"} {
		for _, c := range []struct {
			name         string
			plain, large policy.Problem
		}{
			{"whole-grams/reel-1kg-to-10kg", whole(1000, 50, floor), whole(10_000, 50, floor)},
			{"whole-grams/weights-50-to-500", whole(1000, 50, floor), whole(1000, 500, floor)},
			{"fractions/reel-1kg-to-10kg", sample.Shop(b, 1000, 500, floor), sample.Shop(b, 10_000, 500, floor)},
			{"fractions/weights-500-to-5000", sample.Shop(b, 1000, 500, floor), sample.Shop(b, 1000, 5000, floor)},
		} {
			b.Run(floor+"/"+c.name, func(b *testing.B) {
				plain, large := cost{time.Hour, 0}, cost{time.Hour, 0}
				for b.Loop() {
					plain.measure(b, c.plain)
					large.measure(b, c.large)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(large.took.Seconds()*1000, "large-ms")
				b.ReportMetric(large.bytes/1e6, "large-MB")
				b.ReportMetric(float64(large.took)/float64(plain.took), "time-ratio")
				b.ReportMetric(large.bytes/plain.bytes, "memory-ratio")
			})
		}
	}
}

// cost keeps the quickest run, which other load has disturbed least.
type cost struct {
	took  time.Duration
	bytes float64
}

func (c *cost) measure(b *testing.B, p policy.Problem) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := threadTime(b)
	solve(b, p)
	c.took = min(c.took, threadTime(b)-began)
	runtime.ReadMemStats(&after)
	c.bytes = float64(after.TotalAlloc - before.TotalAlloc)
}

// threadTime leaves out the time that other programs had the core.
func threadTime(b *testing.B) time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		b.Fatal(err)
	}
	return time.Duration(now.Nano())
}
