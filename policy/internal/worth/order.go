package worth

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/lattice"
)

// mostBatch is the most jobs that are planned together in a world.
const mostBatch = lattice.MostJobs

// branches is how many steps are tried for each job of a batch in turn.
var branches = [mostBatch]int{mostBranches, 2, 2, 1}

const mostBranches = 3

// batchPlanner finds a cheap plan for a few jobs in a world, by a depth-first
// search that tries only the most promising steps.
type batchPlanner struct {
	model *Model
	shop  *Shop
	// openingG is what a new reel costs beyond the remnant that it replaces.
	openingG  float64
	idleGPerH float64
	work      int64

	world world
	rank  int
	jobs  []worldJob
	// bestG is the least cost found, with the estimate of the reels that remain.
	bestG float64
	// best is the world that it leaves, if keepsBest is set.
	best      world
	keepsBest bool
}

// worldStep is a job on a reel.
type worldStep struct {
	job, reel, printer int8
	opens              bool
	startH, paidG      float64
	// guessG adds the change in the reel's own estimate.
	guessG float64
}

// estimate brings a reel's estimate up to date.
func (b *batchPlanner) estimate(r *worldReel) {
	place := Shelved
	if r.printer != none {
		place = b.model.PlaceOf(r.freeH)
	}
	r.costG, r.row = b.model.Reel(r.usableG, r.phase, place)
}

// worldG estimates all the reels.
func (b *batchPlanner) worldG() (costG float64) {
	var rows [MostReels]int32
	for i := range b.shop.Reels {
		costG += b.world.reels[i].costG
		rows[i] = b.world.reels[i].row
	}
	b.work += 6
	return costG + b.model.Together(rows[:b.shop.Reels], b.rank)
}

// plan returns the cost of some jobs, with the estimate of the reels that remain.
func (b *batchPlanner) plan(jobs []worldJob) float64 {
	b.jobs = jobs
	b.bestG = math.Inf(1)
	b.search(0, 0, 0)
	return b.bestG
}

func (b *batchPlanner) search(depth int, placed uint, paidG float64) {
	w := &b.world
	if depth == len(b.jobs) {
		if totalG := paidG + b.worldG(); totalG < b.bestG {
			b.bestG = totalG
			if b.keepsBest {
				b.best = *w
			}
		}
		return
	}
	var steps [mostBranches]worldStep
	for _, s := range b.shortlist(steps[:0:branches[depth]], placed) {
		reel := w.reels[s.reel]
		printer := w.printers[s.printer]
		displaced := printer.reel != none && printer.reel != s.reel
		var other worldReel
		if displaced {
			other = w.reels[printer.reel]
		}
		b.take(&s)
		b.search(depth+1, placed|1<<s.job, paidG+s.paidG)
		w.reels[s.reel] = reel
		w.printers[s.printer] = printer
		if displaced {
			w.reels[printer.reel] = other
		}
	}
}

// firstPrinter is the one that is free soonest. Among free ones it prefers one
// that holds no reel of the pool.
func (b *batchPlanner) firstPrinter() int8 {
	printers := b.world.printers[:b.shop.Printers]
	first := 0
	for i, p := range printers {
		if p.freeH < printers[first].freeH || p.freeH == printers[first].freeH && p.reel == none {
			first = i
		}
	}
	return int8(first)
}

// shortlist fills steps with the most promising next ones.
func (b *batchPlanner) shortlist(steps []worldStep, placed uint) []worldStep {
	w := &b.world
	first := b.firstPrinter()
	var startsH [MostReels]float64
	soonestH := math.Inf(1)
	for i := range b.shop.Reels {
		startsH[i] = max(w.reels[i].freeH, w.printers[first].freeH)
		soonestH = min(soonestH, startsH[i])
	}
	b.work += int64(2*b.shop.Reels + b.shop.Printers)
	for i := range b.shop.Reels {
		if startsH[i] > soonestH+b.shop.LongestWaitH {
			continue
		}
		r := &w.reels[i]
		s := worldStep{reel: int8(i), printer: r.printer, startH: startsH[i]}
		idleG := b.idleGPerH * b.idleH(soonestH, s.startH)
		loadG := 0.0
		if r.printer == none {
			s.printer = first
			loadG = b.shop.ChangeG
		}
		// A tight fit on a reel that will be read again is as likely to fail as not.
		sureG := r.usableG
		if r.variance > 0 {
			sureG -= math.Sqrt(r.variance) / 2
		}
		for j := range b.jobs {
			job := &b.jobs[j]
			waitsTooLong := s.startH > max(soonestH, job.startByH)
			if placed&(1<<j) != 0 || waitsTooLong || b.hasTwinBefore(j, placed) {
				continue
			}
			b.work += 2
			s.job = int8(j)
			s.opens = sureG < job.needG
			s.paidG = idleG + loadG
			leftG, phase := r.usableG-job.grams, max(r.phase, Used)
			if s.opens {
				s.paidG = idleG + b.openingG + r.usableG
				leftG, phase = b.model.newReelG-job.grams, Opened
			}
			afterG, _ := b.model.Reel(leftG, phase, b.model.PlaceOf(s.startH+job.hours))
			s.guessG = s.paidG + afterG - r.costG
			steps = insertStep(steps, &s)
		}
	}
	return steps
}

// idleH is the printers' hours that go unused between two times.
func (b *batchPlanner) idleH(fromH, untilH float64) (idleH float64) {
	if untilH == fromH {
		return 0
	}
	for _, p := range b.world.printers[:b.shop.Printers] {
		idleH += max(untilH-max(p.freeH, fromH), 0)
	}
	return idleH
}

func (b *batchPlanner) hasTwinBefore(j int, placed uint) bool {
	for other := range j {
		if placed&(1<<other) == 0 && b.jobs[other].grams == b.jobs[j].grams {
			return true
		}
	}
	return false
}

// insertStep keeps the cheapest steps that the slice has room for, in order.
func insertStep(steps []worldStep, s *worldStep) []worldStep {
	switch {
	case len(steps) < cap(steps):
		steps = steps[:len(steps)+1]
	case s.guessG >= steps[len(steps)-1].guessG:
		return steps
	}
	place := len(steps) - 1
	for ; place > 0 && steps[place-1].guessG > s.guessG; place-- {
		steps[place] = steps[place-1]
	}
	steps[place] = *s
	return steps
}

func (b *batchPlanner) take(s *worldStep) {
	job := &b.jobs[s.job]
	errors := &b.model.errors
	r := &b.world.reels[s.reel]
	if r.printer != s.printer {
		b.shelve(s.printer, s.startH)
	}
	if s.opens {
		*r = worldReel{usableG: b.model.newReelG, variance: errors.FillG * errors.FillG, phase: Opened}
	}
	if r.phase == Read {
		r.phase = Used
		r.variance = 2 * errors.ReadG * errors.ReadG
	}
	r.variance += errors.Use * errors.Use * job.grams * job.grams
	r.usableG -= job.grams
	r.printer = s.printer
	r.freeH = s.startH + job.hours
	b.world.printers[s.printer] = worldPrinter{freeH: r.freeH, reel: s.reel}
	b.estimate(r)
	b.work += 3
}

// shelve takes the pool's reel off a printer, if it has one.
func (b *batchPlanner) shelve(printer int8, atH float64) {
	p := &b.world.printers[printer]
	if p.reel == none {
		return
	}
	r := &b.world.reels[p.reel]
	r.printer = none
	r.freeH = max(r.freeH, atH)
	b.estimate(r)
	p.reel = none
}
