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

// refillShare is the share of its steps that a walk spends settling after its pool is refilled.
const refillShare = 0.02

// trace is the share of the next step's correction that a lesson takes on.
const trace = 0.7

// walker runs one pool under a network's own choices, and notes at each step
// how far the network's estimate is from the one that it makes a job later.
type walker struct {
	random  *rand.Rand
	hands   []hand
	newReel mg
	// fillMG is the standard deviation of a new reel's weight.
	fillMG       float64
	refillChance float32

	// reels[0] has just been given a job, so its weight is only expected.
	reels   []mg
	phase   phase
	errorMG float32

	notes []note

	// Every pairing of a card with a reel, and last the pool as it stands.
	changes []vec.Change
	known   []int64 // the terms that do not pass through the head
	costs   []int64
	worths  []int64 // by reel
}

// note is one step of a walk.
type note struct {
	lesson
	// gapMG is the expected cost of the next job, with the estimate after it,
	// less the estimate now. A perfect network has the average waste here.
	gapMG float32
	// strayed is set if the next step was not the network's choice.
	strayed bool
}

func newWalker(p policy.Problem, hands []hand, reels, steps int, r *rand.Rand) *walker {
	cards := 0
	for _, h := range hands {
		cards = max(cards, len(h.cards))
	}
	pairings := cards*reels + 1
	w := &walker{
		random: r, hands: hands, newReel: toMG(p.ReelG), fillMG: 1000 * p.Floor.FillSDG,
		refillChance: float32(refillShare * p.Demand.MeanG() / (p.ReelG * float64(reels))),
		reels:        make([]mg, reels), notes: make([]note, steps),
		changes: make([]vec.Change, pairings), known: make([]int64, pairings), costs: make([]int64, pairings), worths: make([]int64, reels),
	}
	rows := make([]int32, steps*(reels+1))
	for i := range w.notes {
		w.notes[i].rows = rows[i*(reels+1):][: reels+1 : reels+1]
	}
	for i := range w.reels {
		w.reels[i] = w.newReel
	}
	return w
}

// walk fills the notes from a pool of that many reels. A daring walk strays now
// and then, by which the network learns of the choices that it avoids.
func (w *walker) walk(n *network, reels int, daring bool) {
	w.reels = w.reels[:reels]
	for i := range w.notes {
		note := &w.notes[i]
		h := &w.hands[w.random.Uint32N(uint32(len(w.hands)))]
		w.weigh(n, h, note)
		w.advance(h, note, daring)
	}
}

func (w *walker) reading(c *card) mg { return max(0, w.reels[0]+mg(c.misread*w.errorMG)) }

// weigh costs every choice for every card.
func (w *walker) weigh(n *network, h *hand, note *note) {
	count := len(w.reels)
	rows := note.rows[:count+1]
	rows[count] = n.countRow(count)
	var others, othersLinear int64
	for i := 1; i < count; i++ {
		row, waste := n.row(resting, w.reels[i])
		rows[i], w.worths[i] = row, int64(n.linear[row])+int64(waste)
		others += w.worths[i]
		othersLinear += int64(n.linear[row])
	}
	expected, at := w.reels[0], 0
	for k := range h.cards {
		c := &h.cards[k]
		w.reels[0] = w.reading(c)
		read, waste := n.row(resting, w.reels[0])
		rows[0], w.worths[0] = read, int64(n.linear[read])+int64(waste)
		all := others + w.worths[0]
		for i, reel := range w.reels {
			ph, left, discarded := outcome(reel >= c.need, reel, c.job, w.newReel)
			row, waste := n.row(ph, left)
			w.changes[at] = vec.Change{Add: read, AddToo: row, Remove: rows[i]}
			w.known[at] = all - w.worths[i] + int64(n.linear[row]) + int64(waste+discarded)
			at++
		}
		w.reels[0] = expected
	}
	row, waste := n.row(w.phase, expected)
	rows[0], w.changes[at] = row, vec.Change{Add: row}
	vec.Evaluate(w.costs, &n.head, n.table, rows[1:], w.changes[:at+1])

	own := w.costs[at]>>outputBits + int64(n.linear[row])
	now := own + others + int64(waste)
	note.rows, note.worthMG, note.gapMG = rows, float32(own+othersLinear+int64(n.linear[rows[count]])), 0
	for k := range h.cards {
		costs, known := w.costs[k*count:][:count], w.known[k*count:][:count]
		least := int64(math.MaxInt64)
		for i := range costs {
			costs[i] = costs[i]>>outputBits + known[i]
			least = min(least, costs[i])
		}
		note.gapMG += h.cards[k].weight * float32(least-now)
	}
}

// advance lets one of the cards happen.
func (w *walker) advance(h *hand, note *note, daring bool) {
	k := 0
	for u := w.random.Float32() * h.weight; k < len(h.cards)-1 && u >= h.cards[k].weight; k++ {
		u -= h.cards[k].weight
	}
	c, costs := &h.cards[k], w.costs[k*len(w.reels):][:len(w.reels)]
	w.reels[0] = w.reading(c)
	best := cheapest(costs)
	choice, u := best, w.random.Float32()
	switch {
	case !daring:
	case u < anyChance:
		choice = w.random.IntN(len(costs))
	case u < anyChance+secondChance:
		costs[best] = math.MaxInt64
		choice = cheapest(costs)
	}
	note.strayed = choice != best
	w.reels[0], w.reels[choice] = w.reels[choice], w.reels[0]
	w.phase, w.reels[0], _ = outcome(w.reels[0] >= c.need, w.reels[0], c.job, w.newReel)
	w.errorMG = c.errorMG[w.phase]
	// People load part-used reels, and print jobs that are not in the demand.
	if daring && u > 1-restartChance {
		w.reels[w.random.IntN(len(w.reels))], note.strayed = w.random.Int32N(w.newReel+1), true
	}
	if daring && u > 0.5 && u < 0.5+w.refillChance {
		w.refill()
		note.strayed = true
	}
}

// refill loads new reels into most slots. A pool's own choices never leave a reel
// unused, but every cell starts so, and a network that has not met that state
// may print from one slot for ever.
func (w *walker) refill() {
	for i := 1; i < len(w.reels); i++ {
		if w.random.IntN(4) > 0 {
			w.reels[i] = max(0, w.newReel+mg(w.fillMG*w.random.NormFloat64()))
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

func (w *walker) meanGapMG() float64 {
	sum := 0.0
	for i := range w.notes {
		sum += float64(w.notes[i].gapMG)
	}
	return sum / float64(len(w.notes))
}

// teach turns the notes into lessons, with rows of their own. Each estimate is
// corrected by its gap from the average waste, and by a fading share of the
// gaps that followed.
func (w *walker) teach(lessons []lesson, wasteMG float32) {
	var later float32
	for i := len(w.notes) - 1; i >= 0; i-- {
		note := &w.notes[i]
		if note.strayed {
			later = 0
		}
		later = note.gapMG - wasteMG + trace*later
		lessons[i] = lesson{rows: append(lessons[i].rows[:0], note.rows...), worthMG: note.worthMG + later}
	}
}
