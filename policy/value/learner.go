package value

import (
	"math"
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

const batch = vec.Width

const (
	tableRate  = 0.8
	linearRate = 0.4
	// memoryTargets is how long a part remembers that it was seen.
	memoryTargets = 100_000
	// errorLimit caps a target's pull, in typical errors.
	errorLimit = 5
	// commonShare is how much of the error that a whole batch shares is learned.
	// Only differences of worth decide anything, and chasing the level makes
	// training swing; but with none of it the level drifts out of range.
	commonShare           = 0.1
	batchesPerUpdate      = 4
	batchesPerSlopeRecord = 16
	batchesPerReset       = 200
)

// target is one training example: a set of table rows, and the output that they should give.
type target struct {
	rows    []int32
	worthMG float32
}

// learner fits a model to targets by least squares. The table learns from each
// target, in steps that are longer for parts that are seldom seen. The dense
// layers learn by Adam.
type learner struct {
	*model
	random *rand.Rand
	// seen is each part's recent sum of squared errors, in typical errors.
	seen         []float32
	typicalError float32
	// stepDamping shortens the table's steps for a while after one overshot.
	stepDamping float32
	adam
	// largestActivation is each unit's largest activation since the last reset.
	largestActivation vec.Row
	batches           int

	// One batch. dInputs is the slope of the output, and dUnits that times the error.
	parts                          [batch][]int32
	steps                          [batch][]float32
	inputs, units, dUnits, dInputs vec.Square
	linears, errors                vec.Row
}

func newLearner(m *model, r *rand.Rand) *learner {
	l := &learner{model: m, random: r, seen: make([]float32, len(m.table)), typicalError: 1, stepDamping: 1}
	l.transpose(&m.dense)
	return l
}

// learn goes once through the targets. rateFactor, from 0 to 1, scales the learning rate.
func (l *learner) learn(targets []target, rateFactor float32) {
	// Targets from one run share most of their rows.
	l.random.Shuffle(len(targets), func(i, j int) { targets[i], targets[j] = targets[j], targets[i] })
	keep := float32(math.Exp(-float64(len(targets)) / memoryTargets))
	for i, seen := range l.seen {
		l.seen[i] = 1 + keep*(seen-1)
	}
	for ; len(targets) >= batch; targets = targets[batch:] {
		l.forward(targets[:batch])
		l.clipErrors()
		l.backward()
		l.updateTable(rateFactor)
		l.batches++
		if l.batches%batchesPerReset == 0 && rateFactor > roundingRateFactor {
			l.resetDeadUnits()
		}
		if l.batches%batchesPerSlopeRecord == 0 {
			l.recordSlopes()
		}
		if l.batches%batchesPerUpdate == 0 {
			l.update(&l.dense, rateFactor)
		}
	}
}

func (l *learner) forward(targets []target) {
	perMG := float32(1 / l.unitMG)
	for b, target := range targets {
		parts := l.parts[b][:0]
		for _, row := range target.rows {
			p := &l.model.parts[row]
			parts = append(parts, p[0], p[1], p[2], p[3])
		}
		l.parts[b] = parts
		l.linears[b] = l.sumLinear(parts)
		l.units[b] = l.bias
		vec.SumRows(&l.inputs[b], l.table, parts)
	}
	vec.Gate(&l.inputs, &l.inputs)
	vec.AddProduct(&l.units, &l.inputs, &l.weights)
	vec.Gate(&l.units, &l.units)
	for b, target := range targets {
		vec.Widen(&l.largestActivation, &l.units[b])
		l.errors[b] = target.worthMG*perMG - l.linears[b] - vec.Dot(&l.units[b], &l.out)
	}
}

// clipErrors caps the batch's errors, and takes out most of what they have in common.
func (l *learner) clipErrors() {
	limit, common := errorLimit*l.typicalError, mean(&l.errors)
	for b, residual := range &l.errors {
		l.errors[b] = min(max(residual-common, -limit), limit)
	}
	shift := commonShare*common - mean(&l.errors)
	for b := range l.errors {
		l.errors[b] += shift
	}
	const smoothing, least = 0.02, 1e-4
	l.typicalError = max(least, sqrt((1-smoothing)*l.typicalError*l.typicalError+smoothing*vec.Dot(&l.errors, &l.errors)/batch))
}

// backward points every gradient downhill.
func (l *learner) backward() {
	var slopes vec.Square
	for b := range slopes {
		slopes[b] = l.out
	}
	vec.Gate(&slopes, &l.units)
	l.dUnits, l.dInputs = vec.Square{}, vec.Square{}
	for b, residual := range &l.errors {
		vec.AddScaled(&l.dUnits[b], &slopes[b], residual)
		vec.AddScaled(&l.gradient.out, &l.units[b], residual)
		vec.AddScaled(&l.gradient.bias, &slopes[b], residual)
	}
	vec.AddTransposedProduct(&l.gradient.weights, &l.inputs, &l.dUnits)
	vec.AddProduct(&l.dInputs, &slopes, &l.transposed)
	vec.Gate(&l.dInputs, &l.inputs)
}

func (l *learner) updateTable(rateFactor float32) {
	for b, residual := range &l.errors {
		relativeError := residual * residual / (l.typicalError * l.typicalError)
		for _, part := range l.parts[b] {
			l.seen[part] += relativeError
		}
	}
	for b := range batch {
		l.steps[b] = l.steps[b][:0]
		for _, part := range l.parts[b] {
			l.steps[b] = append(l.steps[b], 1/sqrt(l.seen[part]))
		}
	}
	rateFactor *= l.stepDamping
	l.step(rateFactor)

	// Targets that share rows pull together and can overshoot, which with many
	// reels would blow the model up. Step back to where the batch fits best.
	var changes, inputs vec.Row
	for b := range changes {
		vec.SumRows(&inputs, l.table, l.parts[b])
		changes[b] = vec.Dot(&inputs, &l.dInputs[b]) - vec.Dot(&l.inputs[b], &l.dInputs[b]) + l.sumLinear(l.parts[b]) - l.linears[b]
	}
	along, common := vec.Dot(&changes, &l.errors), mean(&changes)
	moved := vec.Dot(&changes, &changes) - (1-commonShare)*batch*common*common
	if moved > along && along > 0 {
		l.step(rateFactor * (along/moved - 1))
		l.stepDamping *= 0.95
	} else {
		l.stepDamping = min(1, l.stepDamping*1.005)
	}
}

func (l *learner) step(rateFactor float32) {
	for b, residual := range &l.errors {
		var pull vec.Row
		vec.AddScaled(&pull, &l.dInputs[b], rateFactor*tableRate*residual)
		vec.AddToRows(l.table, l.parts[b], l.steps[b], &pull)
		for i, part := range l.parts[b] {
			l.linear[part] += l.steps[b][i] * rateFactor * linearRate * residual
		}
	}
}

// recordSlopes records which inputs the output depends on, for the rounder.
func (l *learner) recordSlopes() {
	const fading = 0.002
	for i, row := range l.slopeMoments {
		vec.AddScaled(&l.slopeMoments[i], &row, -fading)
	}
	vec.AddTransposedProduct(&l.slopeMoments, &l.dInputs, &l.dInputs)
}

// resetDeadUnits gives each dead unit new weights, with its bend at one of the targets.
func (l *learner) resetDeadUnits() {
	for j, most := range &l.largestActivation {
		if most > 0 {
			continue
		}
		var column vec.Row
		randomize(&column, weightSD, l.random)
		for i, w := range &column {
			l.weights[i][j] = w
		}
		l.bias[j], l.out[j] = -vec.Dot(&column, &l.inputs[l.random.IntN(batch)]), 0
	}
	l.largestActivation = vec.Row{}
}

func mean(row *vec.Row) (sum float32) {
	for _, v := range row {
		sum += v
	}
	return sum / vec.Width
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
