package network

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
)

// A pause is put down to a change of reel if it comes this near to it. The share of the tool's
// filament allows for a progress in whole percent, and the length for a start macro's purge.
const (
	nearShare = 0.03
	purgeMM   = 150
)

// reelChange is a place in a job where it waits for a reel.
type reelChange struct {
	wait driver.Wait
	atMM float64
}

func reelChanges(job driver.Job) (changes []reelChange) {
	for _, change := range job.Changes {
		changes = append(changes, reelChange{driver.Wait{Kind: driver.PlannedChange, Tool: change.Tool}, change.AtMM})
	}
	for _, need := range job.Order.Needs {
		fedMM := 0.0
		for _, segment := range need.Segments {
			if segment.Command > 0 {
				wait := driver.Wait{Kind: driver.ColourChange, Tool: job.Tools[need.Tool]}
				changes = append(changes, reelChange{wait, fedMM})
			}
			fedMM += segment.MM
		}
	}
	return changes
}

// waitForReel tells whether a paused print waits for a reel, and what it has used. No server
// says why it has paused, so that is read from the sensor, or else from where the print stands.
func (p *trackedPrint) waitForReel(outOfFilament bool) (driver.Wait, driver.Usage) {
	if p.waitingFor == nil {
		p.waitingFor = p.findWait(outOfFilament)
	}
	used := p.UsedMM
	if p.waitingFor.wait.Kind != driver.NoWait {
		used[p.waitingFor.wait.Tool] = p.waitingFor.atMM
	}
	return p.waitingFor.wait, used
}

// findWait is called once for each pause, since the sensor also trips when a person unloads the filament.
func (p *trackedPrint) findWait(outOfFilament bool) *reelChange {
	if outOfFilament {
		return &reelChange{driver.Wait{Kind: driver.RunOut, Tool: p.tool}, p.UsedMM[p.tool]}
	}
	nearest := &reelChange{}
	if p.pausedOnRequest {
		return nearest
	}
	nearestMM := math.Inf(1)
	for _, change := range reelChanges(p.job) {
		tool := change.wait.Tool
		pastMM := p.UsedMM[tool] - change.atMM
		offMM := math.Abs(pastMM)
		slackMM := nearShare * p.Filament.total()[tool]
		isNear := pastMM >= -slackMM && pastMM <= slackMM+purgeMM
		if isNear && offMM < nearestMM && !slices.Contains(p.changesMade, change) {
			nearest = &change
			nearestMM = offMM
		}
	}
	p.changesMade = append(p.changesMade, *nearest)
	return nearest
}
