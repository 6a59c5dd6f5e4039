package value

import "github.com/lastgram/lastgram/policy"

// phase is what is known of a reel. Its worth jumps where a job begins to fit,
// so it matters whether its weight was read or is only expected.
type phase uint8

const (
	resting phase = iota // it has been read
	used                 // it is about to print a job, and will be read again
	fresh                // likewise, and it is new, so its fill is not known
	phases
)

// layout says which row of a network's table stands for what.
type layout struct {
	grid
	fewest, most int // reels
	// A band's row is starts[phase] + band>>merges[phase].
	starts [phases]int32
	merges [phases]uint8
	counts int32 // the first of the rows for each number of reels
}

// freshMerge gives four bands one row: a new reel's fill is vague anyway.
const freshMerge = 2

func newLayout(g grid, floor policy.Floor, fewest, most int) *layout {
	l := &layout{grid: g, fewest: fewest, most: most, counts: g.size()}
	if !floor.Ideal() {
		l.starts = [phases]int32{used: g.size(), fresh: 2 * g.size()}
		l.merges[fresh] = freshMerge
		l.counts = l.bandRow(fresh, g.size()-1) + 1
	}
	return l
}

// layoutFor makes the finest layout with about that many rows at most.
func layoutFor(p policy.Problem, fewest, most, rows int) *layout {
	if !p.Floor.Ideal() {
		rows = rows << freshMerge / (2<<freshMerge + 1)
	}
	return newLayout(gridFor(p, rows), p.Floor, fewest, most)
}

func (l *layout) rows() int { return int(l.countRow(l.most)) + 1 }

func (l *layout) countRow(reels int) int32 { return l.counts + int32(reels-l.fewest) }

func (l *layout) bandRow(p phase, b int32) int32 { return l.starts[p] + b>>(l.merges[p]&31) }

// row returns a reel's row and its certain waste.
func (l *layout) row(p phase, w mg) (row int32, waste mg) {
	b, waste := l.refine(l.guess(w))
	return l.bandRow(p, b), waste
}

// outcome is a reel's state once it has been given a job, and what is discarded.
func outcome(fits bool, reel, job, newReel mg) (p phase, left, discarded mg) {
	if fits {
		return used, reel - job, 0
	}
	return fresh, newReel - job, reel
}
