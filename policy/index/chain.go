package index

import (
	"errors"
	"math"

	"github.com/lastgram/lastgram/policy"
)

const (
	// tolerance is relative to the waste and the jobs of one reel.
	tolerance = 1e-7
	maxPasses = 2000
)

// outlook is the waste and the number of jobs that lie ahead of a reel.
type outlook struct{ wasteG, jobs float64 }

func (o outlook) plus(chance float64, other outlook) outlook {
	return outlook{o.wasteG + chance*other.wasteG, o.jobs + chance*other.jobs}
}

// chain is the life of a single reel, by its true weight. A reel only gets
// lighter until it is swapped, so one pass from empty to full solves a whole
// life, given what follows the swap. The passes iterate on that alone: on the
// chain of jobs that open a reel, which is never periodic, as the heaviest job
// can always follow itself.
type chain struct {
	problem policy.Problem
	grid
	jobs []job
	// ahead[below+cell] is for that cell; the room below is for run-outs.
	ahead []outlook
	below int
	// opened is the outlook of a new reel after each job.
	opened []outlook
	moves  moves
}

func newChain(p policy.Problem) *chain {
	c := &chain{problem: p}
	c.grid, c.jobs = chooseGrid(p)
	for _, j := range c.jobs {
		c.below = max(c.below, j.use.end())
	}
	c.ahead = make([]outlook, c.below+int(topG(p)/c.stepG)+2)
	c.opened = make([]outlook, len(c.jobs))
	c.moves.place = make([]int32, c.below)
	return c
}

func (c *chain) solve() (solution, error) {
	for range maxPasses {
		c.pass()
		life, settled := c.reopen()
		if !settled {
			continue
		}
		meanG, gainG := c.problem.Demand.MeanG(), max(life.wasteG/life.jobs, 0)
		s := solution{grid: c.grid, gainG: gainG, slope: -gainG / meanG, useSDG: c.problem.Floor.UseSD * meanG}
		s.bias = make([]float32, len(c.ahead)-c.below)
		for cell := range s.bias {
			o := c.ahead[c.below+cell].plus(-1, c.ahead[c.below])
			s.bias[cell] = float32(o.wasteG - gainG*o.jobs)
		}
		return s, nil
	}
	return solution{}, errors.New("the index did not converge: use best-fit for this demand")
}

// pass fills ahead. At each weight the jobs before sure fit whatever the scale
// reads, those from doubtful on never do, and those between might.
func (c *chain) pass() {
	readSDG := c.problem.Floor.ReadSDG
	reachG := reachSDs*readSDG + latticeSlack*c.stepG
	// swapped[k] adds up, by share, the swaps for jobs k and heavier.
	swapped := make([]outlook, len(c.jobs)+1)
	for k := len(c.jobs) - 1; k >= 0; k-- {
		swapped[k] = swapped[k+1].plus(c.jobs[k].share, c.opened[k])
	}
	for i := range c.below + 1 {
		c.ahead[i] = swapped[0].plus(1, outlook{jobs: 1})
	}
	c.moves.reset()
	sure := 0
	doubtful := 0
	swapShare := 1.0
	for at := c.below + 1; at < len(c.ahead); at++ {
		weightG := float64(at-c.below) * c.stepG
		for ; doubtful < len(c.jobs) && c.jobs[doubtful].needG <= weightG+reachG; doubtful++ {
			swapShare -= c.jobs[doubtful].share
		}
		for ; sure < doubtful && c.jobs[sure].needG <= weightG+reachG-2*reachSDs*readSDG; sure++ {
			c.moves.add(c.jobs[sure])
		}
		// A job lighter than a step may leave the reel in its cell. That term is
		// left at zero here, and solved for by the division below.
		c.ahead[at] = outlook{}
		sum, stay := c.moves.mean(c.ahead[:at+1]).plus(1, swapped[doubtful]), c.moves.stay
		sum.jobs++
		if doubtful < len(c.jobs) {
			sum.wasteG += swapShare * weightG
		}
		for k := sure; k < doubtful; k++ {
			j := c.jobs[k]
			fits := j.share * math.Erfc((j.needG-weightG)/(readSDG*math.Sqrt2)) / 2
			sum = sum.plus(fits, c.after(j, at)).plus(j.share-fits, c.opened[k].plus(1, outlook{wasteG: weightG}))
			if j.use.first == 0 {
				stay += fits * j.use.chances[0]
			}
		}
		c.ahead[at] = outlook{}.plus(1/(1-stay), sum)
	}
}

// after is the outlook once a job has been taken from ahead[at].
func (c *chain) after(j job, at int) (sum outlook) {
	for i, chance := range j.use.chances {
		sum = sum.plus(chance, c.ahead[at-j.use.first-i])
	}
	return sum
}

// reopen is one step of relative value iteration on opened. It returns what
// one reel's life adds, and whether that is the same after every job.
func (c *chain) reopen() (life outlook, settled bool) {
	p := c.problem
	fill, spareG := spreadOf(p.ReelG/c.stepG, p.Floor.FillSDG/c.stepG), 0.0
	if c.lattice {
		cell := math.Floor(p.ReelG/c.stepG + latticeSlack)
		fill, spareG = spreadOf(cell, 0), p.ReelG-cell*c.stepG
	}
	// A new reel's outlook by the cells that its first job takes.
	less := make([]outlook, c.below)
	for cells := range less {
		for i, chance := range fill.chances {
			less[cells] = less[cells].plus(chance, c.ahead[c.below+fill.first+i-cells])
		}
	}
	next := make([]outlook, len(c.jobs))
	for k, j := range c.jobs {
		next[k].wasteG = spareG
		for i, chance := range j.use.chances {
			next[k] = next[k].plus(chance, less[j.use.first+i])
		}
		life = life.plus(j.share, next[k].plus(-1, c.opened[k]))
	}
	settled = true
	for k := range next {
		next[k] = next[k].plus(-1, life)
		change := next[k].plus(-1, c.opened[k])
		settled = settled && math.Abs(change.wasteG) <= tolerance*(1+life.wasteG) && math.Abs(change.jobs) <= tolerance*life.jobs
	}
	c.opened = next
	return life, settled
}
