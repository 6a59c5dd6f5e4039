package dcl

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy/internal/dense"
)

// Early stopping, as the authors of the method do it.
const (
	heldOutShare   = 0.05
	epochsPerCheck = 5
	patienceChecks = 2
	// usualEpochs is only a guess, for showing progress.
	usualEpochs = 15
)

// tilesPerBatch is the most cores that the first half of a step can use.
const tilesPerBatch = 8

// fitter trains networks to make the choices in samples.
type fitter struct {
	features features
	plan     plan
	workers  int
	reach    func(share float64)
	nets     []*dense.Float
	learners []*dense.Learner
	// rowsEach is how many rows of a learner's batch one sample takes.
	rowsEach int
	tiles    []tile
}

// tile is the scratch space of some samples of a batch.
type tile struct {
	inputs          []int16
	chances, labels []float64
	loss            float64
}

func newFitter(f features, p plan, workers int, reach func(float64), seed uint64) *fitter {
	passes := f.passes(f.slots)
	t := &fitter{features: f, plan: p, workers: workers, reach: reach, rowsEach: passes / p.networks}
	for k := range p.networks {
		net := dense.NewFloat(p.shape, seed+uint64(k))
		t.nets, t.learners = append(t.nets, net), append(t.learners, dense.NewLearner(net, p.batch*t.rowsEach))
	}
	for range tilesPerBatch {
		t.tiles = append(t.tiles, tile{inputs: make([]int16, p.shape.Inputs), chances: make([]float64, f.slots), labels: make([]float64, f.slots)})
	}
	return t
}

// fit trains until its epochs or ctx end.
func (t *fitter) fit(ctx context.Context, s *samples, r *rand.Rand) {
	order := r.Perm(len(s.heads))
	if t.plan.earlyStopping {
		t.fitUntilWorse(ctx, s, order, r)
		return
	}
	for epoch := range t.plan.epochs {
		left := float64(t.plan.epochs - epoch)
		t.epoch(ctx, s, order, r, func(done float64) float64 { return t.plan.rate * (left - done) / float64(t.plan.epochs) })
		t.reach(float64(epoch+1) / float64(t.plan.epochs))
	}
}

// fitUntilWorse keeps the weights that do best on samples held out.
func (t *fitter) fitUntilWorse(ctx context.Context, s *samples, order []int, r *rand.Rand) {
	held := int(heldOutShare * float64(len(order)))
	var best []*dense.Float
	least, failures := math.Inf(1), 0
	for epoch := 1; epoch <= t.plan.epochs && failures < patienceChecks && ctx.Err() == nil; epoch++ {
		t.epoch(ctx, s, order[held:], r, func(float64) float64 { return t.plan.rate })
		t.reach(float64(epoch) / float64(epoch+usualEpochs))
		if epoch%epochsPerCheck != 0 {
			continue
		}
		loss := 0.0
		for at := 0; at < held && ctx.Err() == nil; at += t.plan.batch {
			loss += t.measure(s, order[at:min(at+t.plan.batch, held)])
		}
		failures++
		if loss < least && ctx.Err() == nil {
			best = t.snapshot()
			least = loss
			failures = 0
		}
	}
	for k, net := range best {
		t.nets[k].CopyFrom(net)
	}
}

func (t *fitter) snapshot() []*dense.Float {
	var nets []*dense.Float
	for _, net := range t.nets {
		nets = append(nets, net.Clone())
	}
	return nets
}

func (t *fitter) epoch(ctx context.Context, s *samples, order []int, r *rand.Rand, rate func(done float64) float64) {
	r.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	for at := 0; at < len(order) && ctx.Err() == nil; at += t.plan.batch {
		t.measure(s, order[at:min(at+t.plan.batch, len(order))])
		parts := 0
		for _, l := range t.learners {
			parts = l.BeginUpdate(rate(float64(at)/float64(len(order))), t.plan.decay)
		}
		inParallel(t.workers, parts*len(t.learners), func(_, i int) { t.learners[i/parts].Update(i % parts) })
	}
}

// measure returns the loss on a batch, and leaves its gradients in the learners.
// A short batch is made up with samples that have no gradient.
func (t *fitter) measure(s *samples, batch []int) float64 {
	size, softG := t.plan.batch/len(t.tiles), t.plan.softness*s.noiseG()
	inParallel(t.workers, len(t.tiles), func(_, k int) {
		tile := &t.tiles[k]
		from := k * size
		to := (k + 1) * size
		for i := from; i < to; i++ {
			t.eachPass(tile.inputs, s.question(batch[i%len(batch)]), func(pass int) {
				learner, row, _ := t.place(i, pass)
				learner.SetInput(row, tile.inputs)
			})
		}
		for _, l := range t.learners {
			l.Forward(from*t.rowsEach, to*t.rowsEach)
		}
		tile.loss = 0
		for i := from; i < min(to, len(batch)); i++ {
			tile.loss += t.crossEntropy(tile, i, s.label(tile.labels, batch[i], softG))
		}
		for _, l := range t.learners {
			l.Backward(from*t.rowsEach, to*t.rowsEach)
		}
	})
	loss := 0.0
	for _, tile := range t.tiles {
		loss += tile.loss
	}
	return loss
}

// eachPass fills inputs for every pass in turn, those of absent reels too.
func (t *fitter) eachPass(inputs []int16, q question, use func(pass int)) {
	t.features.joint(inputs, q)
	for pass := range t.features.passes(t.features.slots) {
		t.features.own(inputs, q, pass)
		use(pass)
	}
}

// place finds the output that rates an action of a batch's ith sample.
func (t *fitter) place(i, action int) (learner *dense.Learner, row, column int) {
	switch {
	case t.features.kind == MLP:
		return t.learners[0], i, action
	case len(t.learners) == 1:
		return t.learners[0], i*t.rowsEach + action, 0
	}
	return t.learners[action], i, 0
}

// quantize rounds the networks, taking their ranges from some of the samples.
func (t *fitter) quantize(s *samples) []*dense.Int {
	const mostExamples = 2048
	examples, inputs := make([][][]int16, len(t.nets)), t.tiles[0].inputs
	for i := 0; i < len(s.heads); i += 1 + len(s.heads)*t.features.passes(s.slots)/mostExamples {
		t.eachPass(inputs, s.question(i), func(pass int) {
			k := pass % len(t.nets)
			examples[k] = append(examples[k], append([]int16(nil), inputs...))
		})
	}
	return dense.Quantize(t.nets, examples)
}
