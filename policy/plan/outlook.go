package plan

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/outlook"
)

const (
	// mostWork bounds all the searches of a call that asks the outlook. Of that,
	// each search for a plan of the queue takes at most planWork.
	mostWork = 56_000
	planWork = 9_000
	// outlookSteps is how many of the outlook's steps take as long as one of the search's.
	outlookSteps = 2
	// mostOptions is how many starts the outlook is offered.
	mostOptions = 12
)

// outlookCall is scratch space for asking the outlook, which chooses each start
// that is to be made now by the orders that may come next.
type outlookCall struct {
	chooser  outlook.Chooser
	question outlook.Question
	// poolOf has the question's number for each pool, reelOf for each entry and
	// printerOf for each printer, or None.
	poolOf, reelOf, printerOf []int
	// jobOf has the question's number for each job of the window.
	jobOf [mostWindowJobs]int
	// options are what may follow the settled part of the plan.
	options []option
	after   state
}

// option is a step to make now, or else a wait.
type option struct {
	candidate
	// waitsUntilH is zero for a step.
	waitsUntilH float64
}

// searchWithOutlook finds the best plan for the queue, and then improves the starts that
// it makes now, one after another.
func (p *Planner) searchWithOutlook() {
	call := &p.outlookCall
	before := p.work
	p.searchOn(planWork)
	searchWork := p.work - before
	p.describeShop()
	for made := 0; made < len(p.search.best); made++ {
		// One more search is kept in hand, for a start that the outlook changes.
		spareWork := mostWork - p.work - searchWork
		p.listOptions(&p.search.best[made])
		if len(call.options) == 0 || spareWork <= 0 {
			return
		}
		best := 0
		if len(call.options) > 1 {
			if p.mayStartAnother() {
				spareWork /= 2
			}
			best = p.askOutlook(spareWork)
		}
		chosen := &call.options[best]
		p.takeOption(chosen)
		if best > 0 {
			p.searchOn(planWork)
		}
		if chosen.waitsUntilH > 0 {
			return
		}
	}
}

// listOptions finds the most promising things to do now. The first is what the
// best plan does, and there are none if that must wait.
func (p *Planner) listOptions(planned *step) {
	call := &p.outlookCall
	p.beginBeam()
	p.extend(0)
	starts := slices.DeleteFunc(p.search.shortlist.Entries, func(c candidate) bool { return c.Item.step.startH > 0 })
	call.options = call.options[:0]
	if planned.startH == 0 {
		key := p.search.from.key + p.keyOf(planned)
		i := slices.IndexFunc(starts, func(c candidate) bool { return c.Key == key })
		if i < 0 {
			return
		}
		call.options = append(call.options, option{candidate: starts[i]})
		starts = slices.Delete(starts, i, i+1)
	}
	if untilH, may := p.mayWait(); may {
		call.options = append(call.options, option{waitsUntilH: untilH})
	}
	if len(call.options) == 0 {
		return
	}
	for _, c := range starts[:min(len(starts), mostOptions-len(call.options))] {
		call.options = append(call.options, option{candidate: c})
	}
}

// mayWait reports whether the free printers may idle until the next one comes free.
func (p *Planner) mayWait() (untilH float64, may bool) {
	st := &p.search.from.state
	untilH = math.Inf(1)
	idleSinceH := math.Inf(1)
	for _, printer := range p.printersInUse {
		if st.freeH[printer] > 0 {
			untilH = min(untilH, st.freeH[printer])
		} else {
			idleSinceH = min(idleSinceH, st.freeH[printer])
		}
	}
	cannotWait := func(index int32) bool {
		j := &p.jobs[index]
		return untilH > idleSinceH+j.longestWaitH || untilH > j.StartByH
	}
	someAreBusy := !math.IsInf(untilH, 1)
	return untilH, someAreBusy && idleSinceH <= 0 && !slices.ContainsFunc(p.search.open, cannotWait)
}

// mayStartAnother reports whether a second start may be made now.
func (p *Planner) mayStartAnother() bool {
	free := 0
	for _, printer := range p.printersInUse {
		if p.search.from.state.freeH[printer] <= 0 {
			free++
		}
	}
	return free > 1 && p.search.size-p.search.from.placedCount() > 1
}

// takeOption adds an option to the settled part of the plan.
func (p *Planner) takeOption(o *option) {
	if o.waitsUntilH > 0 {
		p.search.from.state.clockH = o.waitsUntilH
		p.takeTurns(&p.search.from)
		return
	}
	p.beginBeam()
	p.search.shortlist.Add(&o.candidate)
	p.advance()
	p.search.from.copyFrom(&p.search.beam[0])
}
