package dcl

import (
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
)

// BenchmarkDecision times a choice among eight reels, with barely trained networks.
func BenchmarkDecision(b *testing.B) {
	problem, r := paperProblem(4, 8, "ideal"), rand.New(rand.NewPCG(1, 1))
	reelsG, scores := make([]float64, 1024+problem.Reels), make([]float64, problem.Reels)
	for i := range reelsG {
		reelsG[i] = problem.ReelG * r.Float64()
	}
	time := func(p policy.Policy) func(*testing.B) {
		return func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				policy.Choose(p, 503, reelsG[i%1024:][:problem.Reels], scores)
			}
		}
	}
	for _, kind := range kinds() {
		for _, preset := range []string{"default", "paper"} {
			start, plan := untrained(kind, problem), smallPlan(preset, kind, problem, walkSamples)
			plan.scenarios, plan.epochs = 1, 1
			p := newTrainer(problem, policy.Training{}, plan, start.start).trainGenerations(b.Context(), start)[0]
			b.Run(string(kind)+"/"+preset+"/int8", time(p))
			b.Run(string(kind)+"/"+preset+"/float", time(p.Float()))
		}
	}
}
