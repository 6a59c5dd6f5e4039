package e2e

import (
	"bytes"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// BenchmarkFootprint measures the binary's own process, from outside.
func BenchmarkFootprint(b *testing.B) {
	sysfs := b.TempDir()
	folder := func(slot int) string { return filepath.Join(sysfs, strconv.Itoa(slot)) }
	f := newFarm(b, func(slot int) string { return fmt.Sprintf(`{ chip = "hx711", iio = %q }`, folder(slot)) })
	f.serveIIO(b, folder)
	s := &site{t: b, root: filepath.Dir(f.path), client: client.Client{URL: "http://" + f.cfg.HTTP.Listen}}
	s.start()
	s.await("every reel to be known", func(state *api.State) bool {
		f.tend(s, state)
		return !slices.ContainsFunc(state.Slots, func(slot api.Slot) bool { return slot.Reel == nil || slot.Scale.State != api.ScaleSettled })
	})
	for p := range farmPrinters {
		job := s.submit(fmt.Sprint("part", p), 100, 200_000)
		s.act(api.Action{Do: api.DoOverrule, Job: job, Slots: []string{strconv.Itoa(2 * p)}})
	}
	printing := func(state *api.State) (n int) {
		for _, p := range state.Printers {
			n += min(p.Job, 1)
		}
		return n
	}
	s.await("four prints at once", func(state *api.State) bool { f.tend(s, state); return printing(state) == farmPrinters })
	for state := (api.State{}); state.Totals.Jobs < farmPrinters; time.Sleep(time.Second) {
		state = s.await("the state", func(state *api.State) bool { return state.Totals.FailedJobs == 0 })
	}

	const idleFor = time.Minute
	time.Sleep(idleFor / 2) // for the scales to settle
	cpu, written := cpuOf(b, s.agent.PID()), procField(b, s.agent.PID(), "io", "write_bytes:")
	time.Sleep(idleFor)
	b.ReportMetric(100*(cpuOf(b, s.agent.PID())-cpu).Seconds()/idleFor.Seconds(), "idle-%core")
	b.ReportMetric(procField(b, s.agent.PID(), "io", "write_bytes:")-written, "idle-bytes-written")
	b.ReportMetric(procField(b, s.agent.PID(), "status", "VmHWM:")*1024/1e6, "peak-resident-MB")
	b.ReportMetric(0, "ns/op")
	if state := s.await("the state", func(*api.State) bool { return true }); len(state.Alarms) > 0 {
		b.Errorf("a cell with alarms is not at rest: %+v", state.Alarms)
	}
}

func procField(b *testing.B, pid int, file, name string) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
	testkit.Check(b, err)
	fields := strings.Fields(string(text))
	value, err := strconv.ParseFloat(fields[slices.Index(fields, name)+1], 64)
	testkit.Check(b, err)
	return value
}

// cpuOf adds up the threads' run times, which are finer than the process's ticks.
func cpuOf(b *testing.B, pid int) (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid)) // the pattern is sound
	for _, path := range threads {
		var ran time.Duration
		text, err := os.ReadFile(path)
		testkit.Check(b, err)
		_, err = fmt.Sscan(string(text), &ran)
		testkit.Check(b, err)
		total += ran
	}
	if total == 0 {
		b.Skip("this kernel keeps no schedstat")
	}
	return total
}

// tend does what the cell asks of an operator.
func (f *farm) tend(s *site, state *api.State) {
	for _, prompt := range state.Prompts {
		slot, _ := strconv.Atoi(prompt.Slot)
		switch {
		case prompt.Kind != api.AskSwap:
			_ = s.client.Act(s.t.Context(), prompt.Choices[0].Action) // the question may have passed
		case state.Slots[slot].Reel != nil:
			f.put(slot, 0)
		default:
			f.put(slot, farmSpoolG+farmReelG)
		}
	}
}

// BenchmarkGrowth sets 10,000 jobs beside 1,000. The scales must run faster than
// life for that, so the agent shares this process with its simulators.
func BenchmarkGrowth(b *testing.B) {
	f := newFarm(b, func(slot int) string { return fmt.Sprintf(`{ chip = "nau7802", bus = "%d", drift_g = 0 }`, slot) })
	quiet := slog.New(slog.DiscardHandler)
	listener, err := service.Listen(f.cfg.HTTP.Listen)
	testkit.Check(b, err)
	a, err := service.Start(f.cfg, f.fastBoard(300), quiet)
	testkit.Check(b, err)
	defer func() { testkit.Check(b, a.Stop()) }()
	go func() { _ = a.Serve(b.Context(), listener) }() // a failure shows in the requests
	s := &site{t: b, client: client.Client{URL: "http://" + f.cfg.HTTP.Listen}}

	random, sent := rand.New(rand.NewPCG(1, 1)), 0
	measureAt := func(jobs int) (heapMB, goroutines, startMS float64) {
		for state, stale := a.State(); state.Totals.Jobs+state.Totals.FailedJobs < jobs; state, stale = a.State() {
			f.tend(s, &state)
			if sent < jobs && len(state.Jobs) < 2*farmPrinters {
				sent++
				_, err := s.client.Submit(b.Context(), bytes.NewReader(part("part", 10+70*random.Float64(), 5)), api.Submission{Name: fmt.Sprint("part", sent)})
				testkit.Check(b, err)
				continue
			}
			select {
			case <-stale:
			case <-time.After(time.Second):
			}
		}
		time.Sleep(3 * time.Second) // for the last reports to go out
		var memory runtime.MemStats
		runtime.GC()
		runtime.GC() // the first only retires pooled buffers
		runtime.ReadMemStats(&memory)
		heapMB, goroutines = float64(memory.HeapAlloc)/1e6, float64(runtime.NumGoroutine())
		startMS = startTime(b, f, quiet).Seconds() * 1000
		state, _ := a.State()
		b.Logf("%d jobs, %d swaps, %d events: live heap %.2f MB, resident %.1f MB, %.0f goroutines, books rebuilt in %.1f ms", state.Totals.Jobs,
			state.Totals.Swaps, state.Seq, heapMB, procField(b, os.Getpid(), "status", "VmRSS:")*1024/1e6, goroutines, startMS)
		return heapMB, goroutines, startMS
	}
	heap1, goroutines1, start1 := measureAt(1000)
	heap10, goroutines10, start10 := measureAt(10_000)
	b.ReportMetric(heap10/heap1, "heap-ratio")
	b.ReportMetric(goroutines10/goroutines1, "goroutine-ratio")
	b.ReportMetric(start10/start1, "start-ratio")
	b.ReportMetric(0, "ns/op")
}

// startTime is the best of several tries at what a start does with the ledger.
func startTime(b *testing.B, f *farm, log *slog.Logger) time.Duration {
	dir := b.TempDir()
	live, err := ledger.OpenReadOnly(f.cfg.Dir)
	testkit.Check(b, err)
	defer live.Close()
	testkit.Check(b, live.CopyTo(filepath.Join(dir, ledger.FileName)))
	best := time.Hour
	for range 10 {
		began := time.Now()
		events, err := ledger.Open(dir)
		testkit.Check(b, err)
		_, err = loop.New(f.cfg.Layout(), events, time.Now, log)
		testkit.Check(b, err)
		best = min(best, time.Since(began))
		testkit.Check(b, events.Close())
	}
	return best
}
