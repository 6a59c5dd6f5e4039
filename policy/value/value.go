// Package value is Lastgram's own learned policy. A small network estimates the
// waste still to come from a set of reels, and each job goes where the waste now
// plus that estimate is least. It is trained on the pool's floor and run in
// integers, so it decides alike on every processor.
package value

import (
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

// mostReels is the most that one network rates together. A larger pool is rated
// in even groups, which learns faster and loses little: waste levels off by then.
const mostReels = 10

// Policy is a trained network with int8 weights. It takes any job and any number of reels.
type Policy struct {
	floor   policy.Floor
	newReel mg
	// networks[0] is for the whole pool. A second, smaller one is for its subsets.
	networks    []*network
	unquantized *floatPolicy

	evaluate func(out []int64, head *vec.Head, table []vec.IntRow, rows []int32, changes []vec.Change)
	rows     [mostReels + 1]int32
	changes  [mostReels + 1]vec.Change
	moves    [mostReels]move
	known    [mostReels]int64
	outputs  [mostReels + 1]int64
}

// move is what a job would do to one reel.
type move struct {
	before, after         mg
	bandBefore, bandAfter int32
	discarded             mg
	phase                 phase
}

func newPolicy(p policy.Problem, networks []*network) *Policy {
	return &Policy{floor: p.Floor, newReel: toMG(p.ReelG), networks: networks, evaluate: vec.Evaluate}
}

// Name implements policy.Policy.
func (*Policy) Name() string { return "value" }

// Score gives each reel the grams of waste, now and later, that the job would add.
func (p *Policy) Score(jobG float64, reelsG, scores []float64) {
	job, needG := toMG(jobG), p.floor.NeedG(jobG)
	for len(reelsG) > 0 {
		size, which := p.nextGroup(len(reelsG))
		p.scoreGroup(p.networks[which], job, needG, reelsG[:size], scores)
		reelsG, scores = reelsG[size:], scores[size:]
	}
}

// nextGroup says how many of the remaining reels to rate together, and with which network.
func (p *Policy) nextGroup(reels int) (size, which int) {
	whole := p.networks[0]
	if reels > whole.most {
		reels = ceilDiv(reels, ceilDiv(reels, whole.most))
	}
	if reels < whole.fewest {
		return reels, len(p.networks) - 1
	}
	return reels, 0
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (p *Policy) scoreGroup(n *network, job mg, needG float64, reelsG, scores []float64) {
	count := len(reelsG)
	countRow := n.countRow(max(count, n.fewest))
	// Short loops let the processor wait for many lookups at once, not each in turn.
	moves := p.moves[:count]
	for i, grams := range reelsG {
		m, reel := &moves[i], reelMG(grams)
		var left mg
		m.phase, left, m.discarded = outcome(grams >= needG, reel, job, p.newReel)
		m.before, m.bandBefore = n.guess(reel)
		m.after, m.bandAfter = n.guess(left)
	}
	for i := range moves {
		m := &moves[i]
		before, wasteBefore := n.refine(m.before, m.bandBefore)
		after, wasteAfter := n.refine(m.after, m.bandAfter)
		before, after = n.bandRow(resting, before), n.bandRow(m.phase, after)
		p.rows[i], p.changes[i] = before, vec.Change{Add: after, AddToo: countRow, Remove: before}
		p.known[i] = int64(n.linear[after]) - int64(n.linear[before]) + int64(m.discarded+wasteAfter-wasteBefore)
	}
	p.changes[count] = vec.Change{Add: countRow} // the pool as it stands
	p.evaluate(p.outputs[:], &n.head, n.table, p.rows[:count], p.changes[:count+1])
	for i := range count {
		scores[i] = float64((p.outputs[i]-p.outputs[count])>>outputBits+p.known[i]) * 0.001
	}
}

// Float returns the policy as it was before quantization, by which to measure
// what that costs. Files do not keep it: after Decode it is nil.
func (p *Policy) Float() policy.Policy {
	if p.unquantized == nil {
		return nil
	}
	return p.unquantized
}
