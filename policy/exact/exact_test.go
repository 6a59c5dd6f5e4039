package exact

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/sample"
)

func solve(t testing.TB, p policy.Problem, training policy.Training) *Policy {
	t.Helper()
	solved, err := Solve(t.Context(), p, training)
	if err != nil {
		t.Fatal(err)
	}
	return solved
}

func TestThePapersOptima(t *testing.T) {
	for _, c := range []struct {
		mix, reels int
		wantG      float64
	}{{1, 2, 25.053}, {1, 3, 13.022}, {2, 2, 7.694}, {2, 3, 0.520}, {2, 4, 0.038}, {2, 5, 0.003}, {3, 2, 10.684}} {
		p := sample.Paper(t, c.mix, c.reels, "ideal")
		solved := solve(t, p, policy.Training{})
		b, played := solved.Optimum(), sample.Waste(t, p, solved, 100_000)
		if !b.Tight() || math.Abs(b.MidG()-c.wantG) > 0.002 || math.Abs(played.MeanG-c.wantG) > 2*played.ErrorG+0.01 {
			t.Errorf("%+v: bracket %+v, simulated %+v", c, b, played)
		}
	}
}

func TestFractionalGramsScale(t *testing.T) {
	p := sample.Of(t, []policy.Size{{Grams: 101.6, Share: 33}, {Grams: 89.8, Share: 34}, {Grams: 65.1, Share: 33}}, 500, 2, "ideal")
	solved := solve(t, p, policy.Training{})
	if b, played := solved.Optimum(), sample.Waste(t, p, solved, 100_000); math.Abs(b.MidG()-2.5053) > ToleranceG || math.Abs(played.MeanG-2.5053) > 2*played.ErrorG {
		t.Errorf("a tenth of Case 1 gives %+v, and simulated %+v", b, played)
	}
}

func TestFoldingSizesTheProblem(t *testing.T) {
	for i, want := range []int{26, 10, 92, 4334} {
		if u, size, _ := measure(sample.Paper(t, i+1, 2, "ideal"), 0); len(u) != want || size.States != float64(want*(want+1)/2) {
			t.Errorf("Case %d: %+v, want %d classes", i+1, size, want)
		}
	}
}

func TestRefusalsNameTheAlternative(t *testing.T) {
	for want, c := range map[string]struct {
		problem policy.Problem
		bytes   int64
	}{
		"1.36e+10 states":  {sample.Paper(t, 4, 3, "ideal"), 0},
		"GB of memory":     {sample.Paper(t, 4, policy.MaxReels, "ideal"), math.MaxInt64},
		"0.001 GB may be":  {sample.Paper(t, 3, 3, "ideal"), 1e6},
		"too many differ":  {sample.Shop(t, 1000, 3000, "ideal"), 0},
		"ideal floor only": {sample.Paper(t, 1, 2, "good"), 0},
	} {
		_, err := Solve(t.Context(), c.problem, policy.Training{MemoryBytes: c.bytes})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "value or index") ||
			errors.Is(err, ErrTooLarge) != c.problem.Floor.Ideal() {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFreeMemoryIsTheMachinesOrTheGroups(t *testing.T) {
	const meminfo = "MemTotal: 9000 kB\nMemAvailable:    2000 kB\nBuffers: 1 kB\n"
	for want, files := range map[float64]map[string]string{
		math.Inf(1): nil,
		2048000:     {"/proc/meminfo": meminfo, "/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup//memory.max": "max\n"},
		500000:      {"/proc/meminfo": meminfo, "/proc/self/cgroup": "0::/a.slice\n", "/sys/fs/cgroup/a.slice/memory.max": "500000\n"},
	} {
		got := freeBytes(func(path string) ([]byte, error) {
			if text, ok := files[path]; ok {
				return []byte(text), nil
			}
			return nil, fs.ErrNotExist
		})
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestWorkersDoNotChangeTheValues(t *testing.T) {
	p := sample.Paper(t, 3, 3, "ideal")
	u, _ := fold(p)
	one, three := newSweeper(newModel(p, u), 1), newSweeper(newModel(p, u), 3)
	for _, atOnce := range []bool{true, true, false} {
		a, _ := one.sweep(t.Context(), update{6, 0.8, atOnce})
		b, _ := three.sweep(t.Context(), update{6, 0.8, atOnce})
		if len(three.rowUpdaters) != 3 || a != b || !slices.Equal(one.values, three.values) {
			t.Fatalf("one worker saw %+v, and %d saw %+v", a, len(three.rowUpdaters), b)
		}
	}
}

func TestASpentBudgetLeavesATrueBracket(t *testing.T) {
	p := sample.Paper(t, 1, 3, "ideal")
	solved := solve(t, p, policy.Training{Budget: time.Nanosecond})
	if b := solved.Optimum(); b.Tight() || b.LowG > 13.022 || b.HighG < sample.Waste(t, p, solved, 20_000).MeanG {
		t.Errorf("%+v", b)
	}
}

func TestStoppingEndsTheSolve(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	_, err := Solve(ctx, sample.Paper(t, 1, 4, "ideal"), policy.Training{Progress: func(float64) { stop() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestASubsetOfThePoolIsScoredByTheIndex(t *testing.T) {
	solved, got, want := solve(t, sample.Paper(t, 1, 3, "ideal"), policy.Training{}), make([]float64, 2), make([]float64, 2)
	solved.Score(651, []float64{1400, 1667}, got)
	solved.fallback.Score(651, []float64{1400, 1667}, want)
	if !slices.Equal(got, want) || got[0] == got[1] {
		t.Errorf("got %v, want %v", got, want)
	}
}

// BenchmarkSweep has long rows and many jobs in one case, and short rows and few jobs in the other.
func BenchmarkSweep(b *testing.B) {
	for name, p := range map[string]policy.Problem{
		"case4-2-reels": sample.Paper(b, 4, 2, "ideal"), "case3-4-reels": sample.Paper(b, 3, 4, "ideal"),
	} {
		b.Run(name, func(b *testing.B) {
			u, size, _ := measure(p, 0)
			s := newSweeper(newModel(p, u), 1)
			for b.Loop() {
				if _, err := s.sweep(b.Context(), update{5, 1, true}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/size.Work, "ns/choice")
		})
	}
}
