package catalog_test

import (
	"bytes"
	"crypto/sha256"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/internal/sample"
)

func solvedNames() []string { return []string{"random", "first-fit", "best-fit", "index", "exact"} }

func solvedFile(t testing.TB, name string, p policy.Problem) (catalog.File, []byte) {
	t.Helper()
	file, err := catalog.Train(t.Context(), name, p, policy.Training{Seed: 5})
	if err != nil {
		t.Fatal(err)
	}
	data, err := catalog.Encode(file)
	if err != nil {
		t.Fatal(err)
	}
	return file, data
}

func TestASolvedPolicyScoresAlikeAfterItsFile(t *testing.T) {
	for _, name := range solvedNames() {
		for _, p := range []policy.Problem{sample.Paper(t, 1, 3, "ideal"), sample.Paper(t, 4, 3, "good"), sample.Shop(t, 750, 5000, "rough")} {
			if name == "exact" && !p.Floor.Ideal() {
				continue
			}
			made, data := solvedFile(t, name, p)
			read, err := catalog.Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			if q := read.Problem; read.Policy.Name() != name || q.ReelG != p.ReelG || q.Reels != 3 || q.Floor != p.Floor || math.Abs(q.Demand.MeanG()-p.Demand.MeanG()) > 1e-9 {
				t.Errorf("%s came back as %s for %+v", name, read.Policy.Name(), q)
			}
			r, want, got := rand.New(rand.NewPCG(1, 1)), make([]float64, 3), make([]float64, 3)
			for i := range 500 {
				jobG, reelsG := p.Demand.Draw(r), []float64{r.Float64() * p.ReelG, r.Float64() * p.ReelG, p.ReelG}[:1+i%3]
				made.Policy.Score(jobG, reelsG, want)
				read.Policy.Score(jobG, reelsG, got)
				if !slices.Equal(got, want) {
					t.Fatalf("%s scores %v g on %v as %v, and as %v after its file", name, jobG, reelsG, want, got)
				}
			}
		}
	}
}

// These files were written by lastgram train, and every later version must read them.
func TestFilesOfVersionOneStillOpen(t *testing.T) {
	for name, wantG := range map[string]float64{"random": 90.31, "best-fit": 60.40, "index": 41.9, "exact": 25.05} {
		data, err := os.ReadFile("testdata/" + name + "-v1.policy")
		if err != nil {
			t.Fatal(err)
		}
		file, err := catalog.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		if got := sample.Waste(t, file.Problem, file.Policy, 200_000); file.Policy.Name() != name || math.Abs(got.MeanG/wantG-1) > 0.02 {
			t.Errorf("%s opened as %s, and wastes %+v", name, file.Policy.Name(), got)
		}
	}
}

func withChecksum(content []byte) []byte {
	sum := sha256.Sum256(content)
	return append(slices.Clone(content), sum[:]...)
}

func TestBadFilesAreRefused(t *testing.T) {
	_, data := solvedFile(t, "index", sample.Paper(t, 2, 2, "ideal"))
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1
		_, flipErr := catalog.Decode(flipped)
		if _, cutErr := catalog.Decode(data[:i]); flipErr == nil || cutErr == nil {
			t.Fatalf("at byte %d, a flipped bit gives %v and a cut %v", i, flipErr, cutErr)
		}
	}
	edited := func(old, with string) []byte {
		return withChecksum(bytes.Replace(data[:len(data)-sha256.Size], []byte(old), []byte(with), 1))
	}
	for want, bad := range map[string][]byte{
		"has version 2":       edited("policy 1", "policy 2"),
		`know the policy "x"`: edited(`"index"`, `"x"`),
		"out of range":        edited(`"reels":2`, `"reels":0`),
		"not a policy file":   []byte("grams\n5\n"),
		"checksum is wrong":   data[:len(data)-1],
	} {
		if _, err := catalog.Decode(bad); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// decisions returns a function that makes one decision among eight reels, or four for exact.
func decisions(t testing.TB, name string) func() {
	p := sample.Paper(t, 4, 8, "good")
	if name == "exact" {
		p = sample.Paper(t, 2, 4, "ideal")
	}
	file, _ := solvedFile(t, name, p)
	reelsG, scores := []float64{4500, 500, 3000, 1500, 120, 5000, 2222, 980}[:p.Reels], make([]float64, p.Reels)
	return func() { policy.Choose(file.Policy, 500, reelsG, scores) }
}

func TestSolvedPoliciesDecideWithoutAllocating(t *testing.T) {
	for _, name := range solvedNames() {
		if allocations := testing.AllocsPerRun(100, decisions(t, name)); allocations > 0 {
			t.Errorf("%s allocates %v times", name, allocations)
		}
	}
}

func BenchmarkRules(b *testing.B) {
	for _, name := range solvedNames() {
		b.Run(name, func(b *testing.B) {
			decide := decisions(b, name)
			b.ReportAllocs()
			for b.Loop() {
				decide()
			}
		})
	}
}

// The checksum is made right, so that the fuzzer reaches what lies behind it.
func FuzzSolvedPolicyFile(f *testing.F) {
	for _, name := range solvedNames() {
		_, data := solvedFile(f, name, sample.Paper(f, 2, 2, "ideal"))
		f.Add(data[:len(data)-sha256.Size])
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := catalog.Decode(withChecksum(content))
		if err != nil {
			return
		}
		if tally := policy.NewSimulation(file.Problem, file.Policy, 1).Run(50); math.IsNaN(tally.WasteG) {
			t.Errorf("%+v", tally)
		}
	})
}
