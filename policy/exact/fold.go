package exact

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

// mostFoldWork limits sums × weights, far beyond what two reels could hold in memory.
const mostFoldWork = 1 << 25

// usable lists, in micrograms and from zero up, the values of u(w) that a reel in
// use can have. u(w) is the largest sum of jobs that is at most w: reels with
// equal u take the same jobs, and the rest of w is certain waste.
type usable []int64

// fold returns false if there are too many values to list.
func fold(p policy.Problem) (usable, bool) {
	jobs, reel := jobMicrograms(p), micrograms.Of(p.ReelG)
	// Each job's multiples of the list so far are merged in, in order.
	sums, cursors := usable{0}, make([]int, len(jobs))
	for {
		next := int64(math.MaxInt64)
		for k, job := range jobs {
			if sums[cursors[k]]+job <= sums[len(sums)-1] {
				cursors[k]++
			}
			next = min(next, sums[cursors[k]]+job)
		}
		if next > reel-jobs[0] {
			break
		}
		sums = append(sums, next)
		if len(sums) > mostFoldWork/max(len(jobs), 32) {
			return nil, false
		}
	}
	reached := make([]bool, len(sums))
	reachFrom := func(weight int64) {
		for _, job := range jobs {
			if job <= weight {
				reached[sums.class(weight-job)] = true
			}
		}
	}
	reachFrom(reel)
	var u usable
	for i, sum := range slices.Backward(sums) {
		if reached[i] {
			reachFrom(sum)
			u = append(u, sum)
		}
	}
	slices.Reverse(u)
	return u, true
}

func jobMicrograms(p policy.Problem) []int64 {
	var jobs []int64
	for _, s := range p.Demand.Sizes() {
		jobs = append(jobs, micrograms.OfJob(s.Grams))
	}
	return jobs
}

// class is the position of the largest value that is at most weight.
func (u usable) class(weight int64) int {
	at, found := slices.BinarySearch(u, weight)
	if found {
		return at
	}
	return max(at-1, 0)
}

// step is where a job takes a reel, and the waste that becomes certain.
type step struct {
	wasteG float64
	class  int
}

// steps returns a step for each class, and the first class that fits the job.
func (u usable) steps(reel, job int64) (steps []step, fitsFrom int) {
	steps = make([]step, len(u))
	for class, weight := range u {
		left, lost := weight-job, int64(0)
		if left < 0 {
			left = reel - job
			lost = weight
			fitsFrom = class + 1
		}
		next := u.class(left)
		steps[class] = step{micrograms.Grams(lost + left - u[next]), next}
	}
	return steps, fitsFrom
}
