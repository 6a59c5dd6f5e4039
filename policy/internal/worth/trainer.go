package worth

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy/internal/lattice"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

const (
	// ownScenarios and otherScenarios are how many next orders a target averages
	// over: of the pool, and of the others.
	ownScenarios   = 8
	otherScenarios = 4
	// batchesPerRound is how many batches use one copy of the network for their targets.
	batchesPerRound = 64
	// strayShare of a world's steps are random ones.
	strayShare = 0.05
)

const (
	// The dense weights' reach: in a finished network, and in those that set
	// targets, where rounding errors would pile up.
	finalReach    = math.MaxInt8
	trainingReach = 8 * finalReach
)

// Trainer fits a network by value iteration on worlds that it runs. A world's
// target is the mean, over several next orders, of the best plan's cost plus the
// estimate of what it leaves. The mean makes it far less noisy than one sample.
type Trainer struct {
	model     *Model
	shop      Shop
	draws     *draws
	planner   batchPlanner
	fitter    fitter
	unitG     float64
	random    *rand.Rand
	worlds    [4 * vec.Width]rankedWorld
	baselines [mostRanks]baseline
}

type rankedWorld struct {
	world
	rank int
}

// baseline keeps one rank's estimates from drifting, as only differences matter.
type baseline struct {
	// jobG is the mean cost of a job, and levelG the mean of the network's estimates.
	jobG, levelG float64
	// Sums over the present round.
	gainG, jobs, estimatesG, examples float64
}

// NewTrainer starts from a setup's table, with a network that suits so much Work.
func NewTrainer(setup Setup, shop Shop, work float64, seed uint64) *Trainer {
	t := &Trainer{model: Solve(setup), shop: shop.forTraining(), random: rand.New(rand.NewPCG(seed, 0x776f727468))}
	t.model.traffic = newTraffic(setup, shop)
	t.draws = newDraws(setup, &t.shop)
	meanJobH := shop.hoursOf(t.model.meanJobG)
	bandOf := t.model.cutBands(shop.bandsFor(work, meanJobH))
	t.model.network = newNetwork(bandOf, shop.Reels, t.shop.Shares, meanJobH)
	t.fitter.net = newFloatNetwork(t.model.featuresOfBands(bandOf, setup.sizes()), t.random)
	t.fitter.uses = make([]int32, len(t.fitter.net.tiles))
	t.unitG = max(t.model.ScaleG()/2, 10)
	t.planner = batchPlanner{model: t.model, shop: &t.shop, openingG: -t.model.NewReelWasteG(), idleGPerH: t.model.prices.IdleG / meanJobH}
	for i := range t.worlds {
		w := &t.worlds[i]
		w.rank = i * i * len(t.shop.Shares) / (len(t.worlds) * len(t.worlds))
		for p := range w.printers {
			w.printers[p].reel = none
		}
		for r := range w.reels {
			w.reels[r] = worldReel{usableG: math.Round(t.random.Float64() * t.model.newReelG), printer: none}
		}
	}
	return t
}

// bandsFor is how many bands of weight some work can learn. More would only learn
// the noise in their targets, which is least where a job can choose among all reels.
// It can if it comes alone and finds every printer free, and mostly if it may wait.
func (s *Shop) bandsFor(work, meanJobH float64) int {
	const leastBands, workForMost, choiceByWaiting = 60, 5e9, 0.75
	alone := math.Pow(max(1-s.Load, 0), float64(s.Printers)) / s.OrderSize
	patience := min(s.LongestWaitH, s.DelayH, meanJobH) / meanJobH
	choice := max(alone, choiceByWaiting*patience)
	bands := mostBands * math.Cbrt(work/workForMost) / (7 - 6*choice) / math.Sqrt(float64(len(s.Shares)))
	return int(min(max(bands, leastBands), mostBands))
}

// Work is what the training has done so far, in units of some nanoseconds.
func (t *Trainer) Work() int64 { return t.planner.work }

// Round trains a little. done is the share of the training that has passed.
func (t *Trainer) Round(done float64) {
	pace := float32(max((1-done)*math.Sqrt(1-done), 0.005))
	var batch [vec.Width]example
	var rows [vec.Width][MostReels]uint16
	for range batchesPerRound {
		for i := range batch {
			w := &t.worlds[i*4+t.random.IntN(4)]
			batch[i] = t.exampleOf(w, rows[i][:t.shop.Reels])
			t.advance(w)
		}
		t.fitter.fit(&batch, pace)
	}
	for i := range t.baselines {
		t.baselines[i].update()
	}
	n := t.model.network
	t.fitter.net.freeze(n, t.unitG, trainingReach)
	t.planner.work += int64(batchesPerRound*vec.Width*(n.reels+3)*20 + 20*len(n.rows))
}

func (b *baseline) update() {
	const rate = 0.1
	if b.jobs > 0 {
		b.jobG += rate * (b.gainG/b.jobs - b.jobG)
		b.levelG = b.estimatesG / b.examples
	}
	*b = baseline{jobG: b.jobG, levelG: b.levelG}
}

func (t *Trainer) exampleOf(w *rankedWorld, rows []uint16) example {
	b := &t.planner
	b.rank = w.rank
	b.keepsBest = false
	tableG := 0.0
	for i := range rows {
		r := &b.world.reels[i]
		*r = w.reels[i]
		b.estimate(r)
		rows[i] = uint16(r.row)
		tableG += t.model.WasteG(r.usableG, r.phase)
	}
	nowG := b.worldG()

	var nextG, jobs float64
	var batch [mostBatch]worldJob
	share := t.shop.Shares[w.rank]
	scenarios := lattice.New(t.random, len(rows))
	for i := range ownScenarios {
		c := new(scenarios.At(i))
		b.pass(&w.world, t.draws, c)
		count, costG := b.ownOrder(t.draws, c, &batch)
		jobs += share * float64(count) / float64(ownScenarios)
		nextG += share * costG / float64(ownScenarios)
	}
	for i := 0; i < otherScenarios && share < 1; i++ {
		c := new(scenarios.At(ownScenarios + i))
		b.pass(&w.world, t.draws, c)
		nextG += (1 - share) * b.otherOrder(t.draws, c) / float64(otherScenarios)
	}

	base := &t.baselines[w.rank]
	base.gainG += nextG - nowG
	base.jobs += jobs
	base.estimatesG += nowG - tableG
	base.examples++
	targetG := nextG - base.jobG*jobs - tableG - base.levelG/20
	return example{rows: rows, rank: w.rank, target: float32(targetG / t.unitG)}
}

// advance moves a world on by one order.
func (t *Trainer) advance(w *rankedWorld) {
	b := &t.planner
	scenarios := lattice.New(t.random, t.shop.Reels)
	c := new(scenarios.At(0))
	b.pass(&w.world, t.draws, c)
	if t.random.Float64() >= max(t.shop.Shares[w.rank], 0.4) {
		b.otherOrder(t.draws, c)
		w.world = b.world
		return
	}
	if t.random.Float64() < strayShare {
		// A reel takes a job unasked, so that training also sees what good plans avoid.
		r := &b.world.reels[t.random.IntN(t.shop.Reels)]
		if job := t.draws.jobs.at(t.random.Uint32()); r.usableG >= job.needG {
			r.usableG -= job.grams
			b.estimate(r)
			w.world = b.world
			return
		}
	}
	var batch [mostBatch]worldJob
	b.keepsBest = true
	b.ownOrder(t.draws, c, &batch)
	w.world = b.best
	t.limitBacklog(&w.world)
}

// limitBacklog keeps the plans of an overloaded shop within the times that a
// planner looks ahead to.
func (t *Trainer) limitBacklog(w *world) {
	mostH := 2 * float64(len(placeOfStep)) / t.model.network.stepsPerH
	excessH := max(w.soonestH(t.shop.Printers)-mostH, 0)
	for i := range w.printers {
		w.printers[i].freeH = max(w.printers[i].freeH-excessH, 0)
		w.fairH[i] = max(w.fairH[i]-excessH, 0)
	}
	for i := range w.reels {
		w.reels[i].freeH = max(w.reels[i].freeH-excessH, 0)
	}
}

// Finish returns the model with 8-bit weights, or the table alone if training
// has diverged. The trainer is then spent.
func (t *Trainer) Finish() *Model {
	n := t.model.network
	t.fitter.net.freeze(n, t.unitG, finalReach)
	for i := range n.rows {
		n.rows[i] = pack(&n.rows[i]).Unpack()
	}
	if !allWithin(n.linearG, -mostAmount) {
		t.model.network = nil
	}
	return t.model
}
