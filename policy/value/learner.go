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
	// memoryLessons is how long a part remembers that it was seen.
	memoryLessons = 100_000
	// errorLimit caps a lesson's pull, in typical errors.
	errorLimit = 5
	// commonShare is how much of the error that a whole batch shares is learned.
	// Only differences of worth decide anything, and chasing the level makes
	// training swing; but with none of it the level drifts out of range.
	commonShare       = 0.1
	batchesPerUpdate  = 4
	batchesPerProbe   = 16
	batchesPerRevival = 200
)

// lesson is a set of rows, and the output that they should give.
type lesson struct {
	rows    []int32
	worthMG float32
}

// learner fits a model to lessons by least squares. The table learns from each
// lesson, in steps that are longer for parts that are seldom seen. The dense
// layers learn by Adam.
type learner struct {
	*model
	random *rand.Rand
	// seen is each part's recent sum of squared errors, in typical errors.
	seen         []float32
	typicalError float32
	// caution shortens the table's steps for a while after one overshot.
	caution float32
	adam
	// liveliest is each unit's largest activation since the last revival.
	liveliest vec.Row
	batches   int

	// One batch. dInputs is the slope of the output, and dUnits that times the error.
	parts                          [batch][]int32
	steps                          [batch][]float32
	inputs, units, dUnits, dInputs vec.Square
	linears, errors                vec.Row
}

func newLearner(m *model, r *rand.Rand) *learner {
	l := &learner{model: m, random: r, seen: make([]float32, len(m.table)), typicalError: 1, caution: 1}
	l.transpose(&m.dense)
	return l
}

// learn goes once through the lessons, at a pace from 0 to 1.
func (l *learner) learn(lessons []lesson, pace float32) {
	// Lessons from one walk share most of their rows.
	l.random.Shuffle(len(lessons), func(i, j int) { lessons[i], lessons[j] = lessons[j], lessons[i] })
	keep := float32(math.Exp(-float64(len(lessons)) / memoryLessons))
	for i, seen := range l.seen {
		l.seen[i] = 1 + keep*(seen-1)
	}
	for ; len(lessons) >= batch; lessons = lessons[batch:] {
		l.forward(lessons[:batch])
		l.temper()
		l.backward()
		l.updateTable(pace)
		l.batches++
		if l.batches%batchesPerRevival == 0 && pace > settlingPace {
			l.revive()
		}
		if l.batches%batchesPerProbe == 0 {
			l.probe()
		}
		if l.batches%batchesPerUpdate == 0 {
			l.update(&l.dense, pace)
		}
	}
}

func (l *learner) forward(lessons []lesson) {
	perMG := float32(1 / l.unitMG)
	for b, lesson := range lessons {
		parts := l.parts[b][:0]
		for _, row := range lesson.rows {
			p := &l.model.parts[row]
			parts = append(parts, p[0], p[1], p[2], p[3])
		}
		l.parts[b], l.linears[b], l.units[b] = parts, l.sumLinear(parts), l.bias
		vec.SumRows(&l.inputs[b], l.table, parts)
	}
	vec.Gate(&l.inputs, &l.inputs)
	vec.AddProduct(&l.units, &l.inputs, &l.weights)
	vec.Gate(&l.units, &l.units)
	for b, lesson := range lessons {
		vec.Widen(&l.liveliest, &l.units[b])
		l.errors[b] = lesson.worthMG*perMG - l.linears[b] - vec.Dot(&l.units[b], &l.out)
	}
}

// temper caps the batch's errors, and takes out most of what they have in common.
func (l *learner) temper() {
	limit, common := errorLimit*l.typicalError, mean(&l.errors)
	for b, miss := range &l.errors {
		l.errors[b] = min(max(miss-common, -limit), limit)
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
	for b, miss := range &l.errors {
		vec.AddScaled(&l.dUnits[b], &slopes[b], miss)
		vec.AddScaled(&l.gradient.out, &l.units[b], miss)
		vec.AddScaled(&l.gradient.bias, &slopes[b], miss)
	}
	vec.AddTransposedProduct(&l.gradient.weights, &l.inputs, &l.dUnits)
	vec.AddProduct(&l.dInputs, &slopes, &l.transposed)
	vec.Gate(&l.dInputs, &l.inputs)
}

func (l *learner) updateTable(pace float32) {
	for b, miss := range &l.errors {
		surprise := miss * miss / (l.typicalError * l.typicalError)
		for _, part := range l.parts[b] {
			l.seen[part] += surprise
		}
	}
	for b := range batch {
		l.steps[b] = l.steps[b][:0]
		for _, part := range l.parts[b] {
			l.steps[b] = append(l.steps[b], 1/sqrt(l.seen[part]))
		}
	}
	pace *= l.caution
	l.step(pace)

	// Lessons that share rows pull together and can overshoot, which with many
	// reels would blow the model up. Step back to where the batch fits best.
	var changes, inputs vec.Row
	for b := range changes {
		vec.SumRows(&inputs, l.table, l.parts[b])
		changes[b] = vec.Dot(&inputs, &l.dInputs[b]) - vec.Dot(&l.inputs[b], &l.dInputs[b]) + l.sumLinear(l.parts[b]) - l.linears[b]
	}
	along, common := vec.Dot(&changes, &l.errors), mean(&changes)
	if moved := vec.Dot(&changes, &changes) - (1-commonShare)*batch*common*common; moved > along && along > 0 {
		l.step(pace * (along/moved - 1))
		l.caution *= 0.95
	} else {
		l.caution = min(1, l.caution*1.005)
	}
}

func (l *learner) step(pace float32) {
	for b, miss := range &l.errors {
		var pull vec.Row
		vec.AddScaled(&pull, &l.dInputs[b], pace*tableRate*miss)
		vec.AddToRows(l.table, l.parts[b], l.steps[b], &pull)
		for i, part := range l.parts[b] {
			l.linear[part] += l.steps[b][i] * pace * linearRate * miss
		}
	}
}

// probe notes which inputs the output depends on, for the rounder.
func (l *learner) probe() {
	const fading = 0.002
	for i, row := range l.slopeMoments {
		vec.AddScaled(&l.slopeMoments[i], &row, -fading)
	}
	vec.AddTransposedProduct(&l.slopeMoments, &l.dInputs, &l.dInputs)
}

// revive gives each dead unit new weights, with its bend at one of the lessons.
func (l *learner) revive() {
	for j, most := range &l.liveliest {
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
	l.liveliest = vec.Row{}
}

func mean(row *vec.Row) (sum float32) {
	for _, v := range row {
		sum += v
	}
	return sum / vec.Width
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
