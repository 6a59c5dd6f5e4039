package value

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lastgram/lastgram/policy"
)

// walkers is fixed, so that the result does not depend on the number of cores.
const walkers = 8

// school trains one model by fitted value iteration, in rounds. In each the
// walkers follow a frozen copy while the learner takes the last round's lessons.
type school struct {
	learner       *learner
	walkers       [walkers]*walker
	frozen, spare *network
	lessons       []lesson
	cards, rounds int
	workers       int
	// levelsMG is the mean estimate in the first walk with each number of reels.
	levelsMG map[int]float64
}

func newSchool(p policy.Problem, l *layout, biasG func(float64) float64, seed uint64, workers int) *school {
	stream := func(n int) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(l.most<<8+n))) }
	s := &school{
		learner: newLearner(newModel(p, l, biasG, stream(0)), stream(1)),
		frozen:  newNetwork(l), spare: newNetwork(l), workers: workers, levelsMG: map[int]float64{},
	}
	s.frozen.freeze(s.learner.model, trainingReach)
	hands := deal(p, min(12, 96/l.most), stream(2))
	s.cards = len(hands[0].cards)
	// Freezing takes time for each row, so larger tables get longer rounds.
	steps := batch * max(4, l.rows()/(batch*walkers))
	for i := range s.walkers {
		s.walkers[i] = newWalker(p, hands, l.most, steps, stream(3+i))
	}
	s.lessons = make([]lesson, steps*walkers)
	return s
}

// roundWork is about the nanoseconds that a round takes one fast core.
func (s *school) roundWork() float64 {
	reels := (s.frozen.fewest + s.frozen.most) / 2
	return float64(len(s.lessons) * (500 + reels*(150+50*s.cards)))
}

// round trains at a pace from 0 to 1.
func (s *school) round(pace float32) {
	l := s.frozen.layout
	s.share(1+walkers, func(task int) {
		if task > 0 {
			// A walker keeps to one number of reels for long enough to settle.
			const stay = 8
			turn := s.rounds/stay*walkers + task
			s.walkers[task-1].walk(s.frozen, l.fewest+turn%(l.most-l.fewest+1), true)
			return
		}
		if s.rounds > 0 {
			s.learner.learn(s.lessons, pace)
		}
		s.spare.freeze(s.learner.model, trainingReach)
	})
	s.frozen, s.spare = s.spare, s.frozen
	s.rounds++

	var gapsMG, walks [policy.MaxReels + 1]float64
	for _, w := range s.walkers {
		gapsMG[len(w.reels)] += w.meanGapMG()
		walks[len(w.reels)]++
	}
	for i, w := range s.walkers {
		w.teach(s.lessons[i*len(w.notes):], float32(gapsMG[len(w.reels)]/walks[len(w.reels)]))
	}
	s.moor()
}

// moor shifts the lessons for each number of reels so that they pull the network
// gently toward its first level. Nothing else fixes the level, and a drifting
// one drags the states that are often seen away from the rest until training diverges.
func (s *school) moor() {
	const mooring = 0.01
	var nowMG, taughtMG, counts [mostReels + 1]float64
	for i, w := range s.walkers {
		for j := range w.notes {
			nowMG[len(w.reels)] += float64(w.notes[j].worthMG)
			taughtMG[len(w.reels)] += float64(s.lessons[i*len(w.notes)+j].worthMG)
			counts[len(w.reels)]++
		}
	}
	for i, w := range s.walkers {
		n := len(w.reels)
		if _, known := s.levelsMG[n]; !known {
			s.levelsMG[n] = nowMG[n] / counts[n]
		}
		shiftMG := (nowMG[n]-taughtMG[n])/counts[n] + mooring*(s.levelsMG[n]-nowMG[n]/counts[n])
		for j := range w.notes {
			s.lessons[i*len(w.notes)+j].worthMG += float32(shiftMG)
		}
	}
}

func (s *school) graduate() graduate {
	return graduate{network: quantize(s.learner.model), float: flatten(s.learner.model)}
}

// examine measures a network's waste per job on each walker's pool, with the same
// luck for every network. Gaps average to the waste, with far less noise than it has.
func (s *school) examine(n *network, rounds int) (wasteMG [walkers]float64) {
	s.share(walkers, func(task int) {
		w := *s.walkers[task]
		w.reels, w.random = slices.Clone(w.reels[:n.most]), rand.New(rand.NewPCG(0, uint64(task)))
		for range rounds {
			w.walk(n, n.most-task%(n.most-n.fewest+1), false)
			wasteMG[task] += w.meanGapMG() / float64(rounds)
		}
	})
	return wasteMG
}

// share does the tasks on all cores, starting them in order.
func (s *school) share(tasks int, do func(task int)) {
	var next atomic.Int32
	work := func() {
		for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
			do(task)
		}
	}
	var wg sync.WaitGroup
	for range min(s.workers, tasks) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}
