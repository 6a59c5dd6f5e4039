package value

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	perceptron "github.com/lastgram/lastgram/policy/internal/dense"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

// BenchmarkDecision times one choice among eight reels three ways. They take
// turns and the medians count, so that other load weighs on each alike.
func BenchmarkDecision(b *testing.B) {
	const reels, questions, turn = 8, 4096, 32
	problem := paperProblem(4, reels, "good")
	vector := trained(problem, time.Second)
	portable := newPolicy(problem, vector.networks)
	portable.evaluate = vec.EvaluatePortable
	// One pass over the reels and the job is the least that the paper's network needs.
	paper := perceptron.NewFloat(perceptron.Shape{Inputs: reels + 1, Hidden: []int{512, 256, 128}, Outputs: reels}, 1)

	r := rand.New(rand.NewPCG(5, 5))
	jobsG, reelsG, inputs := make([]float64, questions), make([][]float64, questions), make([][]int16, questions)
	for i := range questions {
		jobsG[i], reelsG[i] = question(r, reels)
		for _, g := range append([]float64{jobsG[i]}, reelsG[i]...) {
			inputs[i] = append(inputs[i], int16(g/problem.ReelG*perceptron.One))
		}
	}
	scores := make([]float64, reels)
	ways := []func(i int){
		func(i int) { policy.Choose(vector, jobsG[i], reelsG[i], scores) },
		func(i int) { policy.Choose(portable, jobsG[i], reelsG[i], scores) },
		func(i int) { paper.Forward(inputs[i]) },
	}
	var times [3][]time.Duration
	for b.Loop() {
		for w, decide := range ways {
			first := len(times[w]) * 2 * turn % questions
			for i := range turn { // to fill the caches
				decide(first + i)
			}
			began := time.Now()
			for i := range turn {
				decide(first + turn + i)
			}
			times[w] = append(times[w], time.Since(began))
		}
	}
	median := func(w int) float64 {
		slices.Sort(times[w])
		return float64(times[w][len(times[w])/2]) / turn
	}
	b.ReportMetric(median(0), "ns/op")
	b.ReportMetric(median(1), "portable-ns")
	b.ReportMetric(median(2), "paper-ns")
	b.ReportMetric(median(1)/median(0), "x-portable")
	b.ReportMetric(median(2)/median(0), "x-paper")
	b.ReportMetric(testing.AllocsPerRun(100, func() { ways[0](0) }), "allocs/op")
}
