package monitor

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

const (
	// firstWait lets events that are merely on their way arrive.
	firstWait = time.Second
	// The waits double while a cell does not answer, up to these.
	lastWait         = 30 * time.Second
	lastUnlikelyWait = 10 * time.Minute

	// A cell answers a page of events at a time. The pages of all the cells that are
	// answering should fit Mosquitto's queue of 1000, or it drops them again.
	pageEvents  = 128
	queueEvents = 6 * pageEvents
	maxRequests = 1024
)

type request struct {
	cell   string
	replay mqtt.Replay
}

type ledgerKey struct{ cell, ledger string }

// retry is when one ledger's missing events were last asked for, and when to ask again.
type retry struct {
	gap   store.Gap
	first uint64    // the first missing event
	since time.Time // when that last changed, or was asked for
	wait  time.Duration
	asked bool
}

func (r *retry) due() time.Time {
	if r.gap.Likely {
		return r.since.Add(min(r.wait, lastWait))
	}
	return r.since.Add(r.wait)
}

// load is how many events an answer puts in the broker's queue at once.
func (r *retry) load() (events uint64) {
	for _, hole := range r.gap.Holes {
		events += hole.To - hole.From + 1
	}
	return min(events, pageEvents)
}

// replayScheduler decides when to ask for a replay: when a gap has stopped closing.
type replayScheduler map[ledgerKey]*retry

func (a *replayScheduler) ask(gaps []store.Gap, now time.Time) (requests []request) {
	var due []*retry
	var queued uint64
	retries := make(replayScheduler, len(gaps))
	for _, gap := range gaps {
		key := ledgerKey{gap.Cell, gap.Ledger}
		r := (*a)[key]
		if r == nil {
			r = &retry{}
		}
		if r.first != gap.Holes[0].From || r.gap.Returns != gap.Returns {
			r.first = gap.Holes[0].From
			r.since = now
			r.wait = firstWait
		}
		r.gap = gap
		retries[key] = r
		if !now.Before(r.due()) {
			due = append(due, r)
		} else if r.asked && now.Sub(r.since) < firstWait {
			queued += r.load()
		}
	}
	*a = retries
	slices.SortFunc(due, func(x, y *retry) int { return x.due().Compare(y.due()) })
	for _, r := range due {
		queued += r.load()
		if queued > queueEvents {
			break
		}
		r.since = now
		r.wait = min(2*r.wait, lastUnlikelyWait)
		r.asked = true
		for _, hole := range r.gap.Holes {
			requests = append(requests, request{r.gap.Cell, mqtt.Replay{Ledger: r.gap.Ledger, From: hole.From, To: hole.To}})
		}
	}
	return requests
}
