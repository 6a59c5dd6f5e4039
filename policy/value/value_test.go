package value

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/armtest"
	"github.com/lastgram/lastgram/policy/rules"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func paperProblem(mix, reels int, floor string) policy.Problem {
	return policy.Problem{Demand: must(policy.PaperCase(mix)), ReelG: 5000, Reels: reels, Floor: must(policy.FloorNamed(floor))}
}

// smoothProblem has that many weights, none of them round, on 1 kg reels.
func smoothProblem(weights, reels int, floor string) policy.Problem {
	r := rand.New(rand.NewPCG(1, 1))
	sizes := make([]policy.Size, weights)
	for i := range sizes {
		sizes[i] = policy.Size{Grams: min(600, 90*math.Exp(0.7*r.NormFloat64())), Share: 1}
	}
	return policy.Problem{Demand: must(policy.NewDemand(sizes)), ReelG: 1000, Reels: reels, Floor: must(policy.FloorNamed(floor))}
}

// trained takes no notice of the clock, so a busy machine gets the same policy.
func trained(p policy.Problem, work time.Duration) *Policy {
	return must(train(context.Background(), p, policy.Training{Seed: 1, Workers: 2}, work))
}

func run(p policy.Problem, chosen policy.Policy) policy.Evaluation {
	return must(policy.Evaluate(context.Background(), p, chosen, 100_000, 99))
}

func TestBriefTrainingBeatsTheRulesInInt8(t *testing.T) {
	for name, c := range map[string]struct {
		problem policy.Problem
		mostG   float64
	}{
		"industrial":          {paperProblem(4, 3, "good"), 6},
		"few weights":         {paperProblem(1, 3, "ideal"), 14},
		"many reels that tie": {paperProblem(3, 8, "ideal"), 8},
		"several groups":      {paperProblem(1, 23, "good"), 20},
		"no repeats":          {smoothProblem(500, 3, "good"), 3.2},
	} {
		t.Run(name, func(t *testing.T) {
			p := trained(c.problem, 600*time.Millisecond)
			got := run(c.problem, p)
			if got.Waste().MeanG > c.mostG || got.Tally.Runouts > 0 {
				t.Errorf("it wastes %+v with %d run-outs, want at most %v", got.Waste(), got.Tally.Runouts, c.mostG)
			}
			for _, rule := range []policy.Policy{rules.BestFit{Floor: c.problem.Floor}, must(index.Solve(c.problem))} {
				if s := got.SavingOver(run(c.problem, rule)); s.MeanG < s.ErrorG {
					t.Errorf("it saves %+v on %s", s, rule.Name())
				}
			}
		})
	}
}

func TestASubsetOfThePoolIsStillWellServed(t *testing.T) {
	p := trained(paperProblem(4, 4, "good"), 1500*time.Millisecond)
	for _, reels := range []int{2, 3, 6} {
		problem := paperProblem(4, reels, "good")
		if s := run(problem, p).SavingOver(run(problem, must(index.Solve(problem)))); s.MeanG < 1 {
			t.Errorf("with %d reels it saves %+v on the index", reels, s)
		}
	}
}

func TestScoresIgnoreOrderAndStayCloseToFloat(t *testing.T) {
	p, r := trained(paperProblem(4, 5, "good"), 200*time.Millisecond), rand.New(rand.NewPCG(2, 2))
	var gapG float64
	const trials = 2000
	for range trials {
		jobG, reelsG := question(r, 1+r.IntN(5))
		got, float, reversed := make([]float64, len(reelsG)), make([]float64, len(reelsG)), make([]float64, len(reelsG))
		p.Score(jobG, reelsG, got)
		p.Float().Score(jobG, reelsG, float)
		gapG += math.Abs(got[0]-float[0]) / trials
		slices.Reverse(reelsG)
		p.Score(jobG, reelsG, reversed)
		slices.Reverse(reversed)
		if !slices.Equal(got, reversed) {
			t.Fatalf("job %v, reels %v: %v, but reversed %v", jobG, reelsG, got, reversed)
		}
	}
	if gapG > 0.3 || gapG == 0 {
		t.Errorf("int8 scores are %v g from float on average", gapG)
	}
}

func question(r *rand.Rand, reels int) (jobG float64, reelsG []float64) {
	for range reels {
		reelsG = append(reelsG, float64(r.Int32N(5_100_000))/1000)
	}
	return float64(1+r.Int32N(12_000)) / 10, reelsG
}

func TestAnyProblemAndAnyInputGiveFiniteScores(t *testing.T) {
	one := func(jobG, reelG float64, reels int, floor policy.Floor) policy.Problem {
		return policy.Problem{Demand: must(policy.NewDemand([]policy.Size{{Grams: jobG, Share: 1}})), ReelG: reelG, Reels: reels, Floor: floor}
	}
	rough := must(policy.FloorNamed("rough"))
	for _, problem := range []policy.Problem{
		one(1, 1, 2, policy.Floor{}), one(0.05, policy.MaxReelG, 3, rough), one(0.05, 1000, 2, policy.Floor{}), one(900, 1000, 1, rough),
		one(70_000, policy.MaxReelG, policy.MaxReels, policy.Floor{}), one(10, 100, 3, policy.Floor{ReserveG: 50}),
		one(10, 100, 3, policy.Floor{FillSDG: 100, ReadSDG: 100, UseSD: 0.1}),
	} {
		p := must(Decode(problem, must(trained(problem, 20*time.Millisecond).MarshalBinary())))
		scoreOddities(t, p)
	}
}

func scoreOddities(t *testing.T, p *Policy) {
	odd := []float64{0, -1, 1e-9, 0.5, 503, 4999.999, 5000, 1e6, 1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	scores := make([]float64, len(odd))
	for _, jobG := range odd {
		for n := 1; n <= len(odd); n++ {
			p.Score(jobG, odd[len(odd)-n:], scores)
			if slices.ContainsFunc(scores, func(s float64) bool { return !(math.Abs(s) < 1e15) }) {
				t.Fatalf("job %v: %v", jobG, scores)
			}
		}
	}
}

func TestASeedGivesOnePolicyOnAnyNumberOfCores(t *testing.T) {
	file := func(seed uint64, workers int) []byte {
		p := must(train(t.Context(), paperProblem(4, 3, "good"), policy.Training{Seed: seed, Workers: workers}, 100*time.Millisecond))
		return must(p.MarshalBinary())
	}
	if first := file(1, 1); !bytes.Equal(first, file(1, 5)) || bytes.Equal(first, file(2, 1)) {
		t.Error("the policy must depend on the seed, and not on the cores")
	}
}

func TestABudgetThatIsSpentAtOnceGivesTheIndex(t *testing.T) {
	problem := paperProblem(4, 3, "good")
	p := must(train(t.Context(), problem, policy.Training{Budget: time.Nanosecond, Workers: 1}, time.Hour))
	if s := run(problem, p).SavingOver(run(problem, must(index.Solve(problem)))); math.Abs(s.MeanG) > 0.5 {
		t.Errorf("it saves %+v on the index", s)
	}
}

func TestTrainingReportsProgressAndStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	last := 0.0
	_, err := Train(ctx, paperProblem(1, 3, "ideal"), policy.Training{Progress: func(done float64) {
		if done < last || done > 0.1 {
			t.Errorf("progress went from %v to %v", last, done)
		}
		if last = done; done > 0.002 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheLargestNetworksLeaveRoomForTheLargestDemand(t *testing.T) {
	const demandAndHeader = 2048*16 + 1000
	for _, problem := range []policy.Problem{smoothProblem(200, 10, "ideal"), smoothProblem(5000, 19, "ideal"), paperProblem(4, 8, "good")} {
		if size := len(must(trained(problem, 0).MarshalBinary())) + demandAndHeader; size > 256_000 {
			t.Errorf("a file could take %d bytes", size)
		}
	}
}

var update = flag.Bool("update", false, "train the fixture afresh; only for a new version of the format")

const fixturePath = "testdata/version1.value"

func fixtureProblem() policy.Problem { return smoothProblem(40, 8, "rough") }

func digest(p *Policy) string {
	r, sum := rand.New(rand.NewPCG(3, 3)), sha256.New()
	for range 3000 {
		jobG, reelsG := question(r, 1+r.IntN(12))
		for i := range reelsG {
			reelsG[i] /= 4
		}
		scores := make([]float64, len(reelsG))
		p.Score(jobG/4, reelsG, scores)
		_ = binary.Write(sum, binary.LittleEndian, scores)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:12])
}

func TestAStoredPolicyScoresBitForBit(t *testing.T) {
	if *update {
		p := trained(fixtureProblem(), time.Second)
		t.Log(digest(p), os.WriteFile(fixturePath, must(p.MarshalBinary()), 0o600))
	}
	if got, want := digest(must(Decode(fixtureProblem(), must(os.ReadFile(fixturePath))))), "ba514daa432a39fe9a00a188"; got != want {
		t.Errorf("the scores' digest is %s, want %s", got, want)
	}
}

func TestAFileLosesNothing(t *testing.T) {
	problem := paperProblem(4, 4, "ideal")
	p := trained(problem, 50*time.Millisecond)
	if digest(p) != digest(must(Decode(problem, must(p.MarshalBinary())))) {
		t.Error("the policy scores differently once stored")
	}
}

func TestTrainingLearnsOnThisProcessor(t *testing.T) {
	problem := paperProblem(1, 2, "ideal")
	if got := must(policy.Evaluate(t.Context(), problem, trained(problem, 30*time.Millisecond), 10_000, 1)).Waste(); got.MeanG > 32 {
		t.Errorf("it wastes %+v, where the index wastes 38.7 g", got)
	}
}

func TestOnTheBoardsProcessors(t *testing.T) {
	armtest.Rerun(t, "TestAStoredPolicyScoresBitForBit", "TestTrainingLearnsOnThisProcessor")
}

func TestANewerOrShortFileIsRefused(t *testing.T) {
	data := must(os.ReadFile(fixturePath))
	for _, size := range []int{0, 1, 2, 500, 2000, len(data) - 1} {
		if _, err := Decode(fixtureProblem(), data[:size]); err == nil {
			t.Errorf("%d bytes were accepted", size)
		}
	}
	data[0]++
	if _, err := Decode(fixtureProblem(), data); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}

func TestADecisionAllocatesNothing(t *testing.T) {
	p := must(Decode(fixtureProblem(), must(os.ReadFile(fixturePath))))
	jobG, reelsG := question(rand.New(rand.NewPCG(4, 4)), 8)
	scores := make([]float64, 8)
	if n := testing.AllocsPerRun(100, func() { policy.Choose(p, jobG, reelsG, scores) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzDecode(f *testing.F) {
	problem := paperProblem(2, 3, "ideal")
	f.Add(must(trained(problem, 0).MarshalBinary()), true)
	f.Fuzz(func(t *testing.T, data []byte, ideal bool) {
		problem := problem
		if !ideal {
			problem.Floor.ReserveG = 1
		}
		if p, err := Decode(problem, data); err == nil {
			scoreOddities(t, p)
		}
	})
}
