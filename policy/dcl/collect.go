package dcl

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/lastgram/lastgram/policy"
)

const (
	// walkSamples is how many states one walk labels. Walks are the units of
	// parallel work, and each has its own seed, so any number of cores gives
	// the same samples.
	walkSamples  = 256
	storedEvents = 1 << 12
	// unseenJobShare is the share of jobs that have a random weight, in the
	// walks that have any.
	unseenJobShare = 0.1
)

// samples are labelled questions.
type samples struct {
	slots int
	heads []head
	// reels and regretsG have slots entries for each sample.
	reels    []reel
	regretsG []float32
	// variance is the sum of the rankings' variances.
	variance float64
}

type head struct {
	jobMG              int32
	short, reels, best uint8
}

func (s *samples) add(q question, v ranking, regretsG []float32) {
	s.heads = append(s.heads, head{q.jobMG, uint8(q.short), uint8(len(q.reels)), uint8(v.best)})
	s.reels = append(append(s.reels, q.reels...), make([]reel, s.slots-len(q.reels))...)
	s.regretsG = append(s.regretsG, regretsG[:s.slots]...)
	s.variance += v.variance
}

func (s *samples) question(i int) question {
	h := s.heads[i]
	return question{h.jobMG, int(h.short), s.reels[i*s.slots:][:h.reels]}
}

// noiseG is the typical error of a regret.
func (s *samples) noiseG() float64 { return math.Sqrt(s.variance / float64(len(s.heads))) }

// collect labels states under one policy, and returns those it has when ctx ends.
func (t *trainer) collect(ctx context.Context, p *Policy, generation, count int) *samples {
	walks, labellers := make([]samples, (count+walkSamples-1)/walkSamples), make([]*labeller, t.workers)
	var done atomic.Int64
	inParallel(t.workers, len(walks), func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		if labellers[worker] == nil {
			labellers[worker] = newLabeller(p, t.costModel, t.plan.scenarios)
		}
		r := rand.New(rand.NewPCG(t.seed, scramble(uint64(generation)<<32|uint64(i))))
		walks[i] = t.walk(ctx, labellers[worker], r)
		t.progress.reach(float64(done.Add(1)) / float64(len(walks)))
	})
	all := &samples{slots: t.problem.Reels}
	for _, w := range walks {
		all.heads, all.reels = append(all.heads, w.heads...), append(all.reels, w.reels...)
		all.regretsG, all.variance = append(all.regretsG, w.regretsG...), all.variance+w.variance
	}
	return all
}

// walk warms up under the policy, then labels each state and follows the label.
func (t *trainer) walk(ctx context.Context, j *labeller, r *rand.Rand) samples {
	problem := t.problem
	for i := range j.events {
		j.events[i] = drawEvent(problem, problem.Demand.Draw(r), r)
	}
	reels, unseenShare := problem.Reels, 0.0
	if r.Float64() < t.plan.subsetWalks && reels > 2 {
		reels = 2 + r.IntN(reels-2)
	}
	if r.Float64() < t.plan.unseenJobWalks {
		unseenShare = unseenJobShare
	}
	var p pool
	for _, e := range j.events[:reels] {
		p.reels = append(p.reels, reel{e.fillMG, e.fillMG})
		p.hash += reel{e.fillMG, e.fillMG}.hash()
	}
	slices.SortFunc(p.reels, func(a, b reel) int { return int(a.readMG - b.readMG) })

	found, regretsG := samples{slots: problem.Reels}, make([]float32, problem.Reels)
	warmUp := t.plan.warmUp + r.IntN(t.plan.stagger+1)
	// Where all reels stay equal there is nothing to label, so steps are limited too.
	for step := 0; len(found.heads) < walkSamples && step < warmUp+16*walkSamples && ctx.Err() == nil; step++ {
		e := drawEvent(problem, drawJob(problem, unseenShare, r), r)
		action := j.choose(&p, &e)
		if step >= warmUp {
			v, ok := j.compare(ctx, &p, &e, r, regretsG)
			if ok {
				found.add(p.question(&e), v, regretsG)
				action = v.best
			}
		}
		p.print(action, &e, e.fillMG)
	}
	return found
}

// drawJob now and then makes up a weight, so that the networks meet jobs that
// are not in the demand, and the reels that such jobs leave.
func drawJob(problem policy.Problem, unseenShare float64, r *rand.Rand) float64 {
	jobG := problem.Demand.Draw(r)
	if r.Float64() < unseenShare {
		unseenG := 2 * jobG * (1 - r.Float64())
		if problem.Floor.Fits(problem.ReelG, unseenG) {
			return unseenG
		}
	}
	return jobG
}
