package plan

import (
	"math"
	"slices"
)

const (
	// headJobs is how many jobs the look-ahead takes from the head of the queue.
	// It takes up to mostWindowJobs for the sake of printers that would idle.
	headJobs       = 24
	mostWindowJobs = 32
	// followingJobs is how many further jobs it takes care not to make late.
	followingJobs = 8
)

// chooseWindow picks the jobs of the look-ahead, in the order of the queue. A
// job that cannot be placed takes up no room.
func (p *Planner) chooseWindow() {
	s := &p.search
	s.window = s.window[:0]
	p.stamp++
	next := 0
	for ; next < len(p.queue) && len(s.window) < headJobs; next++ {
		if p.canBePlaced(p.queue[next]) {
			s.window = append(s.window, p.queue[next])
		}
	}
	rest := p.queue[next:]
	if len(rest) > 0 && !p.snapshot.StrictOrder {
		p.addJobsForFreePrinters(rest)
	}
	s.size = len(s.window)
	for _, index := range rest[:min(len(rest), followingJobs)] {
		if !slices.Contains(s.window[:s.size], index) {
			s.window = append(s.window, index)
		}
	}
	for i, index := range s.window[:s.size] {
		s.twins[i] = 0
		for older, other := range s.window[:i] {
			if areTwins(&p.jobs[other], &p.jobs[index]) {
				s.twins[i] |= 1 << older
			}
		}
	}
	p.moves = p.moves[:0]
}

func (p *Planner) canBePlaced(index int32) bool {
	for _, printer := range p.printersInUse {
		p.search.steps = p.appendSteps(p.search.steps[:0], &p.root, index, printer)
		if len(p.search.steps) > 0 {
			return true
		}
	}
	return false
}

// addJobsForFreePrinters makes sure that a free printer finds a job in the
// window, if the rest of the queue has one that it could start now.
func (p *Planner) addJobsForFreePrinters(rest []int32) {
	s := &p.search
	free := 0
	for _, printer := range p.printersInUse {
		if p.root.freeH[printer] <= 0 {
			free++
		}
	}
	for _, printer := range p.printersInUse {
		if p.root.freeH[printer] > 0 {
			continue
		}
		// The other free printers may each take one of its jobs.
		wanted := free
		for _, index := range s.window {
			if wanted > 0 && p.canStartNow(index, printer) {
				wanted--
			}
		}
		wanted = min(wanted, 2)
		for _, index := range rest {
			if wanted == 0 || len(s.window) == mostWindowJobs || p.work > lookAheadWork {
				break
			}
			if !slices.Contains(s.window, index) && p.canStartNow(index, printer) {
				s.window = append(s.window, index)
				wanted--
			}
		}
	}
}

func (p *Planner) canStartNow(index, printer int32) bool {
	p.search.steps = p.appendSteps(p.search.steps[:0], &p.root, index, printer)
	return slices.ContainsFunc(p.search.steps, func(s step) bool { return s.startH == 0 })
}

// areTwins reports whether nothing is lost by starting older before newer.
func areTwins(older, newer *job) bool {
	if !older.simple || !newer.simple || older.hours != newer.hours || older.StartByH > newer.StartByH {
		return false
	}
	sameDraw := older.Needs[0].Pool == newer.Needs[0].Pool && older.Needs[0].Grams == newer.Needs[0].Grams
	return sameDraw && (older.Printers == nil) == (newer.Printers == nil) && slices.Equal(older.Printers, newer.Printers)
}

// nextSteps lists the steps that may follow a node. No printer is left idle for
// longer than a job that it could start allows.
func (p *Planner) nextSteps(n *node) []step {
	s := &p.search
	p.stamp++
	s.open = s.open[:0]
	for i, index := range s.window[:s.size] {
		if n.placed&(1<<i) == 0 && s.twins[i]&^n.placed == 0 {
			s.open = append(s.open, index)
			s.placeOf[index] = uint8(i)
		}
	}
	if !p.snapshot.StrictOrder {
		return p.stepsOfJobs(&n.state, s.open)
	}
	for i := range s.open {
		if steps := p.stepsOfJobs(&n.state, s.open[i:i+1]); len(steps) > 0 {
			return steps
		}
	}
	return nil
}

func (p *Planner) stepsOfJobs(st *state, jobs []int32) []step {
	steps := p.search.steps[:0]
	latestH := math.Inf(1)
	for _, printer := range p.printersByTime(st) {
		if st.freeH[printer] > latestH {
			break
		}
		before := len(steps)
		for _, index := range jobs {
			steps = p.appendSteps(steps, st, index, printer)
		}
		for i := before; i < len(steps); i++ {
			patienceEndsH := st.freeH[printer] + p.jobs[steps[i].job].longestWaitH
			latestH = min(latestH, max(steps[i].startH, patienceEndsH))
		}
	}
	p.search.steps = steps
	kept := 0
	rushed := int32(None)
	for i := range steps {
		if steps[i].startH > latestH {
			continue
		}
		index := steps[i].job
		if p.jobs[index].Rush && (rushed == None || p.search.placeOf[index] < p.search.placeOf[rushed]) {
			rushed = index
		}
		steps[kept] = steps[i]
		kept++
	}
	steps = steps[:kept]
	if rushed != None {
		steps = slices.DeleteFunc(steps, func(s step) bool { return s.job != rushed })
	}
	for _, index := range jobs {
		steps = p.keepPolicysChoice(st, steps, index)
	}
	return steps
}
