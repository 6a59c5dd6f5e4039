package exact

import (
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

// model is the folded problem.
type model struct {
	rank ranking
	jobs []job
	// prints[class*len(jobs)+k] is job k's step without a swap, laid out in the
	// order in which finish reads it. Its waste is infinite where the job does not fit.
	prints []step
	shares []float64
}

func newModel(p policy.Problem, u usable) *model {
	sizes := p.Demand.Sizes()
	m := &model{rank: newRanking(len(u), p.Reels), prints: make([]step, len(u)*len(sizes))}
	for k, size := range sizes {
		steps, fitsFrom := u.steps(micrograms.Of(p.ReelG), micrograms.OfJob(size.Grams))
		m.jobs, m.shares = append(m.jobs, job{steps, fitsFrom}), append(m.shares, size.Share)
		for class, s := range steps {
			if class < fitsFrom {
				s = step{wasteG: math.Inf(1)}
			}
			m.prints[class*len(sizes)+k] = s
		}
	}
	return m
}

type job struct {
	steps    []step
	fitsFrom int
}

// rowUpdater applies the Bellman operator to rows: runs of states that differ in
// their lightest reel alone. Giving a job to any other reel leads from a row to
// another run, so the inner loops read memory in order and compute no numbers.
type rowUpdater struct {
	*model
	tuple []int
	// best[k*length+b] is the least cost of job k in the row's state b, bar
	// printing it from the lightest reel.
	best []float64
}

func newRowUpdater(m *model) *rowUpdater {
	return &rowUpdater{model: m, tuple: make([]int, len(m.rank)), best: make([]float64, len(m.jobs)*(len(m.rank[0])-1))}
}

// offerOthers fills best for the row that tuple begins.
func (r *rowUpdater) offerOthers(values []float64, length int) {
	tuple := r.tuple
	for k, j := range r.jobs {
		best := r.best[k*length : (k+1)*length]
		// Swapping the lightest reel leads to one state, whatever that reel held.
		swappedG := values[r.rank.replaced(tuple, 0, j.steps[0].class)]
		swaps := min(j.fitsFrom, length)
		for b, s := range j.steps[:swaps] {
			best[b] = s.wasteG + swappedG
		}
		for b := swaps; b < length; b++ {
			best[b] = math.MaxFloat64
		}
		for i := 1; i < len(tuple); i++ {
			if i > 1 && tuple[i] == tuple[i-1] {
				continue
			}
			s := j.steps[tuple[i]]
			first := r.rank.replaced(tuple, i, s.class)
			// Up to the used reel's new class, the row's reel is still the lightest.
			inOrder := min(s.class+1, length)
			lower(best[:inOrder], values[first:first+inOrder], s.wasteG)
			if inOrder < length {
				second := r.rank[1]
				base := first - second[s.class] + s.class
				for b := inOrder; b < length; b++ {
					best[b] = min(best[b], s.wasteG+values[base+second[b]])
				}
			}
		}
	}
}

func lower(best, values []float64, wasteG float64) {
	for b, v := range values[:len(best)] {
		best[b] = min(best[b], wasteG+v)
	}
}

// finish writes the row's new values to out, and widens seen by their changes.
// A job on the lightest reel leads to an earlier state of the row, which is
// read from own: either old or out.
func (r *rowUpdater) finish(old, own, out []float64, u update, seen *changes) {
	length := len(out)
	shares := r.shares
	best := r.best
	for b := range out {
		sum, at := -u.gainG, b
		for k, s := range r.prints[b*len(shares):][:len(shares)] {
			sum += shares[k] * min(best[at], s.wasteG+own[s.class])
			at += length
		}
		change := sum - old[b]
		out[b] = old[b] + u.damping*change
		if change < seen.least {
			seen.least = change
		}
		if change > seen.most {
			seen.most = change
		}
		seen.sum += change
	}
}
