package plan

import (
	"math"
	"math/bits"
)

// turn is where a job stands if those that a node has not placed go in order.
type turn struct {
	// slackH is the least slack of the jobs up to it, and aheadH the hours of those before it.
	slackH, aheadH float64
}

// timeCosts returns what a step costs in time, and an estimate for the jobs
// that it leaves waiting.
func (p *Planner) timeCosts(n *node, next *step) (ownG, restG float64) {
	s := &p.search
	j := &p.jobs[next.job]
	place := s.placeOf[next.job]
	overtaken := float64(bits.OnesCount32(^n.placed & (1<<place - 1)))
	idleG := p.idleG(&n.state, next.startH)
	timeG := p.timeG(j, next.startH)
	ownG = timeG + idleG + p.crowdingG(next) + float64(overtakingG*overtaken)
	t := &n.turns[place]
	// If the step can make no job late, the others' waits need not be worked out.
	if idleG == 0 && j.longestWaitH == 0 && j.hours <= t.slackH {
		delayH := (float64(overtaken*j.hours) - t.aheadH) / float64(len(p.printersInUse))
		return ownG, n.waitingG - timeG + float64(p.prices.waitGPerH*delayH)
	}
	s.freeH = append(s.freeH[:0], n.state.freeH...)
	s.freeH[next.printer] = next.startH + j.hours
	placed := uint64(n.placed) | 1<<place
	for i, index := range s.window {
		if placed&(1<<i) == 0 {
			restG += p.timeG(&p.jobs[index], p.takeTurn(s.freeH, &p.jobs[index], next.startH))
		}
	}
	p.work += (len(s.window) - bits.OnesCount64(placed)) / 2
	return ownG, restG
}

// takeTurns works out what the jobs that a node has not placed would cost in
// time, if they went in turn.
func (p *Planner) takeTurns(n *node) {
	s := &p.search
	s.freeH = append(s.freeH[:0], n.state.freeH...)
	n.waitingG = 0
	slackH, aheadH := math.Inf(1), 0.0
	for i, index := range s.window {
		if uint64(n.placed)&(1<<i) != 0 {
			continue
		}
		j := &p.jobs[index]
		startH := p.takeTurn(s.freeH, j, n.state.clockH)
		n.waitingG += p.timeG(j, startH)
		slackH = min(slackH, j.StartByH-startH)
		if i < s.size {
			n.turns[i] = turn{slackH: slackH, aheadH: aheadH}
		}
		aheadH += j.hours
	}
	p.work += (len(s.window) - bits.OnesCount32(n.placed)) / 2
}
