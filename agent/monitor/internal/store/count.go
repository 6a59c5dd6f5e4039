package store

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// entry adds one event's figures to its day in a batch's tallies, or takes them off again.
type entry struct {
	tallies changes
	event   *event
	day     Day
	sign    int64 // 1 or -1
}

// count keeps the books as the cell keeps its own. A reel that has gone elsewhere is in no figure.
func (x entry) count() {
	e := x.event
	switch e.Type {
	case api.JobStarted:
		x.countStart()
	case api.SlotClosed:
		x.add(e.Pool, nChanges, e.Changes)
	case api.JobFinished:
		x.addToJobPools(nJobs, 1)
		x.addUses(ugUsed)
	case api.JobFailed:
		x.addToJobPools(nFailedJobs, 1)
		x.addUses(ugFailed)
	case api.ReelWeighed: // what a print took before the agent stopped
		x.addUses(ugFailed)
	case api.ReelDiscarded:
		size := 0
		for size < len(sizeEdgesG) && e.WasteG >= sizeEdgesG[size] {
			size++
		}
		x.add(e.Pool, nSwaps, 1)
		x.add(e.Pool, nSize+size, 1)
		x.add(e.Pool, ugWaste, micrograms(e.WasteG))
		x.add(e.Pool, wasteSquared, int64(1000*e.WasteG*e.WasteG))
	}
}

func (x entry) countStart() {
	e := x.event
	if e.Changes > 0 {
		x.add(e.pools()[0], nChanges, e.Changes)
	}
	// A cell of the first release sends none of these, which is not the same as no wait.
	timed := e.Attempt != "" || e.WaitedS > 0 || e.Changes > 0
	if timed && !e.Foreign {
		x.addToJobPools(nStarts, 1)
		x.addToJobPools(msWaited, int64(math.Round(1000*e.WaitedS)))
	}
}

// add changes a figure of a pool, and of the whole cell.
func (x entry) add(pool string, figure int, n int64) {
	x.tallies.at(x.event.Cell, everyPool, x.day)[figure] += x.sign * n
	x.tallies.at(x.event.Cell, poolScope(pool), x.day)[figure] += x.sign * n
}

// addToJobPools changes a figure once for the cell, and once for each pool that the job draws on.
func (x entry) addToJobPools(figure int, n int64) {
	x.tallies.at(x.event.Cell, everyPool, x.day)[figure] += x.sign * n
	for _, pool := range x.event.pools() {
		x.tallies.at(x.event.Cell, poolScope(pool), x.day)[figure] += x.sign * n
	}
}

func (x entry) addUses(figure int) {
	for _, use := range x.event.Uses {
		x.add(use.Pool, figure, micrograms(use.Grams))
	}
}

// pools lists each pool of an event's uses once, or else the event's own.
func (e *event) pools() []string {
	if len(e.Uses) == 0 {
		return []string{e.Pool}
	}
	var pools []string
	for _, use := range e.Uses {
		if !slices.Contains(pools, use.Pool) {
			pools = append(pools, use.Pool)
		}
	}
	return pools
}
