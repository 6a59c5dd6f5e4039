package value

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

// The chances that a step takes the second-best reel, takes any reel, or has a
// reel replaced at random.
const (
	secondChance  = 0.1
	anyChance     = 0.005
	restartChance = 0.001
)

// refillShare is the share of its steps that a run spends settling after its pool is refilled.
const refillShare = 0.02

// traceDecay is the share of the next step's correction that a target takes on.
const traceDecay = 0.7

// rollout runs one pool under a network's own choices, and records at each step
// how far the network's estimate is from the one that it makes a job later.
type rollout struct {
	random  *rand.Rand
	sets    []scenarioSet
	newReel mg
	// fillMG is the standard deviation of a new reel's weight.
	fillMG       float64
	refillChance float32

	// reels[0] has just been given a job, so its weight is only expected.
	reels   []mg
	phase   phase
	errorMG float32

	steps []rolloutStep

	// Every pairing of a scenario with a reel, and last the pool as it stands.
	changes []vec.Change
	known   []int64 // the terms that do not pass through the head
	costs   []int64
	worths  []int64 // by reel
}

// rolloutStep is what a rollout records about one job.
type rolloutStep struct {
	target
	// gapMG is the expected cost of the next job, with the estimate after it,
	// less the estimate now. A perfect network has the average waste here.
	gapMG float32
	// explored is set if the next step was not the network's choice.
	explored bool
}

func newRollout(p policy.Problem, sets []scenarioSet, reels, stepCount int, r *rand.Rand) *rollout {
	scenarios := 0
	for _, set := range sets {
		scenarios = max(scenarios, len(set.scenarios))
	}
	pairings := scenarios*reels + 1
	ro := &rollout{
		random: r, sets: sets, newReel: toMG(p.ReelG), fillMG: 1000 * p.Floor.FillSDG,
		refillChance: float32(refillShare * p.Demand.MeanG() / (p.ReelG * float64(reels))),
		reels:        make([]mg, reels), steps: make([]rolloutStep, stepCount),
		changes: make([]vec.Change, pairings), known: make([]int64, pairings), costs: make([]int64, pairings), worths: make([]int64, reels),
	}
	rows := make([]int32, stepCount*(reels+1))
	for i := range ro.steps {
		ro.steps[i].rows = rows[i*(reels+1):][: reels+1 : reels+1]
	}
	for i := range ro.reels {
		ro.reels[i] = ro.newReel
	}
	return ro
}

// run fills the steps from a pool of that many reels. An exploring run makes another
// choice now and then, by which the network learns of the choices that it avoids.
func (ro *rollout) run(n *network, reels int, exploring bool) {
	ro.reels = ro.reels[:reels]
	for i := range ro.steps {
		step := &ro.steps[i]
		set := &ro.sets[ro.random.Uint32N(uint32(len(ro.sets)))]
		ro.costChoices(n, set, step)
		ro.advance(set, step, exploring)
	}
}

func (ro *rollout) reading(c *scenario) mg { return max(0, ro.reels[0]+mg(c.readErrorSDs*ro.errorMG)) }

// costChoices works out the cost of each reel in each scenario of a set.
func (ro *rollout) costChoices(n *network, set *scenarioSet, step *rolloutStep) {
	count := len(ro.reels)
	rows := step.rows[:count+1]
	rows[count] = n.countRow(count)
	var others, othersLinear int64
	for i := 1; i < count; i++ {
		row, waste := n.row(resting, ro.reels[i])
		rows[i], ro.worths[i] = row, int64(n.linear[row])+int64(waste)
		others += ro.worths[i]
		othersLinear += int64(n.linear[row])
	}
	expected, at := ro.reels[0], 0
	for k := range set.scenarios {
		c := &set.scenarios[k]
		ro.reels[0] = ro.reading(c)
		read, waste := n.row(resting, ro.reels[0])
		rows[0], ro.worths[0] = read, int64(n.linear[read])+int64(waste)
		all := others + ro.worths[0]
		for i, reel := range ro.reels {
			ph, left, discarded := outcome(reel >= c.need, reel, c.job, ro.newReel)
			row, waste := n.row(ph, left)
			ro.changes[at] = vec.Change{Add: read, AddToo: row, Remove: rows[i]}
			ro.known[at] = all - ro.worths[i] + int64(n.linear[row]) + int64(waste+discarded)
			at++
		}
		ro.reels[0] = expected
	}
	row, waste := n.row(ro.phase, expected)
	rows[0], ro.changes[at] = row, vec.Change{Add: row}
	vec.Evaluate(ro.costs, &n.head, n.table, rows[1:], ro.changes[:at+1])

	own := ro.costs[at]>>outputBits + int64(n.linear[row])
	now := own + others + int64(waste)
	step.rows = rows
	step.worthMG = float32(own + othersLinear + int64(n.linear[rows[count]]))
	step.gapMG = 0
	for k := range set.scenarios {
		costs, known := ro.costs[k*count:][:count], ro.known[k*count:][:count]
		least := int64(math.MaxInt64)
		for i := range costs {
			costs[i] = costs[i]>>outputBits + known[i]
			least = min(least, costs[i])
		}
		step.gapMG += set.scenarios[k].weight * float32(least-now)
	}
}

// advance lets one scenario happen.
func (ro *rollout) advance(set *scenarioSet, step *rolloutStep, exploring bool) {
	k := 0
	for u := ro.random.Float32() * set.weight; k < len(set.scenarios)-1 && u >= set.scenarios[k].weight; k++ {
		u -= set.scenarios[k].weight
	}
	c, costs := &set.scenarios[k], ro.costs[k*len(ro.reels):][:len(ro.reels)]
	ro.reels[0] = ro.reading(c)
	best := cheapest(costs)
	choice, u := best, ro.random.Float32()
	switch {
	case !exploring:
	case u < anyChance:
		choice = ro.random.IntN(len(costs))
	case u < anyChance+secondChance:
		costs[best] = math.MaxInt64
		choice = cheapest(costs)
	}
	step.explored = choice != best
	ro.reels[0], ro.reels[choice] = ro.reels[choice], ro.reels[0]
	ro.phase, ro.reels[0], _ = outcome(ro.reels[0] >= c.need, ro.reels[0], c.job, ro.newReel)
	ro.errorMG = c.errorMG[ro.phase]
	// People load part-used reels, and print jobs that are not in the demand.
	if exploring && u > 1-restartChance {
		ro.reels[ro.random.IntN(len(ro.reels))], step.explored = ro.random.Int32N(ro.newReel+1), true
	}
	if exploring && u > 0.5 && u < 0.5+ro.refillChance {
		ro.refill()
		step.explored = true
	}
}

// refill loads new reels into most slots. A pool's own choices never leave a reel
// unused, but every cell starts so, and a network that has not met that state
// may print from one slot for ever.
func (ro *rollout) refill() {
	for i := 1; i < len(ro.reels); i++ {
		if ro.random.IntN(4) > 0 {
			ro.reels[i] = max(0, ro.newReel+mg(ro.fillMG*ro.random.NormFloat64()))
		}
	}
}

func cheapest(costs []int64) (best int) {
	for i, cost := range costs {
		if cost < costs[best] {
			best = i
		}
	}
	return best
}

func (ro *rollout) meanGapMG() float64 {
	sum := 0.0
	for i := range ro.steps {
		sum += float64(ro.steps[i].gapMG)
	}
	return sum / float64(len(ro.steps))
}

// makeTargets turns the steps into targets, with rows of their own. Each estimate is
// corrected by its gap from the average waste, and by a fading share of the
// gaps that followed.
func (ro *rollout) makeTargets(targets []target, wasteMG float32) {
	var later float32
	for i := len(ro.steps) - 1; i >= 0; i-- {
		step := &ro.steps[i]
		if step.explored {
			later = 0
		}
		later = step.gapMG - wasteMG + traceDecay*later
		targets[i] = target{rows: append(targets[i].rows[:0], step.rows...), worthMG: step.worthMG + later}
	}
}
