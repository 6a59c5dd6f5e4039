package value

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lastgram/lastgram/policy"
)

// rolloutCount is the number of rollouts in a round. It is fixed,
// so that the result does not depend on the number of cores.
const rolloutCount = 8

// trainer trains one model by fitted value iteration, in rounds. In each the
// rollouts follow a frozen copy while the learner takes the last round's targets.
type trainer struct {
	learner           *learner
	rollouts          [rolloutCount]*rollout
	frozen, spare     *network
	targets           []target
	scenarios, rounds int
	workers           int
	// levelsMG is the mean estimate in the first run with each number of reels.
	levelsMG map[int]float64
}

func newTrainer(p policy.Problem, l *layout, biasG func(float64) float64, seed uint64, workers int) *trainer {
	stream := func(n int) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(l.most<<8+n))) }
	tr := &trainer{
		learner: newLearner(newModel(p, l, biasG, stream(0)), stream(1)),
		frozen:  newNetwork(l), spare: newNetwork(l), workers: workers, levelsMG: map[int]float64{},
	}
	tr.frozen.freeze(tr.learner.model, trainingReach)
	sets := drawScenarioSets(p, min(12, 96/l.most), stream(2))
	tr.scenarios = len(sets[0].scenarios)
	// Freezing takes time for each row, so larger tables get longer rounds.
	steps := batch * max(4, l.rows()/(batch*rolloutCount))
	for i := range tr.rollouts {
		tr.rollouts[i] = newRollout(p, sets, l.most, steps, stream(3+i))
	}
	tr.targets = make([]target, steps*rolloutCount)
	return tr
}

// roundWork is about the nanoseconds that a round takes one fast core.
func (tr *trainer) roundWork() float64 {
	reels := (tr.frozen.fewest + tr.frozen.most) / 2
	return float64(len(tr.targets) * (500 + reels*(150+50*tr.scenarios)))
}

// round trains with the learning rate scaled by a factor from 0 to 1.
func (tr *trainer) round(rateFactor float32) {
	l := tr.frozen.layout
	tr.inParallel(1+rolloutCount, func(task int) {
		if task > 0 {
			// A rollout keeps to one number of reels for long enough to reach a steady state.
			const stay = 8
			turn := tr.rounds/stay*rolloutCount + task
			tr.rollouts[task-1].run(tr.frozen, l.fewest+turn%(l.most-l.fewest+1), true)
			return
		}
		if tr.rounds > 0 {
			tr.learner.learn(tr.targets, rateFactor)
		}
		tr.spare.freeze(tr.learner.model, trainingReach)
	})
	tr.frozen, tr.spare = tr.spare, tr.frozen
	tr.rounds++

	var gapsMG, runs [policy.MaxReels + 1]float64
	for _, w := range tr.rollouts {
		gapsMG[len(w.reels)] += w.meanGapMG()
		runs[len(w.reels)]++
	}
	for i, w := range tr.rollouts {
		w.makeTargets(tr.targets[i*len(w.steps):], float32(gapsMG[len(w.reels)]/runs[len(w.reels)]))
	}
	tr.anchorBaseline()
}

// anchorBaseline shifts the targets for each number of reels so that they pull the network
// gently toward its first level. Nothing else fixes the level, and a drifting
// one drags the states that are often seen away from the rest until training diverges.
func (tr *trainer) anchorBaseline() {
	const anchorRate = 0.01
	var nowMG, targetMG, counts [mostReels + 1]float64
	for i, w := range tr.rollouts {
		for j := range w.steps {
			nowMG[len(w.reels)] += float64(w.steps[j].worthMG)
			targetMG[len(w.reels)] += float64(tr.targets[i*len(w.steps)+j].worthMG)
			counts[len(w.reels)]++
		}
	}
	for i, w := range tr.rollouts {
		n := len(w.reels)
		if _, known := tr.levelsMG[n]; !known {
			tr.levelsMG[n] = nowMG[n] / counts[n]
		}
		shiftMG := (nowMG[n]-targetMG[n])/counts[n] + anchorRate*(tr.levelsMG[n]-nowMG[n]/counts[n])
		for j := range w.steps {
			tr.targets[i*len(w.steps)+j].worthMG += float32(shiftMG)
		}
	}
}

func (tr *trainer) checkpoint() checkpoint {
	return checkpoint{network: quantize(tr.learner.model), float: flatten(tr.learner.model)}
}

// evaluate measures a network's waste per job on each rollout's pool, with the same
// luck for every network. Gaps average to the waste, with far less noise than it has.
func (tr *trainer) evaluate(n *network, rounds int) (wasteMG [rolloutCount]float64) {
	tr.inParallel(rolloutCount, func(task int) {
		w := *tr.rollouts[task]
		w.reels, w.random = slices.Clone(w.reels[:n.most]), rand.New(rand.NewPCG(0, uint64(task)))
		for range rounds {
			w.run(n, n.most-task%(n.most-n.fewest+1), false)
			wasteMG[task] += w.meanGapMG() / float64(rounds)
		}
	})
	return wasteMG
}

// inParallel does the tasks on all cores, starting them in order.
func (tr *trainer) inParallel(tasks int, do func(task int)) {
	var next atomic.Int32
	work := func() {
		for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
			do(task)
		}
	}
	var wg sync.WaitGroup
	for range min(tr.workers, tasks) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}
