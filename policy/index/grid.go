package index

import (
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/micrograms"
)

const (
	// A lattice gives h without error, so it may cost more than a smooth grid.
	// Work is the multiplications in one pass over the table.
	mostLatticeCells, mostLatticeWork = 1 << 17, 3e7
	mostSmoothCells, mostSmoothWork   = 1 << 15, 4e6
	// fineCells is the table's size where no error sets a natural step.
	fineCells = 1 << 13
	// headroom covers reels that hold more than their label says.
	headroom = 1.05
	// reachSDs is where a normal error is cut off.
	reachSDs = 4.5
	// latticeSlack, in steps, absorbs the rounding of decimal weights.
	latticeSlack = 1e-7
)

// grid is the weights at which h is kept: 0, stepG, 2×stepG and so on.
type grid struct {
	stepG float64
	// lattice says that there are no errors and that every job is a whole number of steps.
	lattice bool
}

func topG(p policy.Problem) float64 { return headroom*p.ReelG + 2*reachSDs*p.Floor.FillSDG }

// chooseGrid returns the finest grid that is quick to solve, and the jobs on it.
func chooseGrid(p policy.Problem) (grid, []job) {
	sizes, stepG := p.Demand.Sizes(), 1.0
	if p.Floor.Ideal() {
		var unit int64
		for _, s := range sizes {
			unit = micrograms.GCD(unit, micrograms.OfJob(s.Grams))
		}
		g := grid{stepG: micrograms.Grams(unit), lattice: true}
		cells := topG(p) / g.stepG
		if cells < mostLatticeCells && cells*float64(len(sizes)) < mostLatticeWork {
			return g, g.jobs(p)
		}
		stepG = p.ReelG / fineCells
	}
	g := grid{stepG: max(stepG, topG(p)/mostSmoothCells)}
	for {
		jobs := g.jobs(p)
		excess := topG(p) / g.stepG * float64(distinctMoves(jobs)) / mostSmoothWork
		if excess <= 1 {
			return g, jobs
		}
		g.stepG *= max(math.Sqrt(excess), 1.1)
	}
}

// job is one weight, or a few that the grid or the floor cannot tell apart.
type job struct {
	share, needG float64
	use          spread
}

func (g grid) jobs(p policy.Problem) []job {
	var jobs []job
	for sizes := p.Demand.Sizes(); len(sizes) > 0; {
		group, n := sizes[0], 1
		limitG := group.Grams + max(g.stepG, p.Floor.UseSD*group.Grams)/2
		for ; n < len(sizes) && sizes[n].Grams < limitG; n++ {
			group.Share += sizes[n].Share
			group.Grams += (sizes[n].Grams - group.Grams) * sizes[n].Share / group.Share
		}
		sizes = sizes[n:]
		steps := micrograms.Grams(micrograms.OfJob(group.Grams)) / g.stepG
		if g.lattice {
			steps = math.Round(steps)
		}
		jobs = append(jobs, job{group.Share, p.Floor.NeedG(group.Grams), spreadOf(steps, p.Floor.UseSD*steps)})
	}
	return jobs
}

func distinctMoves(jobs []job) int {
	moves, covered := 0, 0
	for _, j := range jobs {
		moves += max(j.use.end()-max(j.use.first, covered), 0)
		covered = max(covered, j.use.end())
	}
	return moves
}
