package dcl_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/dcl"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/armtest"
)

// fixtures are stored policies with small networks, and checksums of their
// scores. They stand for the files that people keep, so they never change.
func fixtures() map[string]uint32 {
	return map[string]uint32{"mlp-v1": 0x5d6b30ea, "amlp-v1": 0x7d7ba589, "amlp-paper-v1": 0xfb6c8a06}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, name string) catalog.File {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name + ".policy")
	check(t, err)
	file, err := catalog.Decode(data)
	check(t, err)
	return file
}

// ask makes up a job and a subset of reels, in tenths of a gram.
func ask(r *rand.Rand, problem policy.Problem) (jobG float64, reelsG []float64) {
	tenths := int(10 * problem.ReelG)
	for range 1 + r.IntN(problem.Reels) {
		reelsG = append(reelsG, float64(r.IntN(tenths+tenths/4))/10)
	}
	return float64(1+r.IntN(tenths/2)) / 10, reelsG
}

func TestStoredPoliciesScoreAsTheyAlwaysHave(t *testing.T) {
	for name, want := range fixtures() {
		file, r, sum := open(t, name), rand.New(rand.NewPCG(1, 1)), crc32.NewIEEE()
		for range 5000 {
			jobG, reelsG := ask(r, file.Problem)
			scores := make([]float64, len(reelsG))
			file.Policy.Score(jobG, reelsG, scores)
			check(t, binary.Write(sum, binary.LittleEndian, scores))
		}
		if got := sum.Sum32(); got != want {
			t.Errorf("the scores of %s have the checksum %#x, want %#x", name, got, want)
		}
	}
}

func TestOnTheBoards(t *testing.T) {
	armtest.Rerun(t, "TestStoredPoliciesScoreAsTheyAlwaysHave")
}

func TestStoredPoliciesBeatTheIndex(t *testing.T) {
	for name := range fixtures() {
		file := open(t, name)
		start, err := index.Solve(file.Problem)
		check(t, err)
		got, indexG := policy.NewSimulation(file.Problem, file.Policy, 1).Run(50_000), policy.NewSimulation(file.Problem, start, 1).Run(50_000).WasteG
		if got.WasteG > 0.9*indexG || got.Runouts != 0 || !strings.HasPrefix(name, file.Policy.Name()+"-") {
			t.Errorf("%s, as %s, gives %+v, and the index wastes %.0f g", name, file.Policy.Name(), got, indexG)
		}
	}
}

func TestAReelScoresTheSameInAnyOrderWithoutAllocating(t *testing.T) {
	for name := range fixtures() {
		file, r := open(t, name), rand.New(rand.NewPCG(2, 2))
		for range 500 {
			jobG, reelsG := ask(r, file.Problem)
			if r.IntN(4) == 0 {
				reelsG[0] = reelsG[len(reelsG)-1]
			}
			want, got := make([]float64, len(reelsG)), make([]float64, len(reelsG))
			file.Policy.Score(jobG, reelsG, want)
			slices.Reverse(reelsG)
			slices.Reverse(want)
			if allocations := testing.AllocsPerRun(2, func() { file.Policy.Score(jobG, reelsG, got) }); allocations != 0 || !slices.Equal(got, want) {
				t.Fatalf("%s scores %v g on %v as %v with %v allocations, want %v", name, jobG, reelsG, got, allocations, want)
			}
		}
	}
}

func TestExtremeWeightsAndExtraReelsGetScores(t *testing.T) {
	for name := range fixtures() {
		p := open(t, name).Policy
		for _, reelsG := range [][]float64{{0, 0}, {-3, 1e9}, {1e9, 1e9, 1e-9}, {1, 200, 300, 400, 500}} {
			for _, jobG := range []float64{1e-9, 100, 1e9} {
				scores := slices.Repeat([]float64{math.NaN()}, len(reelsG))
				p.Score(jobG, reelsG, scores)
				if slices.ContainsFunc(scores, math.IsNaN) {
					t.Errorf("%s scores %v g on %v as %v", name, jobG, reelsG, scores)
				}
			}
		}
	}
}

func TestDamagedAndMismatchedNetworksAreRefused(t *testing.T) {
	file := open(t, "mlp-v1")
	data, err := file.Policy.MarshalBinary()
	check(t, err)
	changed := func(at int, to byte) []byte { return slices.Replace(bytes.Clone(data), at, at+1, to) }
	for _, c := range []struct {
		kind  dcl.Kind
		reels int
		data  []byte
		want  string
	}{
		{dcl.MLP, 3, changed(0, 2), "upgrade"},
		{dcl.MLP, 3, nil, "cannot be read"},
		{dcl.MLP, 3, data[:1000], "cut short"},
		{dcl.MLP, 3, data[:len(data)-1], "damaged"},
		{dcl.MLP, 3, changed(1, 0), "not those of mlp"},
		{dcl.MLP, 3, changed(2, 0xff), "not those of mlp"},
		{dcl.MLP, 3, changed(11, 0xff), "out of range"},
		{dcl.MLP, 4, data, "not those of mlp for 4 reels"},
		{dcl.AMLP, 3, data, "not those of amlp"},
	} {
		file.Problem.Reels = c.reels
		if _, err := dcl.Decode(c.kind, file.Problem, c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("the error is %v, want %q", err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	file := open(f, "amlp-paper-v1")
	data, err := file.Policy.MarshalBinary()
	check(f, err)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := dcl.Decode(dcl.AMLP, file.Problem, data); err == nil {
			if tally := policy.NewSimulation(file.Problem, p, 1).Run(20); tally.Runouts != 0 {
				t.Errorf("%+v", tally)
			}
		}
	})
}
